// What can be said against a flux before the run.
#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <optional>

#include "solvers/maxwell/dispersion_fit.hpp"
#include "solvers/maxwell/flux.hpp"
#include "solvers/maxwell/window_schedule.hpp"
#include "solvers/numerical_dispersion.hpp"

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

/// The highest, and a selection of the rest, ascending.
std::vector<double> some_frequencies(const Flux& flux, std::size_t most) {
  std::vector<double> all = flux.frequencies;
  std::ranges::sort(all);
  const std::size_t stride = all.size() / most + 1;
  std::vector<double> some;
  for (std::size_t i = (all.size() - 1) % stride; i < all.size(); i += stride)
    some.push_back(all[i]);
  return some;
}

/// From the first to the last place where a profile has a tenth of its peak. Empty if it is zero.
std::optional<Span> bright_part(const Profile& f, Span over, double spacing) {
  if (f.constant || over.length() <= 0) return std::nullopt;
  std::vector<double> sizes(
      static_cast<std::size_t>(std::clamp(over.length() / spacing, 16.0, 65521.0)));
  const auto place = [&](std::size_t i) {
    return over.at((static_cast<double>(i) + 0.5) / static_cast<double>(sizes.size()));
  };
  for (std::size_t i = 0; i < sizes.size(); ++i) sizes[i] = std::abs(f(place(i)));
  const double least = std::ranges::max(sizes) / 10;
  std::optional<Span> part;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (sizes[i] > least) part = Span{part ? part->from : place(i), place(i)};
  }
  return part;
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
    if (problem.setup.moving_window) find_departures();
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
    // Near a resonance the index can be higher at a lower frequency.
    for (const double frequency : some_frequencies(flux, kMostTrials)) {
      for (const Slice& slice : slices_) {
        const double k_dx = wavenumber(slice, frequency).real() * mesh_.grid.dx();
        // A film of a few cells holds no wave.
        if (!(k_dx > largest_k_dx_) || slice.x.length() < 3 * mesh_.grid.dx()) continue;
        return fmt::format(
            "the grid does not resolve the frequency {:.4g}, which has {:.2g} cells per wavelength "
            "at x = {:.6g} and needs at least {:.2g}; raise grid.cells",
            frequency, 2 * std::numbers::pi / k_dx, slice.x.at(0.5),
            2 * std::numbers::pi / largest_k_dx_);
      }
    }
    return "";
  }

  /// A small error in a wave's speed adds up between faces, and shifts their fringes.
  [[nodiscard]] std::string fringes(const Flux& flux) const {
    if (faces_.size() < 2 || !step(flux).empty() || !grid(flux).empty()) return "";
    constexpr double kTolerance = 0.01;
    double worst = kTolerance;
    double at = 0;
    for (const double frequency : some_frequencies(flux, 4 * kMostTrials)) {
      const auto [r, t] = powers(frequency, false);
      const auto [stepped_r, stepped_t] = powers(stepped_frequency(frequency), true);
      const double error = std::max(std::abs(stepped_r - r), std::abs(stepped_t - t));
      if (!(error > worst)) continue;
      worst = error;
      at = frequency;
    }
    if (at == 0) return "";
    const bool is_by_step =
        std::abs(powers(stepped_frequency(at), false)[1] - powers(at, false)[1]) > worst / 2;
    const char* finer =
        problem_.stencil.order < 8 ? "raise grid.order or grid.cells" : "raise grid.cells";
    return fmt::format("{}, so R and T are off by about {:.2g} at the frequency {:.4g}; {}",
                       is_by_step
                           ? "the step's error shifts the fringes or the lines of the sample"
                           : "the grid's error in the phase builds up between faces that interfere",
                       worst, at, is_by_step ? "shorten the step" : finer);
  }

  /// A moving window notices only strong light that it loses. Light of any strength is followed
  /// here at its group velocity: to the flux, and back to it from the faces beyond.
  [[nodiscard]] std::string window(const Flux& flux) const {
    if (departures_.empty()) return "";
    const Span stay =
        WindowSchedule(*problem_.setup.moving_window, mesh_, dt_).stay_of(flux.x, end_);
    if (stay.length() <= 0) return "";
    for (const Departure& departure : departures_) {
      if (departure.x > flux.x) continue;
      for (const double frequency : some_frequencies(flux, kMostTrials)) {
        if (frequency == 0) continue;
        std::string complaint = follow(departure, frequency, flux.x, stay);
        if (!complaint.empty()) return complaint;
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
  static constexpr std::size_t kMostTrials = 64;

  /// Part of the domain, or of a window's path, that is taken as uniform.
  struct Slice {
    Span x;
    Coefficients medium;
    bool follows_face;
  };

  /// Light that sets out from x at this time.
  struct Departure {
    double x;
    double time;
    std::optional<PulseSpectrum> pulse;
  };

  [[nodiscard]] std::complex<double> wavenumber(const Slice& slice, double frequency) const {
    return Discretisation::angular(frequency) / problem_.setup.units.c *
           index_of(slice.medium, frequency);
  }

  /// That of the wave which the method steps at this frequency.
  [[nodiscard]] double stepped_frequency(double frequency) const {
    const double phase = Discretisation::angular(frequency) * dt_;
    return frequency * (2 - std::arg(step_factor(problem_.context.method, phase)) / phase);
  }

  /// R and T of all the faces by Airy's sum, with the true wavenumbers or with the grid's, for
  /// light from the first source's side.
  [[nodiscard]] std::array<double, 2> powers(double frequency, bool on_grid) const {
    const Setup& setup = problem_.setup;
    const bool from_right =
        setup.sources.empty() ? setup.direction < 0
                              : 2 * mesh_.position(setup.sources[0].x) > faces_[0] + faces_.back();
    std::complex<double> r = 0;
    std::complex<double> t = 1;
    const Slice* beyond = nullptr;
    for (std::size_t i = 0; i < slices_.size(); ++i) {
      const Slice& slice = slices_[from_right ? i : slices_.size() - 1 - i];
      if (beyond != nullptr && (from_right ? slice : *beyond).follows_face) {
        const std::complex<double> face = reflection(slice.medium, beyond->medium, frequency);
        t *= std::sqrt(1.0 - face * face) / (1.0 + face * r);
        r = (face + r) / (1.0 + face * r);
      }
      beyond = &slice;
      std::complex<double> k = wavenumber(slice, frequency);
      if (const double wanted = k.real() * mesh_.grid.dx(); on_grid && wanted <= largest_k_dx_) {
        double k_dx = wanted;
        for (int round = 0; round < 3; ++round)
          k_dx += wanted - stencil_slope(problem_.stencil, k_dx);
        k.real(k_dx / mesh_.grid.dx());
      }
      const std::complex<double> passage = std::exp(std::complex(0.0, slice.x.length()) * k);
      t *= passage;
      r *= passage * passage;
    }
    return {std::norm(r), std::norm(t)};
  }

  /// The front and the back of each pulse.
  void find_departures() {
    const Setup& setup = problem_.setup;
    const WindowSchedule schedule(*setup.moving_window, mesh_, dt_);
    for (const Source& source : setup.sources) {
      if (source.is_magnetic) break;
      if (const auto times = bright_part(source.current, schedule.stay_of(source.x, end_), dt_)) {
        for (const double time : {times->from, times->to})
          departures_.push_back({source.x, time, source.pulse});
      }
    }
    if (setup.starts_from_data || setup.direction < 0) return;  // of data, a rank has only its part
    if (const auto places =
            bright_part(setup.initial_e, {setup.grid.left, setup.grid.right}, setup.grid.dx())) {
      for (const double x : {places->from, places->to}) departures_.push_back({x, 0, std::nullopt});
    }
  }

  /// A frequency that a pulse lacks is made where the pulse first meets a nonlinear medium. The
  /// flux is at `goal`, and in the window during `stay`.
  [[nodiscard]] std::string follow(const Departure& departure, double frequency, double goal,
                                   Span stay) const {
    constexpr double kOpaque = 14;  // nepers
    constexpr double kLeastReflection = 1e-6;
    const Setup& setup = problem_.setup;
    const std::optional<PulseSpectrum>& pulse = departure.pulse;
    double carried = pulse && std::abs(frequency - pulse->frequency) > 3 * pulse->bandwidth
                         ? pulse->frequency
                         : frequency;
    double time = departure.time;
    double way_back = 0;  // the time from here to the flux, once that is behind
    double absorbed = 0;
    for (std::size_t i = 0; i < slices_.size() && time < end_ && absorbed < kOpaque; ++i) {
      const Slice& slice = slices_[i];
      const Coefficients& medium = slice.medium;
      if (slice.x.to <= departure.x) continue;
      if (slice.follows_face && slice.x.from > goal && carried == frequency && stay.to < end_ &&
          time + way_back > stay.to &&
          std::abs(reflection(slices_[i - 1].medium, medium, frequency)) > kLeastReflection) {
        return fmt::format(
            "the reflection from x = {:.6g} comes back after the window has left the flux, so "
            "backward and net lack it; extend grid.domain to the left",
            slice.x.from);
      }
      if (medium.chi2 != 0 || medium.chi3 != 0) carried = frequency;
      const double slowness =
          group_index([&](double f) { return index_of(medium, f).real(); }, carried).value /
          setup.units.c;
      const double from = std::max(slice.x.from, departure.x);
      const double before_goal = std::clamp(goal, from, slice.x.to) - from;
      const double attenuation = wavenumber(slice, carried).imag();
      const double place_in_window =
          from + before_goal - setup.moving_window->distance(time + slowness * before_goal);
      const bool is_slow = place_in_window < setup.grid.left;
      if (before_goal > 0 && carried == frequency &&
          absorbed + attenuation * before_goal < kOpaque &&
          (is_slow || place_in_window > setup.grid.right)) {
        return fmt::format(
            "light of frequency {:.4g} walks off the {} of the window on its way there, so the "
            "spectrum lacks it; extend grid.domain to the {}, or change window.speed",
            frequency, is_slow ? "back" : "front", is_slow ? "left" : "right");
      }
      time += slowness * (slice.x.to - from);
      way_back += slowness * (slice.x.to - from - before_goal);
      absorbed += attenuation * (slice.x.to - from);
    }
    return "";
  }

  /// For the wave's speed, and for its amplitude as read between two points.
  [[nodiscard]] double largest_k_dx() const {
    const std::vector<Mesh::Weight> midway = mesh_.weights(mesh_.x(0.5), false);
    return first_inaccurate_phase([&](double k_dx) {
      double value = 0;  // the weights are symmetric, and those on the right are not mirrored
      for (int m = 1; m <= mesh_.weight_radius; ++m)
        value += 2 * midway[mesh_.weight_radius + m - 1].value * std::cos((m - 0.5) * k_dx);
      return std::max(std::abs(stencil_slope(problem_.stencil, k_dx) / k_dx - 1),
                      std::abs(value - 1));
    });
  }

  /// For the method's error per radian.
  [[nodiscard]] double largest_omega_dt() const {
    return first_inaccurate_phase([&](double phase) {
      return std::abs(step_factor(problem_.context.method, phase) - std::polar(1.0, phase)) / phase;
    });
  }

  /// One slice between each two faces, or several where the medium is graded.
  void sample_media() {
    std::vector<double> edges = faces_;
    const double first = mesh_.position(mesh_.grid.left);
    const double last = mesh_.position(problem_.setup.reach());
    std::erase_if(edges, [&](double face) { return face <= first || face >= last; });
    edges.insert(edges.begin(), first);
    edges.push_back(last);
    for (std::size_t i = 1; i < edges.size(); ++i) {
      const double cells = edges[i] - edges[i - 1];
      const auto points = static_cast<int>(std::clamp(cells / 4, 1.0, 32.0));
      for (int point = 0; point < points; ++point) {
        const auto position = [&](double part) {
          return edges[i - 1] + cells * (point + part) / points;
        };
        const Coefficients medium = problem_.medium.at(position(0.5));
        if (point == 0 || medium.epsilon != slices_.back().medium.epsilon ||
            medium.mu != slices_.back().medium.mu || medium.chi2 != slices_.back().medium.chi2 ||
            medium.chi3 != slices_.back().medium.chi3)
          slices_.push_back({{mesh_.x(position(0)), 0}, medium, point == 0 && i > 1});
        slices_.back().x.to = mesh_.x(position(1));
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
  std::vector<Slice> slices_;
  std::vector<Departure> departures_;  ///< only with a moving window
};

}  // namespace

std::vector<std::string> flux_warnings(const Discretisation& problem, double dt, double end) {
  if (problem.setup.fluxes.empty()) return {};
  const FluxChecks checks(problem, dt, end);
  std::vector<std::string> warnings;
  for (const Flux& flux : problem.setup.fluxes) {
    for (const std::string& complaint :
         {checks.place(flux), checks.step(flux), checks.grid(flux), checks.fringes(flux),
          checks.window(flux), checks.duration(flux), checks.stop_band(flux)}) {
      if (!complaint.empty())
        warnings.push_back(fmt::format("flux \"{}\": {}", flux.name, complaint));
    }
  }
  return warnings;
}

}  // namespace escrk::solvers::maxwell
