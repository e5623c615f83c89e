// The frequencies of the light that a Maxwell case sends in.
#pragma once

#include <string>
#include <vector>

#include "solvers/maxwell/setup.hpp"

namespace escrk::host {

struct Light {
  std::string key;   ///< such as "source[0].pulse"
  double frequency;  ///< a pulse's carrier, or else the root mean square over the spectrum
  double bandwidth;  ///< at half the spectral intensity; 0 if it is not known
};

/// The root mean square frequency of a signal up to the time `end`, or 0. `resolved` is the
/// shortest time that matters.
double frequency_of(const solvers::Profile& signal, double end, double resolved);

/// Of the sources, and then of an initial field that is a formula.
std::vector<Light> find_light(const solvers::maxwell::Setup& setup);

}  // namespace escrk::host
