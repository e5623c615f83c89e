// The product's own CUDA source, as plain C++.
#include "kernels/cuda/yee.cu"
