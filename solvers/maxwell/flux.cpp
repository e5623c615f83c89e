// With E(f) the integral of E exp(2 pi i f t) dt, the energy that crosses to the right is the
// integral over f > 0 of -2 Re(E conj(H)). In a medium of wave admittance Y, the waves that travel
// right and left are (E - H/Y)/2 and (E + H/Y)/2, and each alone carries 2 Re(Y) |wave|^2.
#include "solvers/maxwell/flux.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "solvers/fourier_sums.hpp"
#include "solvers/maxwell/dispersion.hpp"

namespace escrk::solvers::maxwell {
namespace {

class FluxMonitor final : public PointMonitor {
 public:
  FluxMonitor(const Discretisation& problem, const Flux& flux, double dt)
      : setup_(problem.setup),
        flux_(flux),
        units_(problem.setup.units),
        medium_(problem.medium.at(problem.mesh.position(flux.x))),
        impedance_(units_.impedance() * std::sqrt(medium_.mu / medium_.epsilon)),
        dt_(dt),
        e_(flux.frequencies, dt),
        h_(flux.frequencies, dt) {}

  [[nodiscard]] Datasets datasets() const override {
    const char* density = units_.si ? "J/(m^2 Hz)" : "1";
    return {"/flux/" + flux_.name,
            {{"frequency", units_.si ? "Hz" : "1"},
             {"net", density},
             {"forward", density},
             {"backward", density}},
            flux_.frequencies.size()};
  }

  void sample(std::span<const double> fields) override {
    const double level = std::max(std::abs(fields[0]), impedance_ * std::abs(fields[1]));
    if (e_.count() == 0) first_level_ = level;
    peak_level_ = std::max(peak_level_, level);
    quiet_steps_ = level > kFaint * peak_level_ ? 0 : quiet_steps_ + 1;
    e_.add(fields[0]);
    h_.add(fields[1]);
  }

  [[nodiscard]] std::vector<std::vector<double>> table() const override {
    const std::vector<std::complex<double>> e = e_.transform();
    const std::vector<std::complex<double>> h = h_.transform();
    std::vector<double> net;
    std::vector<double> forward;
    std::vector<double> backward;
    for (std::size_t i = 0; i < e.size(); ++i) {
      const std::complex<double> admittance =
          index_of(medium_, flux_.frequencies[i]) / (medium_.mu * units_.impedance());
      const bool travels = std::isfinite(std::abs(admittance)) && admittance.real() > 0;
      const auto carried = [&](double sense) {
        return travels ? admittance.real() / 2 * std::norm(e[i] - sense * h[i] / admittance) : 0;
      };
      net.push_back(-2 * (e[i] * std::conj(h[i])).real());
      forward.push_back(carried(1));
      backward.push_back(carried(-1));
    }
    return {flux_.frequencies, net, forward, backward};
  }

  [[nodiscard]] std::vector<std::string> warnings() const override {
    std::vector<std::string> found;
    const auto warn = [&](const std::string& text) {
      found.push_back(fmt::format("flux \"{}\": {}", flux_.name, text));
    };
    // A shorter silence could be a zero of the field.
    const double half_period = 0.5 / (dt_ * std::ranges::max(flux_.frequencies));
    if (peak_level_ == 0) {
      warn("no field has reached it, so its spectrum is zero");
    } else if (quiet_steps_ < std::min(half_period, e_.count() / 16)) {
      warn(fmt::format(
          "the run ends before the field there has died away to {:g}% of its peak, so the spectrum "
          "is that of a wave cut short; run for longer",
          100 * kFaint));
    } else if (const std::string line = ringing_line(); !line.empty()) {
      warn(line);
    }
    if (first_level_ > kFaint * peak_level_) {
      warn(fmt::format(
          "at t = 0 the field there is already {:.2g}% of its peak, so the spectrum is that of a "
          "wave cut short; start the pulse farther away",
          100 * first_level_ / peak_level_));
    }
    if (const double share = nonlinear_share(); share > 0.01) {
      warn(fmt::format(
          "the nonlinear terms reach {:.2g} of epsilon there, but forward and backward are split "
          "as in a linear medium; net is unaffected",
          share));
    }
    return found;
  }

