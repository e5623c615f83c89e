// Takes the place of the CUDA sources in a build without the toolkit.
#include "kernels/cuda/device.hpp"
#include "kernels/yee/kernels.hpp"
#include "solvers/systems/system.hpp"

namespace escrk {
namespace {

[[noreturn]] void refuse() {
  throw kernels::cuda::NoGpu(
      "this build has no CUDA; rebuild with the CUDA toolkit's nvcc on PATH, on a machine with a "
      "GPU or with ESCRK_PORTABLE=1");
}

}  // namespace

std::string kernels::cuda::toolkit_version() { return ""; }
std::vector<std::string> kernels::cuda::list_gpus() { refuse(); }
void kernels::cuda::select_gpu(int /*ordinal*/) { refuse(); }
kernels::cuda::GpuId kernels::cuda::current_gpu() { refuse(); }
std::unique_ptr<kernels::Device> kernels::cuda::open_device(int /*ordinal*/, int /*threads*/) {
  refuse();
}

template <class Real>
std::unique_ptr<kernels::yee::Kernels<Real>> kernels::yee::make_cuda_kernels(int /*dimensions*/) {
  refuse();
}
template std::unique_ptr<kernels::yee::Kernels<float>> kernels::yee::make_cuda_kernels(int);
template std::unique_ptr<kernels::yee::Kernels<double>> kernels::yee::make_cuda_kernels(int);

std::unique_ptr<solvers::Simulation> solvers::systems::simulate_on_gpu(const Setup& /*setup*/,
                                                                       const Context& /*context*/,
                                                                       double /*dt*/) {
  refuse();
}

}  // namespace escrk
