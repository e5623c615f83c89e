// What a stencil and a method make of a plane wave.
#pragma once

#include <cmath>
#include <complex>
#include <vector>

#include <escrk/methods.hpp>

#include "kernels/maxwell/stencil.hpp"

namespace escrk::solvers {

/// What the stencil takes for k dx.
inline double stencil_slope(kernels::maxwell::Stencil stencil, double k_dx) {
  double slope = 0;
  for (int m = 1; m <= stencil.radius(); ++m)
    slope += 2 * stencil.weight(m) * std::sin((m - 0.5) * k_dx);
  return slope;
}

/// What a step makes of exp(i phase).
inline std::complex<double> step_factor(const Method& method, double phase) {
  const std::vector<double>& polynomial = method.analysis.polynomial;
  std::complex<double> factor = 0;
  for (std::size_t k = polynomial.size(); k-- > 0;)
    factor = factor * std::complex(0.0, phase) + polynomial[k];
  return factor;
}

}  // namespace escrk::solvers