  [[nodiscard]] std::vector<double> save() const override {
    std::vector<double> state{first_level_, peak_level_, quiet_steps_};
    e_.save(state);
    h_.save(state);
    return state;
  }

  [[nodiscard]] bool restore(std::span<const double> state) override {
    if (state.size() < 3) return false;
    first_level_ = state[0];
    peak_level_ = state[1];
    quiet_steps_ = state[2];
    state = state.subspan(3);
    return e_.restore(state) && h_.restore(state) && state.empty();
  }

 private:
  static constexpr double kFaint = 1e-3;

  /// A narrow line takes little energy and rings faintly, but for long, and the spectrum gets its
  /// depth only from that. The ringing decays as exp(-pi damping t).
  [[nodiscard]] std::string ringing_line(const Material& material, Span over) const {
    over = {std::max(over.from, setup_.grid.left), std::min(over.to, setup_.reach())};
    if (over.length() <= 0) return "";
    const double duration = e_.count() * dt_;
    const double since_pulse = std::max(quiet_steps_ * dt_, duration / 2);
    for (const Pole& pole : material.poles) {
      if (is_metallic(pole)) continue;
      const double left = std::exp(-std::numbers::pi * pole.damping * since_pulse);
      for (const double f : flux_.frequencies) {
        // The light at a frequency further off says nothing of whether the pole was struck.
        if (std::abs(f - pole.frequency) > std::max(0.02 * pole.frequency, 1 / duration)) continue;
        const double depth = std::numbers::pi * f * over.length() / units_.c *
                             std::abs(susceptibility(std::vector{pole}, f));
        if ((depth < 1 ? depth : 1) * left <= kFaint) continue;
        return fmt::format(
            "the frequency {:.6g} lies on the pole at {:.6g}, which still rings at the end, so the "
            "spectrum lacks that line or part of it; {}",
            f, pole.frequency,
            pole.damping > 0
                ? fmt::format("run until t = {:.2g}, without time.until_decayed",
                              -2 * std::log(kFaint) / (std::numbers::pi * pole.damping))
                : "give the pole a damping");
      }
    }
    return "";
  }

  [[nodiscard]] std::string ringing_line() const {
    for (const Layer& layer : setup_.layers) {
      if (std::string line = ringing_line(layer.material, {layer.from, layer.to}); !line.empty())
        return line;
    }
    return ringing_line(setup_.medium, {setup_.grid.left, setup_.reach()});
  }

  [[nodiscard]] double nonlinear_share() const {
    double chi3 = std::abs(medium_.chi3);
    for (const Pole& pole : medium_.poles) {
      if (pole.response == Response::raman) chi3 += 2 * std::abs(pole.strength);
    }
    return (std::abs(medium_.chi2) + chi3 * peak_level_) * peak_level_ / medium_.epsilon;
  }

  const Setup& setup_;
  const Flux& flux_;
  Units units_;
  Coefficients medium_;
  double impedance_;  ///< without the poles
  double dt_;
  FourierSums e_;
  FourierSums h_;
  // The level is the larger of |E| and Z |H|, so a node of a standing wave does not hide it.
  double first_level_ = 0;
  double peak_level_ = 0;
  double quiet_steps_ = 0;  ///< since it was last more than faint
};

}  // namespace

std::complex<double> index_of(const Coefficients& medium, double frequency) {
  return refractive_index((medium.epsilon + susceptibility(medium.poles, frequency)) * medium.mu);
}

std::complex<double> reflection(const Coefficients& from, const Coefficients& into,
                                double frequency) {
  const std::complex<double> before = index_of(from, frequency) / from.mu;
  const std::complex<double> beyond = index_of(into, frequency) / into.mu;
  return (before - beyond) / (before + beyond);
}

std::unique_ptr<PointMonitor> flux_monitor(const Discretisation& problem, const Flux& flux,
                                           double dt) {
  return std::make_unique<FluxMonitor>(problem, flux, dt);
}

}  // namespace escrk::solvers::maxwell
