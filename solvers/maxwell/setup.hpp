// A Maxwell-Kerr problem in the user's units:
//   eps0 (epsilon + 3 chi3 E^2) dE/dt = dH/dx - J,   mu0 mu dH/dt = dE/dx.
#pragma once

#include "kernels/maxwell/kernels.hpp"
#include "solvers/profile.hpp"

namespace escrk::solvers::maxwell {

struct Units {
  double c = 1;
  double mu0 = 1;
  bool si = false;

  [[nodiscard]] double eps0() const { return 1 / (mu0 * c * c); }
  [[nodiscard]] double impedance() const { return mu0 * c; }
};

inline constexpr Units kNaturalUnits;
inline constexpr Units kSiUnits{299792458.0, 1.25663706212e-6, true};  // CODATA 2018

enum class Boundary : std::uint8_t { periodic, pec, absorbing };

using kernels::maxwell::Response;

/// A Lorentz pole adds strength frequency^2 / (frequency^2 - f^2 - i f damping) to epsilon(f), and
/// a relaxation adds strength / (1 - i f/frequency). A Raman oscillator's strength is chi3
/// fraction/2.
struct Pole {
  double strength = 0;
  double frequency = 0;
  double damping = 0;
  Response response = Response::lorentz;

  friend bool operator==(const Pole&, const Pole&) = default;
  /// Whether the two differ in strength at most, so that one oscillator can stand for both.
  [[nodiscard]] bool is_like(const Pole& other) const {
    return frequency == other.frequency && damping == other.damping && response == other.response;
  }
};

/// The delayed share of chi3.
struct Raman {
  double fraction = 0;
  double frequency = 0;
  double damping = 0;
};

/// A pole's P, or Raman's Q, at t = 0.
struct PoleStart {
  Pole pole;
  Profile value;
  Profile rate;
};

struct Material {
  Profile epsilon = 1;
  Profile mu = 1;
  Profile chi3 = 0;
  std::vector<Pole> poles;  ///< Lorentz's and Drude's
  std::vector<Pole> debye;
  Profile conductivity = 0;
  Profile chi2 = 0;
  Raman raman;
  std::vector<PoleStart> starts;
};

struct Layer {
  double from;
  double to;
  Material material;
};

/// The spectral intensity of a Gaussian pulse.
struct PulseSpectrum {
  double frequency;  ///< of the carrier
  double bandwidth;  ///< the full width at half maximum
};

/// A current sheet, J = current(t) delta(x - x0). A magnetic one is the M of mu0 mu dH/dt = dE/dx -
/// M.
struct Source {
  double x;
  Profile current;
  std::optional<PulseSpectrum> pulse;  ///< if the case describes the source as a pulse
  bool is_magnetic = false;  ///< these come last, each with an electric one that it makes one-way
  bool is_one_way = false;
};

struct Probe {
  std::string name;
  double x;
};

struct Flux {
  std::string name;
  double x;
  std::vector<double> frequencies;
};

struct Absorbers {
  std::optional<double> thickness;  ///< if the user has chosen it

  // design_absorbers() finds the rest.
  Index cells = 0;  ///< at each end
  bool is_stretched[2] = {};
  double needed = 0;  ///< the thickness that the media at the ends call for
};

/// The grid follows a pulse to the right. All else stays where it is.
struct MovingWindow {
  /// How far ahead anything may lie, in cells. Places there still resolve 1e-5 of a cell.
  static constexpr Index kLongestPath = Index{1} << 34;

  double speed = 0;
  double start = 0;

  [[nodiscard]] double distance(double time) const { return speed * greater(time - start, 0.0); }
};

struct Setup {
  /// The farthest x that the domain comes to in this run.
  [[nodiscard]] double reach() const {
    return moving_window ? grid.right + moving_window->distance(end) : grid.right;
  }
  /// The farthest x at which a layer, a source or a probe may lie.
  [[nodiscard]] double horizon() const {
    return moving_window ? grid.x(static_cast<double>(grid.cells + MovingWindow::kLongestPath))
                         : grid.right;
  }

  Units units;
  Grid grid;
  Boundary boundary = Boundary::periodic;
  Absorbers absorbers;
  int order = 4;
  bool corrects_interfaces = true;
  Material medium;
  std::vector<Layer> layers;  ///< later ones win
  Profile initial_e;
  Profile initial_h;
  bool starts_from_data = false;
  int direction = 0;  ///< +1 or -1 derives H from E, for a pulse that travels right or left
  std::vector<Source> sources;
  std::vector<Probe> probes;
  std::vector<Flux> fluxes;
  double end = 0;
  Crop crop;
  kernels::maxwell::Path path = kernels::maxwell::Path::fused;
  std::optional<MovingWindow> moving_window;
};

std::unique_ptr<Problem> make_problem(Setup setup, const Context& context);

}  // namespace escrk::solvers::maxwell
