// The layers beyond the ends of an open domain, which swallow what leaves it.
#pragma once

#include "solvers/maxwell/setup.hpp"

namespace escrk::solvers::maxwell {

/// Enough for any medium that has no length of its own.
inline constexpr Index kAbsorberCells = 128;

/// A wave that decays without travelling, as below a plasma's cut-off, feels no matched loss. So
/// where a medium has such a stop band, x is stretched in its absorber, whose thickness is then a
/// few decay lengths on any grid. A moving window leaves such waves behind, and is not stretched.
/// Sets setup.absorbers.
void design_absorbers(Setup& setup, Scheme scheme);

/// The factor by which x is stretched, at a depth from 0 to 1.
double absorber_stretch(double depth);

/// The peak loss rate, in units of the local wave speed over dx. A wave that crosses the absorber
/// twice keeps 2e-8 of its amplitude.
inline double absorber_peak_loss(Index cells) {
  return 0.35 * (kAbsorberCells / static_cast<double>(cells));
}

}  // namespace escrk::solvers::maxwell
