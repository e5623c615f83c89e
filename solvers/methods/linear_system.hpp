#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace escrk::detail {

/// Gaussian elimination with pivoting, in any precision. Each row ends with its right-hand side.
template <class Number>
std::vector<Number> solve_linear_system(std::vector<std::vector<Number>> rows) {
  using std::abs;
  const int size = static_cast<int>(rows.size());
  for (int k = 0; k < size; ++k) {
    std::iter_swap(rows.begin() + k,
                   std::max_element(rows.begin() + k, rows.end(),
                                    [k](auto& a, auto& b) { return abs(a[k]) < abs(b[k]); }));
    for (int i = k + 1; i < size; ++i) {
      const Number factor = rows[i][k] / rows[k][k];
      for (int j = k; j <= size; ++j) rows[i][j] -= factor * rows[k][j];
    }
  }
  std::vector<Number> x(size);
  for (int i = size - 1; i >= 0; --i) {
    x[i] = rows[i][size];
    for (int j = i + 1; j < size; ++j) x[i] -= rows[i][j] * x[j];
    x[i] /= rows[i][i];
  }
  return x;
}

}  // namespace escrk::detail
