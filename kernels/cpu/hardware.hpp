// What this CPU is, and how fast it can go.
#pragma once

#include <string>

#include "kernels/cpu/executor.hpp"
#include "kernels/device.hpp"

namespace escrk::kernels::cpu {

/// Data caches of one core.
struct Caches {
  Index l1_bytes;
  Index l2_bytes;
};

Caches detect_caches();
std::string processor_name();
/// The instruction set that kernels use on this CPU.
std::string vector_target();
Ceilings measure_ceilings(Device& device, const Executor& executor, Precision precision);

}  // namespace escrk::kernels::cpu
