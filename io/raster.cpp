#include "io/raster.hpp"

#include <algorithm>
#include <cmath>

namespace escrk::io {
namespace rasters {
namespace {

using Axis = std::vector<double>;
using Offset = std::ptrdiff_t;

std::array<Offset, 3> strides_of(const Raster& raster) {
  const Offset z = std::max<Offset>(std::ssize(raster.axes[2]), 1);
  return {std::max<Offset>(std::ssize(raster.axes[1]), 1) * z, z, 1};
}

/// The nearest one, for a position beyond the data.
Offset interval_at(const Axis& x, double position) {
  return std::upper_bound(x.begin() + 1, x.end() - 1, position) - x.begin() - 1;
}

Offset nearest(const Axis& x, double position) {
  const Offset i = interval_at(x, position);
  return position < (x[i] + x[i + 1]) / 2 ? i : i + 1;
}

/// Lagrange's weights along one axis.
struct Taps {
  /// The points lie around the position, but not across an abrupt change of spacing.
  Taps(const Axis& x, double position, Offset most, bool has_pixels) {
    if (x.size() < 2) return;
    first = nearest(x, position);
    interval = interval_at(x, position);
    const double spacing = x[interval + 1] - x[interval];
    if (has_pixels || std::abs(position - x[first]) <= 1e-9 * spacing) return;
    position = std::clamp(position, x.front() - spacing, x.back() + spacing);
    is_beyond = position < x.front() || position > x.back();
    const auto is_like = [&](Offset i) {
      if (i < 0 || i + 1 >= std::ssize(x)) return false;
      const double ratio = (x[i + 1] - x[i]) / spacing;
      return ratio < kAbruptSpacing && ratio > 1 / kAbruptSpacing;
    };
    for (first = interval, count = 2; count < most; ++count) {
      const bool has_above = is_like(first + count - 1);
      if (is_like(first - 1) && (!has_above || 2 * (interval - first) < count - 1)) {
        --first;
      } else if (!has_above) {
        break;
      }
    }
    for (Offset i = 0; i < count; ++i) {
      weights[i] = 1;
      for (Offset j = first; j < first + count; ++j)
        weights[i] *= j == first + i ? 1 : (position - x[j]) / (x[first + i] - x[j]);
    }
  }

  Offset first = 0;
  Offset count = 1;
  Offset interval = 0;
  bool is_beyond = false;
  std::array<double, 6> weights{1};
};

std::array<Taps, 3> taps_at(const Raster& raster, const Raster::Point& point, Offset most) {
  const auto along = [&](int axis) {
    return Taps(raster.axes[axis], point[axis], most, raster.has_pixels);
  };
  return {along(0), along(1), along(2)};
}

/// Interpolates along one axis after another.
class BoundedValue {
 public:
  BoundedValue(const Raster& raster, const Raster::Point& point)
      : raster_(raster), strides_(strides_of(raster)), taps_(taps_at(raster, point, 4)) {}

  [[nodiscard]] double from(int axis, Offset offset) const {
    if (axis == 3) return raster_.values[offset];
    const Taps& taps = taps_[axis];
    const auto at = [&](Offset i) { return from(axis + 1, offset + i * strides_[axis]); };
    if (taps.count == 1) return at(taps.first);
    std::array<double, 4> v{};
    double value = 0;
    for (Offset i = 0; i < taps.count; ++i) value += taps.weights[i] * (v[i] = at(taps.first + i));
    const auto [low, high] =
        std::minmax(v[taps.interval - taps.first], v[taps.interval - taps.first + 1]);
    if (value >= low && value <= high) return value;

    const bool is_trusted =
        taps.count == 4 && (taps.is_beyond ? is_gentle(v) : is_extremum(axis, at));
    if (!is_trusted) return std::clamp(value, low, high);
    return low >= 0 ? std::max(value, low / 2) : value;  // what is positive stays so
  }

 private:
  static double bend(double a, double b, double c) { return a - 2 * b + c; }

  static bool is_gentle(const std::array<double, 4>& v) {
    const double first = bend(v[0], v[1], v[2]);
    const double last = bend(v[1], v[2], v[3]);
    return std::abs(last - first) <=
           std::max({std::abs(first) / 2, std::abs(last) / 2, std::abs(v[2] - v[1]) / 8});
  }

  /// Whether six points bend alike.
  template <class At>
  [[nodiscard]] bool is_extremum(int axis, At at) const {
    std::array<double, 6> v{};
    const Offset last = std::ssize(raster_.axes[axis]) - std::ssize(v);
    if (last < 0) return false;
    Offset index = std::clamp<Offset>(taps_[axis].first - 1, 0, last);
    for (double& value : v) value = at(index++);
    return std::ranges::all_of(std::array{0, 2, 3}, [&](int i) {
      const double ratio = bend(v[i], v[i + 1], v[i + 2]) / bend(v[1], v[2], v[3]);
      return ratio > 0.3 && ratio < 3;
    });
  }

