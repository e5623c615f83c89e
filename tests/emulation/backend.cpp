// The product's own CUDA sources, as plain C++.
#include "kernels/cuda/device.cu"
#include "solvers/systems/gpu.cu"
