#pragma once

#include <escrk/methods.hpp>

namespace escrk::detail {

Analysis analyse(const Tableau& tableau);

/// b_k = sum over i + j = 2k of (-1)^(k - i) a_i a_j, so that |G(iy)|^2 = sum of b_k y^(2k).
template <class Number>
Number energy_coefficient(const std::vector<Number>& a, int k, bool absolute = false) {
  const int degree = static_cast<int>(a.size()) - 1;
  Number sum = a[k] * a[k];
  for (int i = 1; i <= k && k + i <= degree; ++i) {
    const Number term = 2 * a[k - i] * a[k + i];
    sum += (absolute ? term < 0 : i % 2 == 1) ? -term : term;
  }
  return sum;
}

/// b^T A^k: the weight of each stage's source in the term (hL)^k of a step.
std::vector<long double> source_weights(const Tableau& tableau, int k);

}  // namespace escrk::detail
