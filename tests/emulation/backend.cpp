// The product's own CUDA sources, as plain C++.
#include "kernels/cuda/device.cu"  // NOLINT(bugprone-suspicious-include)
#include "solvers/systems/gpu.cu"  // NOLINT(bugprone-suspicious-include)
