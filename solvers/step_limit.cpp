#include "solvers/step_limit.hpp"

#include <algorithm>
#include <complex>

namespace escrk::solvers {
namespace {

/// The largest log |G| over the eigenvalues. G is analytic, so the edges of the box suffice.
double growth_per_step(const Analysis& analysis, EigenvalueBounds eigenvalues, double dt) {
  const auto on_axis = [&](double y) {  // from the b_k, which keeps tiny growth accurate
    double sum = 0;
    for (std::size_t k = analysis.energy_coefficients.size() - 1; k > 0; --k) {
      sum = (sum + analysis.energy_coefficients[k]) * y * y;
    }
    return 0.5 * std::log1p(sum);
  };
  const auto off_axis = [&](double x, double y) {
    std::complex<double> sum = 0;
    for (std::size_t k = analysis.polynomial.size(); k-- > 0;) {
      sum = sum * std::complex(x, y) + analysis.polynomial[k];
    }
    return std::log(std::abs(sum));
  };

  constexpr int kSamples = 200;
  const double height = dt * eigenvalues.norm;
  const double width = dt * eigenvalues.loss;
  double worst = 0;
  for (int sample = 1; sample <= kSamples; ++sample) {
    const double share = static_cast<double>(sample) / kSamples;
    worst = std::max(worst, on_axis(share * height));
    if (width == 0) continue;
    worst = std::max(
        {worst, off_axis(-share * width, height), off_axis(-width, height - share * height)});
  }
  return worst;
}

/// The largest step up to `ceiling` that `allowed` accepts, as it does all shorter ones.
template <class Allowed>
double largest_step(double ceiling, Allowed allowed) {
  if (allowed(ceiling)) return ceiling;
  double low = 0;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + ceiling) / 2;
    (allowed(middle) ? low : ceiling) = middle;
  }
  return low;
}

}  // namespace

double worst_growth(const Method& method, EigenvalueBounds eigenvalues, double dt, double end) {
  return std::exp(growth_per_step(method.analysis, eigenvalues, dt) * end / dt);
}

StepLimit step_limit(const Method& method, EigenvalueBounds eigenvalues, double end,
                     Precision precision) {
  const Analysis& analysis = method.analysis;
  if (eigenvalues.norm == 0 && eigenvalues.loss == 0) return {HUGE_VAL, HUGE_VAL, false};

  if (analysis.strongly_stable()) {
    constexpr double kSafety = 0.9;
    constexpr double kRounding = 1e-13;
    double largest = analysis.stability_limit / std::max(eigenvalues.norm, eigenvalues.loss / 8);
    if (eigenvalues.loss > 0) {
      largest = largest_step(largest, [&](double dt) {
        return growth_per_step(analysis, eigenvalues, dt) <= kRounding;
      });
    }
    return {largest, kSafety * largest, false};
  }

  // Rounding noise seeds every mode. It may grow until it takes over about half the digits.
  const double tolerable = precision == Precision::single ? 1e3 : 1e8;
  constexpr double kHarmless = 2;
  const double ceiling =
      2 * static_cast<double>(analysis.polynomial.size()) / (eigenvalues.norm + eigenvalues.loss);
  const auto within = [&](double growth) {
    return largest_step(
        ceiling, [&](double dt) { return worst_growth(method, eigenvalues, dt, end) <= growth; });
  };
  return {within(tolerable), within(kHarmless), true};
}

double steps_to_reach(double end, double dt) {
  const double ratio = end / dt;
  const double nearest = std::round(ratio);
  return std::max(1.0, std::abs(ratio - nearest) <= 1e-13 * ratio ? nearest : std::ceil(ratio));
}

}  // namespace escrk::solvers
