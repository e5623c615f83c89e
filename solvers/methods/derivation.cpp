#include "solvers/methods/derivation.hpp"

#include <boost/math/constants/constants.hpp>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <optional>
#include <random>
#include <stdexcept>
#include <string>
#include <tuple>

#include "solvers/methods/analysis.hpp"
#include "solvers/methods/linear_system.hpp"

namespace escrk::detail {
namespace {

using Wide = boost::multiprecision::cpp_bin_float_50;
using Polynomial = std::vector<Wide>;

Wide inverse_factorial(int n) { return n == 0 ? Wide(1) : inverse_factorial(n - 1) / n; }

Polynomial taylor(int degree) {
  Polynomial a;
  for (int k = 0; k <= degree; ++k) a.push_back(inverse_factorial(k));
  return a;
}

/// p = 2: |G(iy)|^2 = 1 + (a_s y^s)^2, which makes G a Butterworth polynomial.
Polynomial butterworth(int stages) {
  const Wide angle = boost::math::constants::pi<Wide>() / (2 * stages);
  Polynomial a{1};
  for (int k = 1; k <= stages; ++k) {
    a.push_back(a.back() * cos((k - 1) * angle) * sin(angle) / sin(k * angle));
  }
  return a;
}

/// The paper's closed forms, for s = p + 1 and s = p + 2.
Polynomial closed_form(int stages, int order) {
  Polynomial a = taylor(stages);
  if (stages == order + 1) {
    a[stages] -= inverse_factorial(stages + 1);
  } else {
    const Wide shift = 3 * (inverse_factorial(stages + 2) - inverse_factorial(stages + 1));
    a[stages - 1] += shift;
    a[stages] += shift;
  }
  return a;
}

/// Newton's method on a_(p+1)..a_s. Fails if it does not settle to `tolerance`.
template <class Number>
bool refine(std::vector<Number>& a, int order, double tolerance) {
  using std::abs;
  const int stages = static_cast<int>(a.size()) - 1;
  const int unknowns = stages - order;
  for (int iteration = 0; iteration < 80; ++iteration) {
    // Rows are scaled by their terms and unknowns by themselves, since both span many decades.
    std::vector<std::vector<Number>> system(unknowns, std::vector<Number>(unknowns + 1));
    for (int row = 0; row < unknowns; ++row) {
      const int k = order / 2 + 1 + row;
      const Number size = energy_coefficient(a, k, true);
      for (int j = order + 1; j <= std::min(stages, 2 * k); ++j) {
        if (2 * k - j > stages) continue;
        system[row][j - order - 1] = ((k + j) % 2 == 0 ? 2 : -2) * a[2 * k - j] * a[j] / size;
      }
      system[row][unknowns] = energy_coefficient(a, k) / size;
    }
    const std::vector<Number> change = solve_linear_system(std::move(system));
    bool settled = true;
    for (int j = 0; j < unknowns; ++j) {
      a[order + 1 + j] *= 1 - change[j];
      settled = settled && abs(change[j]) < tolerance;
    }
    if (settled) return true;
  }
  return false;
}

/// Solves from a guess. A root with a vanishing a_k has no low-storage form or fewer stages, and
/// one with a vanishing b_m has another energy order.
std::optional<Polynomial> solve(std::vector<long double> guess, int order) {
  if (!refine(guess, order, 1e-6)) return std::nullopt;
  Polynomial a = taylor(order);
  a.insert(a.end(), guess.begin() + order + 1, guess.end());
  if (!refine(a, order, 1e-30)) return std::nullopt;
  for (std::size_t k = order + 1; k < a.size(); ++k) {
    if (abs(a[k]) < 1e-6 * abs(a[k - 1])) return std::nullopt;
  }
  const int m = static_cast<int>(a.size()) - order / 2;
  if (abs(energy_coefficient(a, m)) < 1e-20 * energy_coefficient(a, m, true)) return std::nullopt;
  return a;
}

/// Lower is better: positive coefficients, as in the Taylor series; then stability; then a small
/// energy error.
auto rank(const Polynomial& a, int order) {
  const Wide leading = energy_coefficient(a, static_cast<int>(a.size()) - order / 2);
  return std::tuple(*std::min_element(a.begin(), a.end()) < 0, leading > 0, Wide(abs(leading)));
}

/// Tries many seeded guesses near the Taylor series.
std::optional<Polynomial> search(int stages, int order) {
  std::mt19937 random(stages * 100 + order);
  std::optional<Polynomial> best;
  for (int attempt = 0; attempt < 400; ++attempt) {
    const long double spread = attempt % 2 == 0 ? 0.3L : 1.5L;
    std::vector<long double> guess{1};
    for (int k = 1; k <= stages; ++k) {
      const long double draw = static_cast<long double>(random()) / std::mt19937::max();
      const long double taper = 1 - 0.3L * (k - order) / (stages - order);
      guess.push_back(guess.back() / k * (k <= order ? 1 : taper + spread * (0.5L - draw)));
    }
    const std::optional<Polynomial> found = solve(guess, order);
    if (found && (!best || rank(*found, order) < rank(*best, order))) best = found;
  }
  return best;
}

std::optional<Polynomial> derive(int stages, int order) {
  if (stages == order) return taylor(order);
  if (order == 2) return butterworth(stages);
  if (stages <= order + 2) return closed_form(stages, order);
  return search(stages, order);
}

}  // namespace

std::vector<double> derive_polynomial(int stages, int order) {
  const std::optional<Polynomial> a = derive(stages, order);
  if (!a) {
    throw std::invalid_argument("Newton's method finds no real solution of its " +
                                std::to_string(stages - order) +
                                " energy conditions that uses all stages");
  }
  return {a->begin(), a->end()};
}

}  // namespace escrk::detail
