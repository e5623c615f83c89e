#include "host/study/target.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "io/limits.hpp"

namespace escrk::host {
namespace {

/// An estimate deserves no more than two digits.
double rounded_up(double count) {
  const double unit = std::pow(10.0, std::max(std::floor(std::log10(count)) - 1, 0.0));
  return std::ceil(count / unit) * unit;
}

Reach extrapolate(const std::vector<Level>& levels, double target, double most_cells) {
  constexpr double kAsymptotic = 0.2;  // larger errors follow no power law
  constexpr double kLeastOrder = 0.8;
  const Level& finest = levels.back();
  const Level& before = levels.end()[-2];
  if (finest.error <= finest.rounding)
    return {fmt::format("the errors are at rounding level, {:.1e}", finest.error)};
  double order = std::log2(before.error / finest.error);
  if (!(order >= kLeastOrder)) {
    return {fmt::format("the errors do not fall at the last level, from {:.1e} to {:.1e}",
                        before.error, finest.error)};
  }
  if (finest.error > kAsymptotic)
    return {"the errors are still too large to extrapolate from; add --levels"};
  // Two errors of opposite signs can make one level look better than the trend.
  if (levels.size() > 2 && levels.end()[-3].error <= kAsymptotic) {
    order = std::min(order, std::log2(levels.end()[-3].error / before.error));
    if (!(order >= kLeastOrder))
      return {"the errors do not fall before the last level; add --levels"};
  }

  const double more = std::log2(finest.error / target) / order;
  const auto continued = [&](double coarse, double fine) {
    return fine == coarse ? fine : rounded_up(fine * std::pow(fine / coarse, more));
  };
  const double cells = continued(before.cells, finest.cells);
  // At the same Courant number as the levels, lest the rounding of the cells pass the step's limit.
  const double steps = std::ceil(
      cells == finest.cells
          ? continued(before.steps, finest.steps)
          : finest.steps * std::pow(cells / finest.cells, std::log2(finest.steps / before.steps)));
  if (cells > most_cells || steps > io::limits::kSteps)
    return {fmt::format("at order {:.1f} it lies beyond the limits on cells and steps", order)};
  const double rounding = finest.rounding * std::sqrt(steps / finest.steps);
  if (rounding > target)
    return {fmt::format("rounding may stop the errors first, at about {:.0e}", rounding)};
  return {"", {cells, steps, target, rounding}, order};
}

}  // namespace

Reach reach_target(const std::vector<Level>& levels, double target, double most_cells) {
  const Level& finest = levels.back();
  if (!(finest.error <= target)) return extrapolate(levels, target, most_cells);
  if (finest.error > finest.rounding && finest.error > levels[0].error / std::sqrt(2.0)) {
    return {fmt::format("the errors do not fall, from {:.1e} to {:.1e}", levels[0].error,
                        finest.error)};
  }
  std::size_t first = levels.size() - 1;
  while (first > 0 && levels[first - 1].error <= target) --first;
  return {"", levels[first]};
}

}  // namespace escrk::host
