// Sizes and launches the fused Maxwell kernel.
#pragma once

#include <algorithm>

#include "kernels/cuda/maxwell_kernel.cuh"
#include "kernels/maxwell/kernels.hpp"

namespace escrk::kernels::cuda {

template <class Real>
class FusedLaunch {
 public:
  explicit FusedLaunch(const Model<Real>& model) : model_(model) {
    const bool uniform = !model.electric.values && !model.kerr.values && !model.inverse_mu.values &&
                         model.absorber.cells == 0 && model.taps.count == 0;
    if (model.poles > 0 || model.slots > kRegisterSlots) {
      choose<Variant::wide>();
    } else if (uniform) {
      choose<Variant::uniform>();
    } else {
      choose<Variant::varying>();
    }

    // Halos may add 15% to the work. A grid that keeps every multiprocessor busy takes half as
    // many steps per launch, which is enough to hide memory; a small one wants few launches.
    constexpr double kRedundancy = 0.15;
    const auto affordable = static_cast<int>(window_ * kRedundancy / (1 + kRedundancy) / 2);
    while (steps_ < maxwell::kMaxBlockSteps && model.reach(steps_ + 1) <= affordable) ++steps_;
    constexpr Index kBusyBlocks = 8;
    if (model.cells >= kBusyBlocks * window_ * attribute(cudaDevAttrMultiProcessorCount)) {
      steps_ = (steps_ + 1) / 2;
    }
  }

  /// False if so many poles and slopes leave no room for a useful window.
  [[nodiscard]] bool fits() const { return window_ >= 3 * model_.reach(1); }
  [[nodiscard]] int steps() const { return steps_; }

  void operator()(const Block<Real>& block) const {
    const int halo = model_.reach(block.steps);
    const Index blocks = divide_up(block.last - block.first, window_ - 2 * halo);
    launch(kernel_, {blocks, threads_, shared_bytes_}, model_, block, halo);
  }

 private:
  template <Variant Kind>
  void choose() {
    kernel_ = model_.order == 4 ? fused_maxwell_kernel<Real, 4, Kind>
                                : fused_maxwell_kernel<Real, 2, Kind>;
    const std::size_t per_thread = shared_bytes_per_thread(model_, Kind);
    const int available = attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin);
    threads_ = std::min(kFusedThreads, static_cast<int>(available / per_thread) / kWarp * kWarp);
    window_ = threads_ * cells_per_thread(Kind);
    shared_bytes_ = per_thread * threads_;
    ESCRK_CUDA(
        cudaFuncSetAttribute(kernel_, cudaFuncAttributeMaxDynamicSharedMemorySize, available));
  }

  Model<Real> model_;
  void (*kernel_)(Model<Real>, Block<Real>, int) = nullptr;
  int threads_ = 0;
  int window_ = 0;
  std::size_t shared_bytes_ = 0;
  int steps_ = 1;
};

}  // namespace escrk::kernels::cuda
