// Array operations that every Device offers, written once over its executor.
//
// An executor has for_each(count, f), which calls f(i) for independent i, and
// reduce(count, f, initial, combine).
#pragma once

#include "kernels/device.hpp"
#include "kernels/exact_sum.hpp"

namespace escrk::kernels {

template <class Real>
struct CopyWithStride {
  Real* to;
  const Real* from;
  Index stride;
  double scale;
  // Adding zero clears the sign of -0, the one bit that depends on how the grid was tiled.
  ESCRK_POINTWISE void operator()(Index k) const {
    to[k] = static_cast<Real>(scale * from[k * stride]) + Real{0};
  }
};

template <class Executor>
void copy_strided(const Executor& executor, const StridedCopy& copy) {
  with_real(copy.precision, [&]<class Real>(Real) {
    executor.for_each(copy.count, CopyWithStride<Real>{static_cast<Real*>(copy.to),
                                                       static_cast<const Real*>(copy.from),
                                                       copy.stride, copy.scale});
  });
}

struct TermSize {
  const double* terms;
  ESCRK_POINTWISE double operator()(Index i) const { return magnitude(terms[i]); }
};

struct QuantisedTerm {
  const double* terms;
  FixedPointScale scale;
  ESCRK_POINTWISE FixedPoint operator()(Index i) const { return scale.quantise(terms[i]); }
};

template <class Executor>
double sum_exactly(const Executor& executor, const double* terms, Index count) {
  const double largest = executor.reduce(count, TermSize{terms}, 0.0, Greater{});
  if (!std::isfinite(largest)) return largest;
  const FixedPointScale scale(largest);
  return scale.value(executor.reduce(count, QuantisedTerm{terms, scale}, FixedPoint{}, Plus{}));
}

}  // namespace escrk::kernels
