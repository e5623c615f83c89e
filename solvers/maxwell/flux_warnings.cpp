// What can be said against a flux before the run.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "solvers/maxwell/flux.hpp"

namespace escrk::solvers::maxwell {
namespace {

/// The least x in (0, pi] at which error(x) exceeds 1%.
template <class Error>
double first_inaccurate_phase(Error error) {
  constexpr int kTrials = 1000;
  int trial = 1;
  while (trial < kTrials && error(std::numbers::pi * trial / kTrials) <= 0.01) ++trial;
  return std::numbers::pi * trial / kTrials;
}

/// Each check returns its complaint, or nothing.
class FluxChecks {
 public:
  FluxChecks(const Discretisation& problem, double dt, double end)
      : problem_(problem),
        mesh_(problem.mesh),
        dt_(dt),
        end_(end),
        reach_(problem.mesh.weight_radius + 4),
        faces_(problem.medium.faces()),
        largest_k_dx_(largest_k_dx()),
        largest_omega_dt_(largest_omega_dt()) {
    sample_media();
  }

  [[nodiscard]] std::string place(const Flux& flux) const {
    const double at = mesh_.position(flux.x);
    const auto is_near = [&](double other) {
      const auto period = static_cast<double>(mesh_.lattice.cells);
      return std::abs(mesh_.lattice.walls ? at - other : std::remainder(at - other, period)) <
             reach_;
    };
    const auto too_near = [&](const char* what, double x) {
      return fmt::format(
          "it lies within {} cells of the {} at x = {:.6g}, where the field is not smooth, so its "
          "spectrum is inaccurate; keep it {:.3g} away",
          reach_, what, x, reach_ * mesh_.grid.dx());
    };
    for (const Source& source : problem_.setup.sources) {
      if (is_near(mesh_.position(source.x))) return too_near("source", source.x);
    }
    if (const auto face = std::ranges::find_if(faces_, is_near); face != faces_.end())
      return too_near("interface", mesh_.x(*face));

    const auto impedance = [&](double position) {
      const Coefficients medium = problem_.medium.at(position);
      return std::sqrt(medium.mu / medium.epsilon);
    };
    for (const double side : {-0.99 * reach_, 0.99 * reach_}) {
      if (std::abs(impedance(at + side) / impedance(at) - 1) > 1e-3) {
        return "the medium is graded there, so forward and backward are only approximate; net is "
               "unaffected";
      }
    }
    return "";
  }

  [[nodiscard]] std::string step(const Flux& flux) const {
    const double limit = largest_omega_dt_ / Discretisation::angular(dt_);
    if (std::ranges::max(flux.frequencies) <= limit) return "";
    return fmt::format(
        "the step does not resolve frequencies above {:.3g}, and those above {:.3g} are aliases of "
        "lower ones; shorten the step",
        limit, 0.5 / dt_);
  }

  [[nodiscard]] std::string grid(const Flux& flux) const {
    std::vector<double> frequencies = flux.frequencies;
    std::ranges::sort(frequencies);
    // The highest, and a selection of the rest: near a resonance the index can be higher below.
    constexpr std::size_t kMostTrials = 64;
    const std::size_t stride = frequencies.size() / kMostTrials + 1;
    for (std::size_t i = (frequencies.size() - 1) % stride; i < frequencies.size(); i += stride) {
      for (const auto& [x, medium] : media_) {
        const double k_dx = Discretisation::angular(frequencies[i]) / problem_.setup.units.c *
                            index_of(medium, frequencies[i]).real() * mesh_.grid.dx();
        if (!(k_dx > largest_k_dx_)) continue;
        return fmt::format(
            "the grid does not resolve the frequency {:.4g}, which has {:.2g} cells per wavelength "
            "at x = {:.6g} and needs at least {:.2g}; raise grid.cells",
            frequencies[i], 2 * std::numbers::pi / k_dx, x, 2 * std::numbers::pi / largest_k_dx_);
      }
    }
    return "";
  }

