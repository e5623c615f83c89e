// Dispersive materials that share a point.
//
// At one frequency, a component of E that has the share `across` of the normal sees
//   K = 1/epsilon = across <1/epsilon> + (1 - across)/<epsilon>,
// with each material's complex epsilon. That is the same as
//   epsilon = sum of weight epsilon,
//   weight = fraction (across/|epsilon|^2 + (1 - across)/|<epsilon>|^2)/|K|^2,
// where a weight says how strong |E|^2 is in its material. So a point that takes every linear term
// with these weights is exact at that frequency, and passive at all others.
#pragma once

#include <complex>
#include <span>

namespace escrk::solvers::yee {

struct Lamina {
  double fraction;
  std::complex<double> epsilon;
  double weight = 0;
};

/// Sets the weights, and returns K.
std::complex<double> weigh(std::span<Lamina> laminae, double across);

}  // namespace escrk::solvers::yee
