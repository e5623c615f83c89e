// Cuts the grid into tiles and shares them among threads.
#pragma once

#include <algorithm>

#include "kernels/cpu/executor.hpp"
#include "kernels/cpu/hardware.hpp"
#include "kernels/cpu/maxwell_tile.hpp"
#include "kernels/maxwell/pointwise_kernels.hpp"

namespace escrk::kernels::cpu {

template <class Real>
class FusedMaxwell final : public maxwell::PointwiseKernels<Real, Executor> {
 public:
  FusedMaxwell(Device& device, Executor executor, const maxwell::Model<Real>& model, Caches caches)
      : maxwell::PointwiseKernels<Real, Executor>(executor, model) {
    // A tile with its coefficients fills half of L2.
    const Index arrays = model.fields() + 3 * model.poles + (model.electric.values ? 2 : 0);
    tile_cells_ = std::max<Index>(caches.l2_bytes / 2 / (arrays * sizeof(Real)), 1);

    // Per step and cell, halos cost 2 reach steps/cells, and a visit costs kVisit/steps.
    constexpr double kVisit = 2;
    const auto cells = static_cast<double>(divide_up(model.cells, tiles(model.cells)));
    const double best = std::sqrt(kVisit * cells / (2 * model.reach(1)));
    block_steps_ = std::clamp(static_cast<int>(best), 1, maxwell::kMaxBlockSteps);

    const Index width = std::min(tile_cells_, model.cells) + 2 * model.ghosts;
    for (int thread = 0; thread < executor.threads(); ++thread) {
      workspaces_.emplace_back(device, model, width, caches.l1_bytes * 7 / 8);
    }
  }

  [[nodiscard]] int block_steps() const override { return block_steps_; }
  [[nodiscard]] int halo(int steps) const override { return this->model_.reach(steps); }

  void advance(const maxwell::Block<Real>& block, const std::atomic<bool>* abandon) override {
    const Index cells = block.last - block.first;
    const Index size = divide_up(cells, tiles(cells));
    this->executor_.for_each_task(divide_up(cells, size), [&](Index index, int thread) {
      if (abandon && *abandon) return;
      maxwell::Block<Real> tile = block;
      tile.first = block.first + index * size;
      tile.last = std::min(block.last, tile.first + size);
      advance_tile(this->model_, tile, workspaces_[thread]);
    });
  }

 private:
  /// The same number for each thread, unless tiles would be too small to pay for a thread.
  [[nodiscard]] Index tiles(Index cells) const {
    constexpr Index kCellsPerThread = 1024;
    const Index threads = std::clamp<Index>(cells / kCellsPerThread, 1, this->executor_.threads());
    return divide_up(cells, tile_cells_ * threads) * threads;
  }

  Index tile_cells_;
  int block_steps_;
  std::vector<TileWorkspace<Real>> workspaces_;
};

}  // namespace escrk::kernels::cpu