  const Raster& raster_;
  std::array<Offset, 3> strides_;
  std::array<Taps, 3> taps_;
};

/// The first and the last index along each axis.
using Ranges = std::array<std::array<Offset, 2>, 3>;

Ranges ranges_in(const Raster& raster, const Raster::Box& box) {
  Ranges ranges{};
  for (int axis = 0; axis < 3; ++axis) {
    const Axis& x = raster.axes[axis];
    const auto [from, to] = box[axis];
    if (x.size() < 2) continue;
    ranges[axis] = raster.has_pixels ? std::array{nearest(x, from), nearest(x, to)}
                                     : std::array{interval_at(x, from), interval_at(x, to) + 1};
  }
  return ranges;
}

template <class Visit>
void for_each_value(const Raster& raster, const Ranges& ranges, Visit visit) {
  const std::array<Offset, 3> strides = strides_of(raster);
  for (Offset x = ranges[0][0]; x <= ranges[0][1]; ++x) {
    for (Offset y = ranges[1][0]; y <= ranges[1][1]; ++y) {
      for (Offset z = ranges[2][0]; z <= ranges[2][1]; ++z)
        visit(std::array{x, y, z}, &raster.values[x * strides[0] + y * strides[1] + z]);
    }
  }
}

/// Weights of five values whose sum is about the error of cubic interpolation between points at
/// `spacing`. That is 1/32 of their fourth difference where the data have that spacing themselves.
std::array<double, 5> error_weights(const double* x, double spacing) {
  const double mean = (x[4] - x[0]) / 4;
  double least = mean;
  for (int i = 0; i < 4; ++i) least = std::min(least, x[i + 1] - x[i]);
  const double coarseness = spacing * spacing / (least * least);
  std::array<double, 5> weights{};
  for (int i = 0; i < 5; ++i) {
    double product = mean / least;
    for (int j = 0; j < 5; ++j) product *= j == i ? 1 : (x[i] - x[j]) / mean;
    weights[i] = 0.75 * coarseness * std::max(coarseness, 1.0) / product;
  }
  return weights;
}

}  // namespace
}  // namespace rasters

double Raster::smooth(const Point& point) const {
  const auto [x, y, z] = rasters::taps_at(*this, point, 6);
  const auto strides = rasters::strides_of(*this);
  double sum = 0;
  for (std::ptrdiff_t i = 0; i < x.count; ++i) {
    for (std::ptrdiff_t j = 0; j < y.count; ++j) {
      const double* row =
          &values[(x.first + i) * strides[0] + (y.first + j) * strides[1] + z.first];
      for (std::ptrdiff_t k = 0; k < z.count; ++k)
        sum += x.weights[i] * y.weights[j] * z.weights[k] * row[k];
    }
  }
  return sum;
}

double Raster::bounded(const Point& point) const {
  return rasters::BoundedValue(*this, point).from(0, 0);
}

Interval Raster::range_in(const Box& box) const {
  Interval range{HUGE_VAL, -HUGE_VAL};
  rasters::for_each_value(*this, rasters::ranges_in(*this, box),
                          [&](const auto& /*index*/, const double* value) {
                            range = {std::min(range.from, *value), std::max(range.to, *value)};
                          });
  return range;
}

double Raster::roughness_in(const Box& box, int axis, double spacing) const {
  const std::vector<double>& x = axes[axis];
  const std::ptrdiff_t stride = rasters::strides_of(*this)[axis];
  rasters::Ranges ranges = rasters::ranges_in(*this, box);
  auto& [first, last] = ranges[axis];
  double largest = 0;
  if (has_pixels || x.size() < 5) {
    --last;
    rasters::for_each_value(*this, ranges, [&](const auto& index, const double* value) {
      if (value[stride] == value[0]) return;
      const double coarseness =
          has_pixels ? HUGE_VAL : spacing / (x[index[axis] + 1] - x[index[axis]]);
      largest = std::max(largest, std::abs(value[stride] - value[0]) * coarseness * coarseness);
    });
    return largest;
  }
  first = std::clamp<std::ptrdiff_t>(first - 2, 0, std::ssize(x) - 5);
  last = std::clamp<std::ptrdiff_t>(last - 2, 0, std::ssize(x) - 5);
  std::vector<std::array<double, 5>> weights;
  for (std::ptrdiff_t i = first; i <= last; ++i)
    weights.push_back(rasters::error_weights(&x[i], spacing));
  rasters::for_each_value(*this, ranges, [&](const auto& index, const double* value) {
    double error = 0;
    for (int i = 1; i < 5; ++i)
      error += weights[index[axis] - ranges[axis][0]][i] * (value[i * stride] - value[0]);
    largest = std::max(largest, std::abs(error));
  });
  return largest;
}

std::array<std::vector<double>, 3> Raster::knots() const {
  std::array<std::vector<double>, 3> found = axes;
  for (std::vector<double>& x : found) {
    if (!has_pixels || x.empty()) continue;
    for (std::size_t i = 0; i + 1 < x.size(); ++i) x[i] = (x[i] + x[i + 1]) / 2;
    x.pop_back();
  }
  return found;
}

}  // namespace escrk::io
