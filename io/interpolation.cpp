// Interpolation between rows. Interval i lies between rows i and i + 1.
//
// A polynomial in Newton's form grows row by row towards the side where the data are smoother (the
// ENO rule of Harten and others). Where the rows do not resolve the data, it is then blended with
// the straight line between the two rows, just enough to be monotonic.
#include <algorithm>
#include <array>
#include <cmath>

#include "io/samples.hpp"

namespace escrk::io {
namespace {

constexpr std::size_t kStencilRows = 8;
constexpr std::size_t kStencilRowsOfVersion1 = 6;
constexpr std::size_t kMostRows = kStencilRows + 1;  // of a divided difference

double spacing_of(const Samples& data, std::size_t interval) {
  return data.x[interval + 1] - data.x[interval];
}

double rise_of(const Samples& data, std::size_t interval) {
  return data.y[interval + 1] - data.y[interval];
}

/// Whether the spacing changes gently at an inner row.
bool is_even_at(const Samples& data, std::size_t row) {
  const double before = spacing_of(data, row - 1);
  const double after = spacing_of(data, row);
  return std::max(before, after) < kAbruptSpacing * std::min(before, after);
}

/// Of rows `first` to `last`, with x measured in `unit`.
double divided_difference(const Samples& data, std::size_t first, std::size_t last, double unit) {
  std::array<double, kMostRows> table{};
  std::copy(&data.y[first], &data.y[last] + 1, table.begin());
  for (std::size_t level = 1; level <= last - first; ++level) {
    for (std::size_t i = 0; first + i + level <= last; ++i) {
      table[i] = (table[i + 1] - table[i]) * unit / (data.x[first + i + level] - data.x[first + i]);
    }
  }
  return table[0];
}

/// The rows around an interval, and their differences as if they were evenly spaced.
class NearbyRows {
 public:
  NearbyRows(const Samples& data, std::size_t interval, std::size_t rows)
      : data_(data),
        first_(std::min(interval - std::min(interval, rows / 2 - 1), data.x.size() - rows)),
        last_(first_ + rows - 1),
        unit_(std::max(spacing_of(data, interval),
                       (data.x[last_] - data.x[first_]) / static_cast<double>(rows - 1))) {}

  [[nodiscard]] bool is_even() const {
    for (std::size_t row = first_ + 1; row < last_; ++row) {
      if (!is_even_at(data_, row)) return false;
    }
    return true;
  }

  /// The size of the one that starts at `row`.
  [[nodiscard]] double difference(std::size_t order, std::size_t row) const {
    double size = std::abs(divided_difference(data_, row, row + order, unit_));
    for (std::size_t k = 2; k <= order; ++k) size *= static_cast<double>(k);
    return size;
  }

  [[nodiscard]] double largest_difference(std::size_t order) const {
    double largest = 0;
    for (std::size_t row = first_; row + order <= last_; ++row)
      largest = std::max(largest, difference(order, row));
    return largest;
  }

 private:
  const Samples& data_;
  std::size_t first_;
  std::size_t last_;
  double unit_;
};

/// Whether the differences around an interval die away with their order, as those of a smooth
/// function do. For a sine of N rows per period, the fifth are (2 sin(pi/N))^3 times the second, so
/// N = 7 passes. At a step, at a kink or in noise they are at least twice the second.
bool is_resolved(const Samples& data, std::size_t interval) {
  constexpr double kDecay = 0.8;
  constexpr double kStraight = 1e-4;  // of the rise; a line has only rounding in both differences
  constexpr std::size_t kNearRows = 10;
  const std::size_t rows = data.x.size();
  if (rows < kNearRows) return false;
  const NearbyRows near(data, interval, kNearRows);
  if (!near.is_even()) return false;
  double second = 0;
  for (const std::size_t row : {interval, interval + 1})
    second = std::max(second, near.difference(2, std::clamp<std::size_t>(row, 1, rows - 2) - 1));
  const double fifth = near.largest_difference(5);
  if (fifth <= kDecay * second + kStraight * std::abs(rise_of(data, interval))) return true;

  // Where the data are as flat as x^5 or x^6 is at 0, only higher differences die away.
  constexpr double kHighDecay = 0.2;
  constexpr std::size_t kFarRows = 2 * kStencilRows - 2;  // all that a stencil could reach
  if (rows < kFarRows) return false;
  const NearbyRows far(data, interval, kFarRows);
  return far.is_even() && far.largest_difference(8) <= kHighDecay * fifth;
}

/// Whether the data rise on one side of an interval and fall on the other. At an end of the table
/// they may, unless they are level on the side that is known.
bool may_turn(const Samples& data, std::size_t interval) {
  const bool is_first = interval == 0;
  const bool is_last = interval + 2 == data.x.size();
  if (is_first || is_last)
    return is_first != is_last && rise_of(data, is_first ? 1 : interval - 1) != 0;
  const double before = rise_of(data, interval - 1);
  const double after = rise_of(data, interval + 1);
  return (before > 0 && after < 0) || (before < 0 && after > 0);
}

/// Two equal rows are a plateau, unless they straddle a smooth extremum.
bool is_plateau(const Samples& data, std::size_t interval) {
  return rise_of(data, interval) == 0 && !(may_turn(data, interval) && is_resolved(data, interval));
}

/// The ENO polynomial of one interval.
class NewtonPolynomial {
 public:
  /// The stencil grows to `rows`, and takes in only the intervals for which admits(interval) holds.
  template <class Admits>
  NewtonPolynomial(const Samples& data, std::size_t interval, std::size_t rows, Admits admits)
      : unit_(spacing_of(data, interval)),
        nodes_{data.x[interval], data.x[interval + 1]},
        coefficients_{data.y[interval], rise_of(data, interval)} {
    constexpr double kBias = 4;  // keeps the stencil centred on smooth data
    for (std::size_t first = interval, last = interval + 1; terms_ < rows; ++terms_) {
      const bool has_left = first > 0 && is_even_at(data, first) && admits(first - 1);
      const bool has_right = last + 1 < data.x.size() && is_even_at(data, last) && admits(last);
      if (!has_left && !has_right) break;
      const double left = has_left ? divided_difference(data, first - 1, last, unit_) : HUGE_VAL;
      const double right = has_right ? divided_difference(data, first, last + 1, unit_) : HUGE_VAL;
      const double bias = interval - first < last - interval - 1 ? 1 / kBias : kBias;
      const bool go_left = has_left && (!has_right || std::abs(left) * bias < std::abs(right));
      coefficients_[terms_] = go_left ? left : right;
      nodes_[terms_] = data.x[go_left ? --first : ++last];
    }
  }

