// Data on a rectangular grid in space.
#pragma once

#include <array>
#include <cstddef>
#include <vector>

#include "io/samples.hpp"

namespace escrk::io {

struct Raster {
  using Point = std::array<double, 3>;
  using Box = std::array<Interval, 3>;

  /// For a field: of sixth order, and linear in the values.
  [[nodiscard]] double smooth(const Point& point) const;
  /// For a material: of fourth order, and within the range of the nearest values unless those
  /// around them resolve a smooth extremum.
  [[nodiscard]] double bounded(const Point& point) const;

  /// Of the values nearest to the points of a box.
  [[nodiscard]] Interval range_in(const Box& box) const;
  /// About how much points at this spacing miss of the data along an axis.
  [[nodiscard]] double roughness_in(const Box& box, int axis, double spacing) const;
  /// Where one piece of the interpolant meets the next.
  [[nodiscard]] std::array<std::vector<double>, 3> knots() const;

  /// Along x, y and z, ascending. The data are the same all along an axis that has none.
  std::array<std::vector<double>, 3> axes;
  std::vector<double> values;  ///< with the last axis fastest
  bool has_pixels = false;     ///< each value holds half the way to the next, and then jumps
};

}  // namespace escrk::io
