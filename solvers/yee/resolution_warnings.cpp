#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "solvers/maxwell/dispersion.hpp"
#include "solvers/numerical_dispersion.hpp"
#include "solvers/yee/warnings.hpp"

namespace escrk::solvers::yee {
namespace {

class ResolutionChecks {
 public:
  ResolutionChecks(const Discretisation& problem, const Extremes& extremes, double dt)
      : problem_(problem), setup_(problem.setup), extremes_(extremes), dt_(dt) {
    for (int axis = 0; axis < setup_.dimensions; ++axis) {
      if (setup_.grids[axis].cells <= kFewestCells) continue;
      widest_ = std::max(widest_, problem.mesh.spacing(axis));
      const auto is_bounded = [&](const Object& object) {
        return setup_.faces_of(object.shape, axis) > 0;
      };
      if (has_formulas(problem.medium) || std::ranges::any_of(setup_.objects, is_bounded))
        widest_across_faces_ = std::max(widest_across_faces_, problem.mesh.spacing(axis));
    }
  }

  /// |n| counts a metal's skin depth as well as a dielectric's wavelength. Along its faces, a wave
  /// keeps the wavenumber that it had in the medium.
  [[nodiscard]] std::string cells(double frequency) const {
    const double needed = setup_.order == 2 ? 16 : 8;
    double fewest = HUGE_VAL;
    double densest = 0;
    for (bool is_medium = true; const Material& material : problem_.medium.materials()) {
      const double index = std::abs(index_of(material, frequency));
      const double cell = std::exchange(is_medium, false) ? widest_ : widest_across_faces_;
      const double cells = setup_.units.c / (frequency * index * cell);
      if (!(cells < fewest)) continue;
      fewest = cells;
      densest = index;
    }
    if (fewest >= needed) return "";
    return fmt::format(
        "has only {:.2g} cells per wavelength in the densest material (|n| = {:.3g}), and needs "
        "about {:g}; refine the grid",
        fewest, densest, needed);
  }

  /// A small error in a wave's speed adds up between the faces of an object, and shifts their
  /// fringes. Airy's T = 1/(1 + F sin^2(phase)) changes by up to 0.65 min(F, sqrt(F)) per radian.
  [[nodiscard]] std::string fringes(double frequency) const {
    constexpr double kTolerance = 0.03;
    const std::complex<double> outside = index_of(setup_.medium, frequency);
    const double k = 2 * std::numbers::pi * frequency / setup_.units.c;
    for (const Object& object : setup_.objects) {
      const std::complex<double> index = index_of(object.material, frequency);
      // Light crosses a guide, and does not resonate along it.
      int axis = -1;
      for (int one = 0; one < setup_.dimensions; ++one) {
        if (setup_.faces_of(object.shape, one) == 2 &&
            (axis < 0 || object.shape.extent(one).length() < object.shape.extent(axis).length()))
          axis = one;
      }
      if (axis < 0) continue;
      const double path = k * object.shape.extent(axis).length();
      const double echo =
          std::norm((index - outside) / (index + outside)) * std::exp(-2 * index.imag() * path);
      const double finesse = 4 * echo / std::pow(1 - echo, 2);
      const double shift =
          index.real() * path *
          std::abs(speed_error(index.real() * k * problem_.mesh.spacing(axis), frequency));
      const double error =
          std::min(0.65 * std::min(finesse, std::sqrt(finesse)) * shift, finesse / (1 + finesse));
      if (!(error > kTolerance)) continue;
      return fmt::format(
          "the error in the phase builds up between the faces of {}, so powers are off by up to "
          "about {:.2g} of the incident one at the frequency {:.4g}; refine the grid",
          object.key, error, frequency);
    }
    return "";
  }

 private:
  static constexpr Index kFewestCells = 4;  ///< an axis with no more holds no wave

  [[nodiscard]] std::complex<double> index_of(const Material& material, double f) const {
    return maxwell::refractive_index(extremes_.epsilon_of(material, setup_.units, f) *
                                     material.mu.constant.value_or(extremes_.least_mu));
  }

  /// The relative one, of the stencil and of the method together.
  [[nodiscard]] double speed_error(double k_dx, double frequency) const {
    const double phase = 2 * std::numbers::pi * frequency * dt_;
    return stencil_slope({setup_.order}, k_dx) / k_dx *
               std::arg(step_factor(problem_.context.method, phase)) / phase -
           1;
  }

  const Discretisation& problem_;
  const Setup& setup_;
  const Extremes& extremes_;
  double dt_;
  double widest_ = 0;  ///< of the cell's sides
  double widest_across_faces_ = 0;
};

}  // namespace

void check_resolution(const Discretisation& problem, const Extremes& extremes, double dt,
                      Warnings& found) {
  const ResolutionChecks checks(problem, extremes, dt);
  for (const auto& [key, frequency] : problem.setup.colours) {
    if (const std::string complaint = checks.cells(frequency); !complaint.empty())
      return found.push_back(fmt::format("{}: its light {}", key, complaint));
  }
  for (const auto& [key, frequencies] : problem.setup.bands()) {
    const double highest = std::ranges::max(frequencies);
    if (const std::string complaint = checks.cells(highest); !complaint.empty())
      return found.push_back(fmt::format("{}: the frequency {:.4g} {}", key, highest, complaint));
    if (const std::string complaint = checks.fringes(highest); !complaint.empty())
      return found.push_back(fmt::format("{}: {}", key, complaint));
  }
}

}  // namespace escrk::solvers::yee
