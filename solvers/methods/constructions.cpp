// Tableaux built from a polynomial or from parameters.
#include <cmath>
#include <stdexcept>

#include <escrk/methods.hpp>

namespace escrk {
namespace {

void check_polynomial(const std::vector<double>& a) {
  if (a.size() < 2 || a[0] != 1 || a[1] != 1) {
    throw std::invalid_argument("a polynomial lists a_0..a_s, and starts with a_0 = a_1 = 1");
  }
  for (std::size_t k = 0; k < a.size(); ++k) {
    if (a[k] == 0 || !std::isfinite(a[k])) {
      throw std::invalid_argument("a_" + std::to_string(k) +
                                  " must be finite and not zero, since stages use a_(k+1)/a_k");
    }
  }
}

/// Stage j forms u + c_j h ((1 - theta_j) k_1 + theta_j k_j), for j = 1..s.
Tableau iterate(const std::vector<double>& c, const std::vector<double>& theta) {
  Tableau tableau{{{}}, {}};
  for (std::size_t j = 0; j < c.size(); ++j) {
    std::vector<double> row(j + 1);
    row[0] = c[j] * (1 - theta[j]);
    row[j] += c[j] * theta[j];
    (j + 1 < c.size() ? tableau.a.emplace_back() : tableau.b) = row;
  }
  return tableau;
}

}  // namespace

Tableau low_storage(const std::vector<double>& polynomial) {
  check_polynomial(polynomial);
  std::vector<double> c;
  for (std::size_t k = polynomial.size() - 1; k > 0; --k) {
    c.push_back(polynomial[k] / polynomial[k - 1]);
  }
  return iterate(c, std::vector<double>(c.size(), 1));
}

Tableau generalised_icn(const std::vector<double>& polynomial) {
  check_polynomial(polynomial);
  const std::size_t stages = polynomial.size() - 1;
  std::vector<double> c{1};
  std::vector<double> theta{0.5};
  for (std::size_t j = 2; j <= stages; ++j) {
    // theta_j c_(j-1) is the next ratio of coefficients. The last stage spans the whole step.
    const double ratio = polynomial[stages - j + 2] / polynomial[stages - j + 1];
    c.push_back(j < stages ? 2 * ratio : 1);
    theta.push_back(ratio / c[j - 2]);
  }
  return iterate(c, theta);
}

Tableau icn(int stages) {
  if (stages < 2) throw std::invalid_argument("ICN needs at least 2 stages");
  return iterate(std::vector<double>(stages, 1), std::vector<double>(stages, 0.5));
}

Tableau rk325_family(double c2, double c3) {
  const double denominator = 8 * c2 * c3 * (c3 - c2) * (1 - c2 - c3);
  const double shared = 2 + c2 - 2 * c3;
  const double b3 = (4 * c2 * c2 * (c2 - 1) + c2 * shared) / denominator;
  const double b2 = (4 * c3 * c3 * (1 - c3) - c3 * shared) / denominator;
  const double a32 = 1 / (8 * b3 * c2);
  constexpr double kSingular = 1e-9;
  if (!(std::abs(denominator) > kSingular && std::abs(b3) > kSingular && std::isfinite(a32))) {
    throw std::invalid_argument(
        "the RK325 family is singular there: it needs c2 and c3 nonzero and different, "
        "c2 + c3 != 1, and b3 != 0");
  }
  return {{{}, {c2}, {c3 - a32, a32}}, {1 - b2 - b3, b2, b3}};
}

}  // namespace escrk