  [[nodiscard]] std::string duration(const Flux& flux) const {
    const double highest = std::ranges::max(flux.frequencies);
    if (highest == 0 || highest * end_ >= 1) return "";
    return fmt::format(
        "the run is shorter than one period of its highest frequency, {:.4g}; frequencies are in "
        "{}",
        highest, problem_.setup.units.si ? "Hz" : "cycles per unit time");
  }

  [[nodiscard]] std::string stop_band(const Flux& flux) const {
    const Coefficients medium = problem_.medium.at(mesh_.position(flux.x));
    for (const double frequency : flux.frequencies) {
      const std::complex<double> index = index_of(medium, frequency);
      if (index.real() > index.imag()) continue;
      return fmt::format(
          "no wave of frequency {:.4g} travels in the medium there, so forward and backward have "
          "no meaning at it; net is unaffected",
          frequency);
    }
    return "";
  }

 private:
  /// For the wave's speed, and for its amplitude as read between two points.
  [[nodiscard]] double largest_k_dx() const {
    const std::vector<Mesh::Weight> midway = mesh_.weights(mesh_.x(0.5), false);
    return first_inaccurate_phase([&](double k_dx) {
      double slope = 0;
      for (int m = 1; m <= problem_.stencil.radius(); ++m)
        slope += 2 * problem_.stencil.weight(m) * std::sin((m - 0.5) * k_dx);
      double value = 0;  // the weights are symmetric, and those on the right are not mirrored
      for (int m = 1; m <= mesh_.weight_radius; ++m)
        value += 2 * midway[mesh_.weight_radius + m - 1].value * std::cos((m - 0.5) * k_dx);
      return std::max(std::abs(slope / k_dx - 1), std::abs(value - 1));
    });
  }

  /// For the method's error per radian.
  [[nodiscard]] double largest_omega_dt() const {
    const std::vector<double>& polynomial = problem_.context.method.analysis.polynomial;
    return first_inaccurate_phase([&](double phase) {
      std::complex<double> factor = 0;
      for (std::size_t k = polynomial.size(); k-- > 0;)
        factor = factor * std::complex(0.0, phase) + polynomial[k];
      return std::abs(factor - std::polar(1.0, phase)) / phase;
    });
  }

  /// Between each two faces. A film of a few cells holds no wave, and is left out.
  void sample_media() {
    std::vector<double> edges = faces_;
    edges.insert(edges.begin(), mesh_.position(mesh_.grid.left));
    edges.push_back(mesh_.position(problem_.setup.reach()));
    for (std::size_t i = 1; i < edges.size(); ++i) {
      const double cells = edges[i] - edges[i - 1];
      const auto points = static_cast<int>(std::min(cells / 3, 32.0));
      for (int point = 0; point < points; ++point) {
        const double position = edges[i - 1] + cells * (point + 0.5) / points;
        const Coefficients medium = problem_.medium.at(position);
        if (point == 0 || medium.epsilon != media_.back().second.epsilon ||
            medium.mu != media_.back().second.mu)
          media_.emplace_back(mesh_.x(position), medium);
      }
    }
  }

  const Discretisation& problem_;
  const Mesh& mesh_;
  double dt_;
  double end_;
  int reach_;  ///< in cells: of the weights that read a field, and of those at a sheet or a face
  std::vector<double> faces_;
  double largest_k_dx_;
  double largest_omega_dt_;
  std::vector<std::pair<double, Coefficients>> media_;  ///< with their x
};

}  // namespace

std::vector<std::string> flux_warnings(const Discretisation& problem, double dt, double end) {
  if (problem.setup.fluxes.empty()) return {};
  const FluxChecks checks(problem, dt, end);
  std::vector<std::string> warnings;
  for (const Flux& flux : problem.setup.fluxes) {
    for (const std::string& complaint : {checks.place(flux), checks.step(flux), checks.grid(flux),
                                         checks.duration(flux), checks.stop_band(flux)}) {
      if (!complaint.empty())
        warnings.push_back(fmt::format("flux \"{}\": {}", flux.name, complaint));
    }
  }
  return warnings;
}

}  // namespace escrk::solvers::maxwell