  double operator()(double position) const {
    double value = coefficients_[0];
    double product = 1;
    for (std::size_t term = 1; term < terms_; ++term) {
      product *= (position - nodes_[term - 1]) / unit_;
      if (product == 0) break;
      value += product * coefficients_[term];
    }
    return value;
  }

  /// The largest weight in a blend with the straight line that keeps the Bernstein coefficients
  /// monotonic, and therefore the blend. It is 1 if this polynomial's own are.
  [[nodiscard]] double monotonic_weight() const {
    std::array<double, kStencilRows> bernstein{coefficients_[terms_ - 1]};
    // Horner's rule. With s from 0 to 1 across the interval, s - node = (1 - s) low + s (low + 1).
    for (std::size_t degree = 1; degree < terms_; ++degree) {
      const std::size_t term = terms_ - 1 - degree;
      const double low = (nodes_[0] - nodes_[term]) / unit_;
      for (std::size_t k = degree + 1; k-- > 0;) {
        const double share = static_cast<double>(k) / static_cast<double>(degree);
        bernstein[k] = (term > 0 ? coefficients_[term] : 0) + (1 - share) * low * bernstein[k] +
                       (k > 0 ? share * (low + 1) * bernstein[k - 1] : 0);
      }
    }
    const double straight = coefficients_[1] / static_cast<double>(terms_ - 1);
    if (straight == 0) return 0;
    double reversal = 0;
    for (std::size_t k = 1; k < terms_; ++k)
      reversal = std::max(reversal, (bernstein[k - 1] - bernstein[k]) / straight);
    return 1 / (1 + reversal);
  }

 private:
  double unit_;
  std::array<double, kStencilRows> nodes_;
  std::array<double, kStencilRows> coefficients_;
  std::size_t terms_ = 2;
};

/// The nearest one, for a position beyond the data.
std::size_t interval_of(const Samples& data, double position) {
  return std::upper_bound(data.x.begin() + 1, data.x.end() - 1, position) - data.x.begin() - 1;
}

}  // namespace

double Samples::operator()(double position) const {
  const std::size_t interval = interval_of(*this, position);
  const double left = y[interval];
  const double right = y[interval + 1];
  if (position == x[interval + 1] || is_plateau(*this, interval)) return right;

  const NewtonPolynomial polynomial(*this, interval, kStencilRows, [this](std::size_t other) {
    return !is_plateau(*this, other);
  });
  if (position < x.front() || position > x.back()) {
    if (is_resolved(*this, interval)) return polynomial(position);
    return position < x.front() ? left : right;
  }
  double value = polynomial(position);
  if (const double weight = polynomial.monotonic_weight(); weight < 1) {
    if (!is_resolved(*this, interval)) {
      const double line =
          std::lerp(left, right, (position - x[interval]) / spacing_of(*this, interval));
      value = weight > 0 ? std::lerp(line, value, weight) : line;
    } else if (may_turn(*this, interval)) {
      return value;
    }
  }
  return std::clamp(value, std::min(left, right), std::max(left, right));
}

double Samples::version_1(double position) const {
  const std::size_t interval = interval_of(*this, position);
  if (position == x[interval + 1]) return y[interval + 1];
  return NewtonPolynomial(*this, interval, kStencilRowsOfVersion1,
                          [](std::size_t) { return true; })(position);
}

}  // namespace escrk::io
