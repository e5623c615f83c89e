#pragma once

#include "kernels/cpu/hardware.hpp"
#include "kernels/device.hpp"

namespace escrk::kernels::cpu {

/// Tiles are sized for `caches`.
std::unique_ptr<Device> open_device(int threads, Caches caches = detect_caches());

}  // namespace escrk::kernels::cpu
