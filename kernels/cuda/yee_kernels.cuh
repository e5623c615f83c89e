// The GPU's kernels for two and three dimensions, behind their interface.
#pragma once

#include <variant>

#include "kernels/cuda/executor.cuh"
#include "kernels/cuda/yee_rows.cuh"
#include "kernels/yee/kernels.hpp"

namespace escrk::kernels::cuda {

/// A thread for each point of a box calls f(x, y, z).
template <class Function>
__global__ void yee_point_kernel(const __grid_constant__ Function f, yee::Box box) {
  const Index n = Index{blockIdx.x} * blockDim.x + threadIdx.x;
  const Index row = n / box.size(2);
  if (row >= box.size(0) * box.size(1)) return;
  f(box.from[0] + row / box.size(1), box.from[1] + row % box.size(1),
    box.from[2] + n % box.size(2));
}

template <class Function>
void for_each_point(const Function& f, const yee::Box& box) {
  constexpr int kThreads = 128;
  if (!box.is_empty())
    launch(yee_point_kernel<Function>, {divide_up(box.count(), kThreads), kThreads}, f, box);
}

template <class Real>
struct TransformTerm {
  yee::Transform<Real> transform;

  ESCRK_POINTWISE void operator()(Index n) const {
    const auto& [sums, samples, phases, count, width] = transform;
    sums[n] += samples[n / width] * phases[n % width];
  }
};

template <class Real, class Pass>
void launch_pass(const Pass& pass, const yee::Box& box, int dimensions) {
  if (box.is_empty()) return;
  const Bricks bricks(box, dimensions);
  launch(yee_pass_kernel<Real, Pass>, bricks.launch_size(), pass, bricks);
}

template <class Real>
void launch_pass(const yee::ImagesInRows<Real>& images, const yee::Box& box, int /*dimensions*/) {
  for_each_point(images, box);
}

template <class Real>
void launch_reduction(const yee::Reduction<Real>& reduction, const yee::Box& box) {
  if (box.is_empty()) return;
  launch(yee_reduction_kernel<Real>,
         {box.size(0), kReducingThreads, kReducingThreads * sizeof(yee::Totals)}, reduction, box);
}

template <class Real>
class YeeKernels final : public yee::Kernels<Real> {
 public:
  explicit YeeKernels(int dimensions) : dimensions_(dimensions) {}

  /// One tile, of which a launch takes enough to give each multiprocessor 32 bricks.
  [[nodiscard]] yee::Tiling tiling() const override {
    constexpr Index kWhole = Index{1} << 30;
    return {kWhole, kWhole,
            Index{32} * executor_.multiprocessors() * Bricks::kThreads * Bricks::kPlanes, 1};
  }

  void share(Index count, const std::function<void(Index, int)>& task) const override {
    for (Index i = 0; i < count; ++i) task(i, 0);
  }

  void run(const yee::Pass<Real>& pass, const yee::Box& box,
           yee::Planes /*planes*/) const override {
    std::visit([&](const auto& one) { launch_pass<Real>(one, box, dimensions_); }, pass);
  }
  void run(const yee::Sampling<Real>& sampling) const override {
    const auto& [x, y, z] = sampling.combs;
    for_each_point(sampling, {{}, {x.count, y.count, z.count}});
  }
  void run(const yee::Transform<Real>& transform) const override {
    executor_.for_each(transform.count * transform.width, TransformTerm<Real>{transform});
  }
  void run(const yee::Reduction<Real>& reduction, const yee::Box& box) const override {
    launch_reduction(reduction, box);
  }

 private:
  int dimensions_;
  Executor executor_;
};

}  // namespace escrk::kernels::cuda
