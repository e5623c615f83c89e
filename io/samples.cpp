#include "io/samples.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/errors.hpp"

namespace escrk::io {
namespace {

/// A spacing this many times its neighbours' is a gap, or with the sides swapped, a drawn step.
constexpr double kAbrupt = 5;

}  // namespace

/// Newton's form, growing the stencil towards the side where the data are smoother (the ENO rule of
/// Harten and others). A bias keeps it centred on smooth data.
double Samples::operator()(double position) const {
  constexpr std::size_t kPoints = 6;
  constexpr double kBias = 4;
  const std::size_t start = std::upper_bound(x.begin() + 1, x.end() - 1, position) - x.begin() - 1;
  const auto spacing = [&](std::size_t i) { return x[i + 1] - x[i]; };
  const double unit = spacing(start);
  const auto continues = [&](std::size_t i, std::size_t j) {
    return std::max(spacing(i), spacing(j)) < kAbrupt * std::min(spacing(i), spacing(j));
  };
  const auto divided_difference = [&](std::size_t first, std::size_t last) {
    std::array<double, kPoints> table{};
    std::copy(&y[first], &y[last] + 1, table.begin());
    for (std::size_t level = 1; level <= last - first; ++level) {
      for (std::size_t i = 0; first + i + level <= last; ++i) {
        table[i] = (table[i + 1] - table[i]) * unit / (x[first + i + level] - x[first + i]);
      }
    }
    return table[0];
  };

  std::size_t first = start;
  std::size_t last = start + 1;
  if (position == x[last]) return y[last];
  double product = (position - x[first]) / unit;
  double value = y[first] + product * (y[last] - y[first]);
  product *= (position - x[last]) / unit;
  while (last - first + 1 < kPoints && product != 0) {
    const bool has_left = first > 0 && continues(first - 1, first);
    const bool has_right = last + 1 < x.size() && continues(last - 1, last);
    if (!has_left && !has_right) break;
    const double left = has_left ? divided_difference(first - 1, last) : HUGE_VAL;
    const double right = has_right ? divided_difference(first, last + 1) : HUGE_VAL;
    const double bias = start - first < last - start - 1 ? 1 / kBias : kBias;
    const bool go_left = has_left && (!has_right || std::abs(left) * bias < std::abs(right));
    value += product * (go_left ? left : right);
    product *= (position - x[go_left ? --first : ++last]) / unit;
  }
  return value;
}

void validate(Samples& samples, Interval needed,
              const std::function<std::string(std::size_t)>& place) {
  std::vector<double>& x = samples.x;
  const std::size_t rows = x.size();
  const auto refuse = [&](std::size_t row, const std::string& reason) {
    throw InputError(place(row) + ": " + reason);
  };
  if (rows < 2) refuse(0, "data need at least two rows");
  const bool descending = x[1] < x[0];

  std::vector<double> spacings;
  for (std::size_t row = 0; row < rows; ++row) {
    if (!std::isfinite(x[row]) || !std::isfinite(samples.y[row]))
      refuse(row, "a value is not finite");
    if (row == 0) continue;
    spacings.push_back(descending ? x[row - 1] - x[row] : x[row] - x[row - 1]);
    if (!(spacings.back() > 0) || !std::isfinite(spacings.back())) {
      refuse(row, fmt::format("x = {} {}; x must rise, or fall, all the way", x[row],
                              spacings.back() == 0 ? "repeats the row before" : "turns back"));
    }
  }

  std::vector<double> sorted = spacings;
  const auto median = sorted.begin() + std::ssize(sorted) / 2;
  std::nth_element(sorted.begin(), median, sorted.end());
  for (std::size_t i = 0; i < spacings.size(); ++i) {
    const double usual =
        std::max({*median, i > 0 ? spacings[i - 1] : 0, i + 2 < rows ? spacings[i + 1] : 0});
    const bool matters =
        std::max(x[i], x[i + 1]) > needed.from && std::min(x[i], x[i + 1]) < needed.to;
    if (matters && spacings[i] > kAbrupt * usual) {
      refuse(i + 1, fmt::format("there is a gap in the data, from x = {} to {}", x[i], x[i + 1]));
    }
  }

  // Fine data may stop one spacing short, as those on another periodic or staggered grid do.
  const double slack = rows >= 16 ? 1.001 : 0.001;
  const std::size_t low = descending ? rows - 1 : 0;
  const std::size_t high = rows - 1 - low;
  const bool short_below = x[low] - slack * spacings[std::min(low, rows - 2)] > needed.from;
  if (short_below || x[high] + slack * spacings[std::min(high, rows - 2)] < needed.to) {
    const std::size_t row = short_below ? low : high;
    refuse(row, fmt::format("the data end at x = {}, and so do not cover the domain as far as {}",
                            x[row], short_below ? needed.from : needed.to));
  }
  if (descending) {
    std::reverse(x.begin(), x.end());
    std::reverse(samples.y.begin(), samples.y.end());
  }
}

}  // namespace escrk::io
