// The fused Maxwell step on one cache-sized tile, in the best vector instructions the CPU has.
#pragma once

#include <vector>

#include "kernels/device.hpp"
#include "kernels/maxwell/model.hpp"

namespace escrk::kernels::cpu {

/// Bounds on the rows that all stages pass over before moving on.
inline constexpr Index kShortestStrip = 16;
inline constexpr Index kLongestStrip = 128;
/// Rows after a tile's margin, for the last strip's rounding to whole groups.
inline constexpr Index kSpareRows = 8;

/// A tap's place in a tile.
template <class Real>
struct TileTap {
  Index row;
  int lane;
  maxwell::Tap<Real> tap;
};

/// One thread's memory for tiles of up to `width` cells, halos included, on any vector target.
template <class Real>
struct TileWorkspace {
  TileWorkspace(Device& device, const maxwell::Model<Real>& model, Index width, Index l1_bytes)
      : l1_bytes(l1_bytes) {
    constexpr Index kMostLanes = 64 / sizeof(Real);
    const Index margin = Index{2} * model.stage_count;
    const Index tile = width + (4 * margin + kSpareRows + 2) * kMostLanes;
    const Index strip = (kLongestStrip + margin + 4) * kMostLanes;
    memory = Array<Real>(device, tile * (model.fields() + 5 + 3 * model.poles) +
                                     strip * (model.fields() * (1 + model.slots) + 1));
    taps.reserve(3 * model.taps.count);
  }

  Index l1_bytes;
  Array<Real> memory;
  std::vector<TileTap<Real>> taps;
};

/// Executes `block`, whose range must be one tile.
void advance_tile(const maxwell::Model<float>& model, const maxwell::Block<float>& block,
                  TileWorkspace<float>& workspace);
void advance_tile(const maxwell::Model<double>& model, const maxwell::Block<double>& block,
                  TileWorkspace<double>& workspace);

}  // namespace escrk::kernels::cpu
