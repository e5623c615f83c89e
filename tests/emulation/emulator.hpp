// Runs CUDA kernels on the CPU, for tests. It shows that they are right, and nothing of their
// speed.
//
// Each thread of a block is a fibre that runs until it must wait. The order of threads changes
// from one barrier to the next, so code that relies on an order gives wrong answers. Fresh device
// and shared memory is full of NaNs, and has its exact size, so AddressSanitizer sees any overrun.
#pragma once

#include <cuda_runtime_api.h>

#include <cstdint>
#include <functional>
#include <map>
#include <optional>

namespace escrk::emulation {

struct Counters {
  std::int64_t global_bytes = 0;  ///< through __ldg and __stcg, which carry all fields and matrices
  /// The 32-byte sectors that those accesses touch, warp by warp. Counted only if it is not empty.
  std::optional<std::int64_t> sectors;
  /// The same, but each sector once per block, as if a block kept in its cache all that it touched.
  std::int64_t block_sectors = 0;
  std::int64_t threads = 0;
  std::int64_t launches = 0;
  std::map<const void*, std::int64_t> stepping_blocks;  ///< by kernel: those that reach a barrier
};
inline Counters counters;

/// If set, launches skip the blocks that it rejects.
inline std::function<bool(unsigned block, unsigned blocks)> block_filter;

inline constexpr int kMultiprocessors = 2;
inline constexpr int kDefaultSharedBytes = 48 << 10;
inline constexpr int kMostSharedBytes = 64 << 10;  ///< as on sm_75, the least of any supported GPU
/// The kernels that have asked for more than the default.
inline std::map<const void*, int> shared_bytes_allowed;

cudaError_t launch(const cudaLaunchConfig_t& config, const void* kernel,
                   const std::function<void()>& body);

void* dynamic_shared_memory();
void count_access(const void* address, std::size_t bytes);
void wait_for_block();
double shuffle_down(unsigned mask, double value, unsigned distance);

/// Ends the process unless [data, data + bytes) lies in one allocation on the device.
void require_on_device(const void* data, std::size_t bytes, const char* what);
[[noreturn]] void misuse(const char* what);

}  // namespace escrk::emulation
