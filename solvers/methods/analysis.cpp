#include "solvers/methods/analysis.hpp"

#include <cmath>
#include <numeric>

namespace escrk {
namespace {

using Number = long double;
using Vector = std::vector<Number>;

/// The paper prints some coefficients to 15 digits. A condition holds if it does so to this share
/// of the size of its terms.
constexpr Number kTolerance = 2e-13L;

Vector times_a(const Tableau& tableau, const Vector& values) {
  Vector product(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    product[i] = std::inner_product(tableau.a[i].begin(), tableau.a[i].end(), values.begin(), 0.0L);
  }
  return product;
}

/// Whether b . weights = 1/density.
bool condition_holds(const Tableau& tableau, const Vector& weights, Number density) {
  Number sum = 0;
  Number size = 1 / density;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    sum += tableau.b[i] * weights[i];
    size += std::abs(tableau.b[i] * weights[i]);
  }
  return std::abs(sum - 1 / density) <= kTolerance * size;
}

/// Butcher's conditions, order by order. A tree is a smaller trunk with one more branch on its
/// root, and taking branches in a fixed order makes each tree arise once.
int classical_order(const Tableau& tableau) {
  struct Tree {
    Vector weights;
    Number density;
    int order;
    std::size_t last_branch;
  };
  constexpr int kHighestOrder = 12;
  std::vector<Tree> trees{{Vector(tableau.stages(), 1), 1, 1, 0}};
  if (!condition_holds(tableau, trees[0].weights, 1)) return 0;

  for (int order = 2; order <= kHighestOrder; ++order) {
    const std::size_t known = trees.size();
    for (std::size_t trunk = 0; trunk < known; ++trunk) {
      for (std::size_t branch = trees[trunk].last_branch; branch < known; ++branch) {
        if (trees[trunk].order + trees[branch].order != order) continue;
        Vector weights = times_a(tableau, trees[branch].weights);
        for (std::size_t i = 0; i < weights.size(); ++i) weights[i] *= trees[trunk].weights[i];
        const Number density =
            trees[trunk].density / trees[trunk].order * trees[branch].density * order;
        if (!condition_holds(tableau, weights, density)) return order - 1;
        trees.push_back({std::move(weights), density, order, branch});
      }
    }
  }
  return kHighestOrder;
}

/// The first y > 0 where the sum over k >= m of b_k y^(2k) turns positive, given b_m < 0.
double first_growth(const std::vector<double>& b, int m) {
  const auto grows = [&](Number y) {
    Number sum = 0;
    for (int k = static_cast<int>(b.size()) - 1; k >= m; --k) sum = sum * y * y + b[k];
    return sum > 0;
  };
  constexpr Number kScan = 1.0L / 1024;
  Number low = 0;
  while (!grows(low + kScan) && low < static_cast<Number>(b.size())) low += kScan;
  Number high = low + kScan;
  for (int halving = 0; halving < 64; ++halving) {
    const Number middle = (low + high) / 2;
    (grows(middle) ? high : low) = middle;
  }
  return static_cast<double>(low);
}

}  // namespace

std::vector<long double> detail::source_weights(const Tableau& tableau, int k) {
  Vector row(tableau.b.begin(), tableau.b.end());
  for (int power = 0; power < k; ++power) {
    Vector next(row.size());
    for (std::size_t i = 0; i < row.size(); ++i) {
      for (std::size_t j = 0; j < i; ++j) next[j] += row[i] * tableau.a[i][j];
    }
    row = std::move(next);
  }
  return row;
}

Analysis detail::analyse(const Tableau& tableau) {
  const int stages = static_cast<int>(tableau.stages());
  Vector a{1};
  for (int k = 0; k < stages; ++k) {
    const Vector weights = source_weights(tableau, k);
    a.push_back(std::accumulate(weights.begin(), weights.end(), 0.0L));
  }

  Analysis analysis;
  analysis.polynomial.assign(a.begin(), a.end());
  analysis.nonlinear_order = classical_order(tableau);
  Number factorial = 1;
  for (int k = 1; k <= stages && std::abs(a[k] * (factorial *= k) - 1) <= 8 * kTolerance; ++k) {
    analysis.linear_order = k;
  }

  for (int k = 0; k <= stages; ++k) {
    const Number b = energy_coefficient(a, k);
    const bool vanishes = std::abs(b) <= kTolerance * energy_coefficient(a, k, true);
    analysis.energy_coefficients.push_back(vanishes ? 0 : static_cast<double>(b));
    if (k > 0 && !vanishes && analysis.leading_index == 0) analysis.leading_index = k;
  }
  const int m = analysis.leading_index;
  analysis.energy_order = 2 * m - 1;
  if (analysis.energy_coefficients[m] < 0) {
    analysis.stability_limit = first_growth(analysis.energy_coefficients, m);
  }
  return analysis;
}

double Analysis::energy_bound(double time, double step, double norm) const {
  return time / step * std::abs(energy_coefficients.at(leading_index)) *
         std::pow(step * norm, 2 * leading_index);
}

}  // namespace escrk
