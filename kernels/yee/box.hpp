// Ranges of points on a Yee grid, and the images that continue a grid beyond its ends.
#pragma once

#include <array>

#include "kernels/portable.hpp"

namespace escrk::kernels::yee {

/// Indices along x, y and z. In two dimensions the last is 0.
using Cell = std::array<Index, 3>;

/// The points with from <= index < to on every axis.
struct Box {
  Cell from{};
  Cell to{};

  [[nodiscard]] ESCRK_POINTWISE Index size(int axis) const {
    return greater<Index>(to[axis] - from[axis], 0);
  }
  [[nodiscard]] Index count() const { return size(0) * size(1) * size(2); }
  [[nodiscard]] bool is_empty() const { return size(0) == 0 || size(1) == 0 || size(2) == 0; }
  [[nodiscard]] bool contains(const Box& other) const { return (*this & other) == other; }
  [[nodiscard]] bool contains(const Cell& cell) const {
    for (int axis = 0; axis < 3; ++axis) {
      if (cell[axis] < from[axis] || cell[axis] >= to[axis]) return false;
    }
    return true;
  }

  /// The same box, but for its range on one axis.
  [[nodiscard]] Box along(int axis, Index first, Index last) const {
    Box box = *this;
    box.from[axis] = first;
    box.to[axis] = last;
    return box;
  }
  [[nodiscard]] Box widened(int axis, Index below, Index above) const {
    return along(axis, from[axis] - below, to[axis] + above);
  }
  [[nodiscard]] Box grown(int dimensions, Index below, Index above) const {
    Box box = *this;
    for (int axis = 0; axis < dimensions; ++axis) box = box.widened(axis, below, above);
    return box;
  }
  /// Widened until both ends are multiples of `step`.
  [[nodiscard]] Box aligned(int axis, Index step) const {
    return widened(axis, wrap(from[axis], step), wrap(-to[axis], step));
  }

  friend Box operator&(Box a, const Box& b) {
    for (int axis = 0; axis < 3; ++axis)
      a = a.along(axis, greater(a.from[axis], b.from[axis]), lesser(a.to[axis], b.to[axis]));
    return a;
  }
  /// The smallest box that holds both.
  friend Box operator|(Box a, const Box& b) {
    if (a.is_empty() || b.is_empty()) return a.is_empty() ? b : a;
    for (int axis = 0; axis < 3; ++axis)
      a = a.along(axis, lesser(a.from[axis], b.from[axis]), greater(a.to[axis], b.to[axis]));
    return a;
  }
  friend bool operator==(const Box&, const Box&) = default;
};

/// The point of the grid that another stands for.
struct Image {
  Index index;
  bool is_mirrored;
};

/// One axis. Point n lies n cells from its start, or n + 1/2 if it is a half point.
struct Lattice {
  Index cells = 1;
  bool has_walls = false;  ///< at both ends; otherwise it is periodic

  /// The whole points. Between walls there is one half point fewer.
  [[nodiscard]] ESCRK_POINTWISE Index points() const { return cells + (has_walls ? 1 : 0); }

  /// For points within a few periods.
  [[nodiscard]] ESCRK_POINTWISE Image image(Index index, bool is_half) const {
    const Index period = has_walls ? 2 * cells : cells;
    while (index < 0) index += period;
    while (index >= period) index -= period;
    const Index half = is_half ? 1 : 0;
    if (index + half <= cells) return {index, false};
    return {period - half - index, true};
  }
};

}  // namespace escrk::kernels::yee
