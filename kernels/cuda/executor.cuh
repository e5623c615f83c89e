// Loops on the GPU.
#pragma once

#include "kernels/cuda/runtime.cuh"

namespace escrk::kernels::cuda {

template <class Function>
__global__ void for_each_kernel(Index count, Function f) {
  const Index stride = Index{gridDim.x} * blockDim.x;
  for (Index i = Index{blockIdx.x} * blockDim.x + threadIdx.x; i < count; i += stride) f(i);
}

class Executor {
 public:
  [[nodiscard]] int multiprocessors() const { return multiprocessors_; }

  template <class Function>
  void for_each(Index count, const Function& f) const {
    constexpr int kThreads = 256;
    constexpr Index kBlocksPerMultiprocessor = 32;  // several waves, so that the last one is short
    if (count <= 0) return;
    const Index blocks =
        lesser(divide_up(count, kThreads), kBlocksPerMultiprocessor * multiprocessors_);
    launch(for_each_kernel<Function>, {blocks, kThreads}, count, f);
  }

 private:
  int multiprocessors_ = attribute(cudaDevAttrMultiProcessorCount);
};

}  // namespace escrk::kernels::cuda
