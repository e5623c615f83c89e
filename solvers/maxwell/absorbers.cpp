#include "solvers/maxwell/absorbers.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "solvers/maxwell/dispersion.hpp"

namespace escrk::solvers::maxwell {
namespace {

// From the reflection of the discrete absorber, for pulses around and below a plasma's cut-off: six
// decay lengths return under 1e-6, and a stronger stretch would reflect short waves.
constexpr double kDecayLengths = 6;
// With dispersion no loss matches a Kerr wave at every frequency, so it must set in gently.
constexpr double kKerrDecayLengths = 50;
constexpr double kLargestStretch = 100;
constexpr double kMostDomains = 16;

/// c/(n omega) at the upper edge of the lowest stop band; 0 if the material has none.
double decay_length(const Material& material, double x, double c) {
  if (material.poles.empty()) return 0;
  const double epsilon = material.epsilon(x);
  double length = 0;
  for (const auto& [strength, frequency, damping, response] : material.poles) {
    // Damping lets the real part of the pole's term fall only to -dip.
    const double dip = strength * frequency * frequency / (damping * (2 * frequency + damping));
    if (dip < epsilon / 2) continue;
    const double edge = 2 * std::numbers::pi * frequency * std::sqrt(1 + strength / epsilon);
    length = std::max(length, c / (edge * std::sqrt(epsilon * material.mu(x))));
  }
  return length;
}

/// Sets which absorbers are stretched, and how thick they need to be.
void allow_for_stop_bands(Setup& setup) {
  const Grid& grid = setup.grid;
  Absorbers& absorbers = setup.absorbers;
  const double rounding = 1e-9 * grid.dx();  // by which a layer may miss an end
  for (const bool right : {false, true}) {
    const double inside =
        right ? std::nextafter(grid.right - rounding, grid.left) : grid.left + rounding;
    const Material& material = material_at(setup, inside);
    const double x = right ? grid.right : grid.left;
    const double length = decay_length(material, x, setup.units.c);
    if (length == 0) continue;
    absorbers.is_stretched[right ? 1 : 0] = true;
    absorbers.needed = std::max(
        absorbers.needed, (material.chi3(x) == 0 ? kDecayLengths : kKerrDecayLengths) * length);
  }
}

}  // namespace

void design_absorbers(Setup& setup, Scheme scheme) {
  if (setup.boundary != Boundary::absorbing) return;
  Absorbers& absorbers = setup.absorbers;
  absorbers.cells = kAbsorberCells;
  if (scheme == Scheme::version_1) return;

  if (!setup.moving_window) allow_for_stop_bands(setup);
  const Grid& grid = setup.grid;
  const double thickness = absorbers.thickness.value_or(
      std::min(absorbers.needed, kMostDomains * (grid.right - grid.left)));
  constexpr double kMostCells = 1e14;
  if (!(thickness / grid.dx() < kMostCells))
    throw BadSetting("grid.absorber", "takes too many cells");
  absorbers.cells = std::max(kAbsorberCells, static_cast<Index>(std::ceil(thickness / grid.dx())));
}

double absorber_stretch(double depth) {
  return std::pow(kLargestStretch, (depth * depth) * (depth * depth));
}

}  // namespace escrk::solvers::maxwell
