// Meep in two and three dimensions, with real fields, and the cases that both solvers run.
#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <vector>

#include "benchmarks/peers/meep.hpp"

namespace escrk::benchmarks {

/// A sampler of the cell-steps per second, on a square or a cube of Kerr medium between metal
/// walls.
std::function<double()> meep_throughput(int dimensions, int cells, bool has_ez, int steps);

/// A circularly polarised wave of unit amplitude in the periodic unit square or cube, which is an
/// exact solution with n^2 = 1 + chi3. It travels for 20 wavelengths.
struct ObliqueWave {
  using Vector = std::array<double, 3>;
  /// With a larger one, Meep's approximate inverse of the Kerr law would itself miss by 1%.
  static constexpr double kChi3 = 0.01;

  int dimensions;
  Vector periods;  ///< along each axis

  [[nodiscard]] double wavelength() const {
    return 1 / std::hypot(periods[0], periods[1], periods[2]);
  }
  [[nodiscard]] static double index() { return std::sqrt(1 + kChi3); }
  [[nodiscard]] double period() const { return wavelength() * index(); }
  [[nodiscard]] double end() const { return 20 * period(); }

  /// E = u cos + v sin, and H = n (v cos - u sin).
  [[nodiscard]] Vector u() const {
    const double length = std::hypot(periods[0], periods[1]);
    return {-periods[1] / length, periods[0] / length, 0};
  }
  [[nodiscard]] Vector v() const {
    const Vector across = u();
    return {-periods[2] * across[1] * wavelength(), periods[2] * across[0] * wavelength(),
            (periods[0] * across[1] - periods[1] * across[0]) * wavelength()};
  }
  /// Ex to Hz are 0 to 5.
  [[nodiscard]] double field(int component, const Vector& at, double t) const {
    const double phase =
        2 * std::numbers::pi *
        (periods[0] * at[0] + periods[1] * at[1] + periods[2] * at[2] - t / period());
    const int axis = component % 3;
    return component < 3 ? u()[axis] * std::cos(phase) + v()[axis] * std::sin(phase)
                         : index() * (v()[axis] * std::cos(phase) - u()[axis] * std::sin(phase));
  }
};

/// The error is that of Ez.
Outcome meep_oblique_wave(const ObliqueWave& wave, int cells, double courant);

/// A line current of wavelength 1 beside a glass cylinder that is ten wavelengths wide.
struct Scatterer {
  static constexpr double kEpsilon = 1.44;
  static constexpr double kRadius = 5;
  static constexpr double kHalfWidth = 6;
  static constexpr double kHalfHeight = 5.5;
  static constexpr double kSourceX = -5.5;
  static constexpr double kEnd = 20;
  static constexpr std::array<std::array<double, 2>, 3> kProbes{{{5.5, 0}, {5, 3}, {2, 5}}};
  static constexpr const char* kCurrent = "exp(-(t-3)^2) * sin(2*pi*(t-3))";
  static double current(double t) {
    return std::exp(-(t - 3) * (t - 3)) * std::sin(2 * std::numbers::pi * (t - 3));
  }

  bool has_ez;  ///< otherwise the current is along y, and the probes take Ey
  std::vector<Reference> traces;
};

/// The error is that of all the probes' traces together. The resolution is even.
Outcome meep_scatterer(const Scatterer& scatterer, int cells_per_wavelength, double courant);

}  // namespace escrk::benchmarks
