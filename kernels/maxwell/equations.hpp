// The Maxwell-Kerr equations on scalars.
#pragma once

#include "kernels/portable.hpp"

namespace escrk::kernels::maxwell {

/// The unknowns of a cell come in pairs: (e, h), then (p, q) for each pole.
template <class V>
struct Pair {
  V first;
  V second;
};

template <std::floating_point Real>
ESCRK_POINTWISE Real neg_mul_add(Real a, Real b, Real c) {
  return mul_add(-a, b, c);
}

template <std::floating_point Real>
ESCRK_POINTWISE Real mul_sub(Real a, Real b, Real c) {
  return mul_add(a, b, -c);
}

template <std::floating_point Real>
ESCRK_POINTWISE Real quotient(Real numerator, Real denominator) {
  return numerator / denominator;
}

template <std::floating_point Real>
ESCRK_POINTWISE Real constant(Real /*like*/, int value) {
  return static_cast<Real>(value);
}

#define ESCRK_EQUATION ESCRK_POINTWISE
#include "kernels/maxwell/equations.inc"
#undef ESCRK_EQUATION

}  // namespace escrk::kernels::maxwell
