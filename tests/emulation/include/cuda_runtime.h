// Stands in for CUDA's header when kernels are compiled as plain C++. The runtime's functions keep
// NVIDIA's own declarations; only what nvcc would build in is defined here.
#pragma once

#include <cuda_runtime_api.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <functional>
#include <type_traits>

#include "tests/emulation/emulator.hpp"

#undef __forceinline__
#define __forceinline__ inline
#define __launch_bounds__(...)
#undef __grid_constant__
#define __grid_constant__

extern uint3 threadIdx;
extern uint3 blockIdx;
extern dim3 blockDim;
extern dim3 gridDim;

inline void __syncthreads() { escrk::emulation::wait_for_block(); }

template <class T>
T __shfl_down_sync(unsigned mask, T value, unsigned distance) {
  return static_cast<T>(escrk::emulation::shuffle_down(mask, value, distance));
}

template <class T>
T __ldg(const T* address) {
  escrk::emulation::count_access(address, sizeof(T));
  return *address;
}

template <class T>
T __ldcg(const T* address) {
  return __ldg(address);
}

template <class T>
void __stcg(T* address, T value) {
  escrk::emulation::count_access(address, sizeof(T));
  *address = value;
}

/// As rcp.approx.ftz in the PTX manual: of a double, it reads and writes only the upper 32 bits.
inline double rough_reciprocal(double value) {
  const auto upper = [](double whole) {
    return std::bit_cast<double>(std::bit_cast<std::uint64_t>(whole) >> 32U << 32U);
  };
  return upper(1 / upper(value));
}

/// One unit in the last place off, which is the most that the manual allows.
inline float rough_reciprocal(float value) { return std::nextafter(1 / value, 0.F); }

using escrk::emulation::dynamic_shared_memory;

template <class... Parameters>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Parameters...),
                               const Parameters&... arguments) {
  static_assert((std::is_trivially_copyable_v<Parameters> && ...), "arguments travel as bytes");
  static_assert((sizeof(Parameters) + ...) <= 4096, "CUDA's limit on a kernel's arguments");
  return escrk::emulation::launch(*config, reinterpret_cast<const void*>(kernel),
                                  [&] { kernel(arguments...); });
}

template <class... Parameters>
cudaError_t cudaFuncSetAttribute(void (*kernel)(Parameters...), cudaFuncAttribute attribute,
                                 int value) {
  return cudaFuncSetAttribute(reinterpret_cast<const void*>(kernel), attribute, value);
}

template <class... Parameters>
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* attributes, void (*kernel)(Parameters...)) {
  return cudaFuncGetAttributes(attributes, reinterpret_cast<const void*>(kernel));
}
