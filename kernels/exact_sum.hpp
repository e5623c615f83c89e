// Sums that have the same bits in any order: on any number of threads, blocks or ranks.
#pragma once

#include "kernels/portable.hpp"

namespace escrk::kernels {

/// A 128-bit integer in two's complement. Aligned, it passes through CUB without a spill.
struct alignas(16) FixedPoint {
  std::uint64_t low = 0;
  std::uint64_t high = 0;
};

struct Plus {
  ESCRK_POINTWISE FixedPoint operator()(FixedPoint a, FixedPoint b) const {
    const std::uint64_t low = a.low + b.low;
    return {low, a.high + b.high + (low < a.low ? 1 : 0)};
  }
};

/// Turns terms into integers, whose addition is associative. It keeps 80 bits below the largest
/// term, which leaves room for 2^47 terms.
class FixedPointScale {
 public:
  explicit FixedPointScale(double largest_term) {
    std::frexp(largest_term, &exponent_);
    exponent_ = greater(exponent_, kLowestExponent);
    scale_ = std::ldexp(1.0, kHalfBits - exponent_);
  }

  [[nodiscard]] ESCRK_POINTWISE FixedPoint quantise(double term) const {
    constexpr std::int64_t kHalf = std::int64_t{1} << kHalfBits;
    const double scaled = term * scale_;
    const auto high = static_cast<std::int64_t>(scaled);
    const auto low = static_cast<std::int64_t>((scaled - static_cast<double>(high)) * kHalf);
    const Wide whole = Wide{high} * kHalf + low;
    return {static_cast<std::uint64_t>(whole), static_cast<std::uint64_t>(whole >> 64)};
  }

  [[nodiscard]] double value(FixedPoint sum) const {
    const Wide whole = Wide{static_cast<std::int64_t>(sum.high)} * (Wide{1} << 64) + sum.low;
    return std::ldexp(static_cast<double>(whole), exponent_ - 2 * kHalfBits);
  }

 private:
  using Wide = __int128_t;
  static constexpr int kHalfBits = 40;
  static constexpr int kLowestExponent = -980;  // keeps the scale finite
  int exponent_ = 0;
  double scale_ = 1;
};

/// |value|, with NaN turned into infinity so that a maximum cannot lose it.
ESCRK_POINTWISE double magnitude(double value) {
  const double size = fabs(value);
  return size < HUGE_VAL ? size : HUGE_VAL;
}

struct Greater {
  ESCRK_POINTWISE double operator()(double a, double b) const { return greater(a, b); }
};

}  // namespace escrk::kernels
