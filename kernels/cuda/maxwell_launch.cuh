// Sizes and launches the fused Maxwell kernels.
#pragma once

#include <algorithm>
#include <optional>

#include "kernels/cuda/maxwell_kernel.cuh"
#include "kernels/maxwell/kernels.hpp"

namespace escrk::kernels::cuda {

/// One kernel, with the largest block that this GPU has shared memory for.
template <class Real>
struct FusedKernel {
  void (*function)(Model<Real>, Visit<Real>, CompactStages<Real>, Tiling);
  int threads;
  int segment;  ///< in cells
  std::size_t shared_bytes;
};

template <class Real, int Order, maxwell::Terms Terms, class Pattern>
FusedKernel<Real> configure(const Model<Real>& model) {
  using Site = ThreadSite<Real, Order, Terms, Pattern>;
  const auto function = fused_maxwell_kernel<Real, Order, Terms, Pattern>;
  const int available = attribute(cudaDevAttrMaxSharedMemoryPerBlockOptin);
  ESCRK_CUDA(
      cudaFuncSetAttribute(function, cudaFuncAttributeMaxDynamicSharedMemorySize, available));
  constexpr Tuning kTuning = tuning<Order, Pattern>(Terms);
  int threads = kTuning.threads;
  while (threads > 0 && Site::shared_bytes(model, threads) > static_cast<std::size_t>(available))
    threads -= Pattern::kInRegisters ? threads : kWarp;
  return {function, threads, threads * kTuning.cells, Site::shared_bytes(model, threads)};
}

template <class Real>
class FusedLaunch {
 public:
  using Kernel = std::optional<FusedKernel<Real>>;

  /// `plain` or `full` is empty if no tile can need it.
  FusedLaunch(const Model<Real>& model, const std::vector<Stage<Real>>& stages, Kernel plain,
              Kernel full)
      : model_(model), plain_(plain), full_(full) {
    std::transform(stages.begin(), stages.end(), compact_.stages, compact<Real>);

    // Halos may add 15% to the work. A grid that keeps every multiprocessor busy takes half as
    // many steps per launch, which is enough to hide memory; a small one wants few launches.
    constexpr double kRedundancy = 0.15;
    const auto affordable = static_cast<int>(segment() * kRedundancy / (1 + kRedundancy) / 2);
    while (steps_ < maxwell::kMaxVisitSteps && model.reach(steps_ + 1) <= affordable) ++steps_;
    constexpr Index kBusyBlocks = 8;
    if (model.cells >= kBusyBlocks * segment() * attribute(cudaDevAttrMultiProcessorCount)) {
      steps_ = (steps_ + 1) / 2;
    }
  }

  /// False if so many poles and slopes leave no room for a useful segment.
  [[nodiscard]] bool fits() const { return segment() >= 3 * model_.reach(1); }
  [[nodiscard]] int steps() const { return steps_; }

  void operator()(const Visit<Real>& visit) const {
    const int halo = model_.reach(visit.steps);
    Tiling tiling{halo, (plain_ ? plain_ : full_)->segment - 2 * halo, 1, plain_ && full_};
    const Index tiles = divide_up(visit.last - visit.first, tiling.tile_cells);
    const auto start = [&](const FusedKernel<Real>& kernel) {
      launch(kernel.function, {tiles * tiling.parts, kernel.threads, kernel.shared_bytes}, model_,
             visit, compact_, tiling);
    };
    if (plain_) start(*plain_);
    if (!full_) return;
    tiling.parts = static_cast<int>(divide_up(tiling.tile_cells, full_->segment - 2 * halo));
    start(*full_);
  }

 private:
  /// The narrower of the two.
  [[nodiscard]] int segment() const {
    return std::min(plain_ ? plain_->segment : INT32_MAX, full_ ? full_->segment : INT32_MAX);
  }

  Model<Real> model_;
  Kernel plain_;
  Kernel full_;
  CompactStages<Real> compact_{};
  int steps_ = 1;
};

}  // namespace escrk::kernels::cuda
