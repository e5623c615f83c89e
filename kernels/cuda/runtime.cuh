// Checked calls to the CUDA runtime. All work goes to the default stream.
#pragma once

#include <cuda_runtime.h>

#include <stdexcept>
#include <string>

#include "kernels/portable.hpp"

#if defined(__CUDA_ARCH__) && __CUDA_ARCH__ < 700  // such cards copy a kernel's arguments instead
#undef __grid_constant__
#define __grid_constant__
#endif

namespace escrk::kernels::cuda {

inline constexpr int kWarp = 32;

inline void check(cudaError_t status, const char* call) {
  if (status == cudaSuccess) return;
  throw std::runtime_error(std::string("CUDA: ") + call + " failed: " + cudaGetErrorString(status));
}

#define ESCRK_CUDA(call) ::escrk::kernels::cuda::check((call), #call)
#define ESCRK_ON_GPU __device__ __forceinline__

/// An attribute of the current device.
inline int attribute(cudaDeviceAttr which) {
  int device = 0;
  int value = 0;
  ESCRK_CUDA(cudaGetDevice(&device));
  ESCRK_CUDA(cudaDeviceGetAttribute(&value, which, device));
  return value;
}

struct LaunchSize {
  Index blocks;
  int threads;
  std::size_t shared_bytes = 0;
};

template <class... Parameters>
void launch(void (*kernel)(Parameters...), LaunchSize size, const Parameters&... arguments) {
  if (size.blocks > INT32_MAX) throw std::runtime_error("CUDA: too many blocks for one launch");
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(size.blocks));
  config.blockDim = dim3(static_cast<unsigned>(size.threads));
  config.dynamicSmemBytes = size.shared_bytes;
  ESCRK_CUDA(cudaLaunchKernelEx(&config, kernel, arguments...));
}

#ifdef __CUDACC__
__device__ inline void* dynamic_shared_memory() {
  extern __shared__ double2 memory[];
  return memory;
}
#endif

}  // namespace escrk::kernels::cuda
