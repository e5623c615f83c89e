// The points of a Yee grid: the domain, and any absorbers around it.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "kernels/yee/transfers.hpp"
#include "solvers/yee/setup.hpp"

namespace escrk::solvers::yee {

using kernels::yee::Box;
using kernels::yee::Cell;
using kernels::yee::Comb;
using kernels::yee::Lattice;

/// Where the values of a channel lie, and what a wall's mirror does to them. A bit for each axis.
struct Staggering {
  unsigned half = 0;
  unsigned odd = 0;

  [[nodiscard]] bool is_half(int axis) const { return (half >> axis & 1U) != 0; }
  [[nodiscard]] bool is_odd(int axis) const { return (odd >> axis & 1U) != 0; }
  /// That of a material property at the same points.
  [[nodiscard]] Staggering even() const { return {half, 0}; }
};

inline constexpr Staggering kNodes;

/// E_a lies half a cell along a, and H_a half a cell along the other two. What has points on a wall
/// vanishes there.
inline Staggering staggering_of(int component) {
  const unsigned own = 1U << axis_of(component);
  return is_electric(component) ? Staggering{own, 7 ^ own} : Staggering{7 ^ own, own};
}

struct Mesh {
  static constexpr Index kAbsorberCells = 12;
  static constexpr Index kMostCells = Index{1} << 23;  ///< along one axis

  explicit Mesh(const Setup& setup) : dimensions(setup.dimensions), grids(setup.grids) {
    for (int axis = 0; axis < dimensions; ++axis) {
      const double thickness =
          setup.absorber ? std::ceil(*setup.absorber / spacing(axis) - 1e-9) : kAbsorberCells;
      if (setup.boundaries[axis] == Boundary::absorbing) {
        if (4 * thickness > kMostCells)
          throw BadSetting("grid.absorber", "is too many cells thick");
        pads[axis] = static_cast<Index>(thickness);
      }
      lattices[axis] = {grids[axis].cells + 2 * pads[axis],
                        setup.boundaries[axis] != Boundary::periodic};
      points.to[axis] = lattices[axis].points();
    }
  }

  [[nodiscard]] double spacing(int axis) const { return grids[axis].dx(); }
  [[nodiscard]] bool has_absorbers() const { return pads != Cell{}; }
  [[nodiscard]] double cell_volume() const {
    return spacing(0) * spacing(1) * (dimensions == 3 ? spacing(2) : 1);
  }

  /// The planes of one rank.
  [[nodiscard]] Box slab(Index rank, Index ranks) const {
    const Index planes = lattices[0].cells;
    return points.along(0, planes * rank / ranks,
                        rank + 1 == ranks ? points.to[0] : planes * (rank + 1) / ranks);
  }

  /// The index, with its fraction, that a coordinate has among whole or half points.
  [[nodiscard]] double index_of(int axis, double coordinate, bool is_half = false) const {
    return grids[axis].position(coordinate) + static_cast<double>(pads[axis]) - (is_half ? 0.5 : 0);
  }
  [[nodiscard]] double coordinate(int axis, Index index, bool is_half) const {
    return grids[axis].x(static_cast<double>(index - pads[axis]) + (is_half ? 0.5 : 0));
  }

  /// Where a point takes its material and its initial fields from. An absorber continues what is at
  /// the domain's edge, or so many cells beyond it.
  [[nodiscard]] Point place(const Cell& cell, Staggering staggering, double beyond = 0) const {
    Point point{};
    for (int axis = 0; axis < dimensions; ++axis) {
      const double margin = pads[axis] > 0 ? beyond * spacing(axis) : 0;
      point[axis] = std::clamp(coordinate(axis, cell[axis], staggering.is_half(axis)),
                               grids[axis].left - margin, grids[axis].right + margin);
    }
    return point;
  }

  /// The points of a channel that are not images of others, with the absorbers or without.
  [[nodiscard]] Box points_of(Staggering staggering, bool with_absorbers = true) const {
    Box box = points;
    for (int axis = 0; axis < dimensions; ++axis) {
      const Index pad = with_absorbers ? 0 : pads[axis];
      const Index last = staggering.is_half(axis) ? lattices[axis].cells : points.to[axis];
      box = box.along(axis, pad, last - pad);
    }
    return box;
  }

  /// A box of points, and what else must be stored so that it has its images up to `ghosts` beyond
  /// the ends of the grid.
  [[nodiscard]] Box with_images(Box box, Index ghosts) const {
    for (int axis = 0; axis < dimensions && ghosts > 0 && !box.is_empty(); ++axis) {
      const auto [cells, has_walls] = lattices[axis];
      Index& from = box.from[axis];
      Index& to = box.to[axis];
      for (int round = 0; round < 2; ++round) {  // on a short axis, one end involves the other
        if (from <= ghosts) {
          from = -ghosts;
          to = std::max(to, has_walls ? std::min(ghosts + 1, points.to[axis]) : cells);
        }
        if (to >= cells - ghosts) {
          to = points.to[axis] + ghosts;
          from = std::min(from, has_walls ? std::max<Index>(cells - ghosts - 1, 0) : 0);
        }
      }
    }
    return box;
  }

  /// The points of the grid that a box, which may reach beyond it, holds or holds images of.
  [[nodiscard]] Box folded(Box box) const {
    for (int axis = 0; axis < dimensions; ++axis) {
      const bool crosses = box.from[axis] < 0 || box.to[axis] > points.to[axis];
      if (crosses && !lattices[axis].has_walls) box = box.along(axis, 0, points.to[axis]);
    }
    return box & points;
  }

  /// Cubic interpolation to a coordinate in the domain. It reaches at most two points beyond that.
  [[nodiscard]] Comb interpolation(int axis, double coordinate, bool is_half) const {
    const double index = index_of(axis, coordinate, is_half);
    const Index below = std::clamp<Index>(static_cast<Index>(std::floor(index)), is_half ? -1 : 0,
                                          lattices[axis].cells - 1);
    const double s = index - static_cast<double>(below);
    return {below - 1,
            1,
            1,
            4,
            {-s * (s - 1) * (s - 2) / 6, (s + 1) * (s - 1) * (s - 2) / 2,
             -(s + 1) * s * (s - 2) / 2, (s + 1) * s * (s - 1) / 6}};
  }

  int dimensions;
  std::array<Grid, 3> grids;  ///< of the domain
  Cell pads{};                ///< the cells of each absorber
  std::array<Lattice, 3> lattices;
  Box points{{}, {1, 1, 1}};  ///< the whole points, which are the indices that are stepped
};

template <class Visit>
void for_each_index(const Box& box, Visit visit) {
  for (Index x = box.from[0]; x < box.to[0]; ++x) {
    for (Index y = box.from[1]; y < box.to[1]; ++y) {
      for (Index z = box.from[2]; z < box.to[2]; ++z) visit(Cell{x, y, z});
    }
  }
}

inline Box cube(int dimensions, Index side) {
  return {{}, {side, side, dimensions == 3 ? side : 1}};
}

}  // namespace escrk::solvers::yee
