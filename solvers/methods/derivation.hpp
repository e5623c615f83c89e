#pragma once

#include <vector>

namespace escrk::detail {

/// The polynomial of RK(s,p,2s-p+1): a_k = 1/k! up to p, and b_k = 0 for p/2 < k <= s - p/2.
/// Throws std::invalid_argument if it finds none.
std::vector<double> derive_polynomial(int stages, int order);

}  // namespace escrk::detail
