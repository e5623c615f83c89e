#include "kernels/cuda/yee_kernels.cuh"

namespace escrk::kernels::yee {

template <class Real>
std::unique_ptr<Kernels<Real>> make_cuda_kernels(int dimensions) {
  return std::make_unique<cuda::YeeKernels<Real>>(dimensions);
}

template std::unique_ptr<Kernels<float>> make_cuda_kernels(int);
template std::unique_ptr<Kernels<double>> make_cuda_kernels(int);

}  // namespace escrk::kernels::yee
