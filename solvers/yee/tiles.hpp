// Cuts a box into tiles.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/yee/kernels.hpp"
#include "solvers/yee/mesh.hpp"

namespace escrk::solvers::yee {

/// Into nearly equal parts along one axis, with cuts at multiples of `step`.
inline std::vector<Box> cut(const std::vector<Box>& boxes, int axis, Index longest,
                            Index step = 1) {
  std::vector<Box> parts;
  for (const Box& box : boxes) {
    const Index count = divide_up(box.size(axis), longest);
    Index from = box.from[axis];
    for (Index part = 1; part <= count; ++part) {
      const Index even = box.from[axis] + box.size(axis) * part / count;
      const Index to = part == count ? even : even - wrap(even, step);
      if (to > from) parts.push_back(box.along(axis, std::exchange(from, to), to));
    }
  }
  return parts;
}

/// Columns that run along x, and whose cross-sections suit a cache.
inline std::vector<Box> columns_of(const Box& box, int dimensions,
                                   const kernels::yee::Tiling& tiling) {
  const std::vector<Box> strips = dimensions == 3 ? cut({box}, 1, tiling.rows) : std::vector{box};
  return cut(strips, dimensions - 1, tiling.row_length, kernels::yee::kRowAlignment<float>);
}

/// Columns, cut along x so that the workers get even shares. Each cut costs a `halo` of planes.
inline std::vector<Box> tiles_of(const Box& box, int dimensions, const kernels::yee::Tiling& tiling,
                                 Index halo) {
  constexpr Index kTilesPerWorker = 8;
  constexpr Index kSmallest = 4096;  // cells, below which a thread costs more than it saves
  const std::vector<Box> columns = columns_of(box, dimensions, tiling);
  const Index wanted =
      std::min(tiling.workers > 1 ? kTilesPerWorker * tiling.workers : 1, box.count() / kSmallest);
  const Index needed = divide_up(std::min<Index>(tiling.workers, wanted), std::ssize(columns));
  const Index cheap = std::min(divide_up(wanted, std::ssize(columns)), box.size(0) / (24 * halo));
  return cut(columns, 0, divide_up(box.size(0), std::max({needed, cheap, Index{1}})));
}

/// How many planes of a tile a pass takes at a time.
inline Index chunk_of(const Box& tile, const kernels::yee::Tiling& tiling) {
  constexpr Index kLongest = 4096;  // a ring's length must stay small, to be divided by
  return std::clamp<Index>(tiling.chunk_cells / (tile.size(1) * tile.size(2)), 1, kLongest);
}

}  // namespace escrk::solvers::yee
