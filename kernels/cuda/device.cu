#include "kernels/cuda/device.hpp"

#include <cstring>

#include "kernels/array_ops.hpp"
#include "kernels/cuda/bond_products.cuh"
#include "kernels/cuda/ceilings.cuh"
#include "kernels/cuda/libraries.cuh"
#include "kernels/cuda/maxwell_launch.cuh"
#include "kernels/cuda/reducer.cuh"
#include "kernels/maxwell/staged_kernels.hpp"
#include "kernels/peridynamics/make_operator.hpp"

namespace escrk::kernels::cuda {
namespace {

template <class Real>
class FusedMaxwell final : public maxwell::PointwiseKernels<Real, Reducer> {
 public:
  FusedMaxwell(const Reducer& executor, const Model<Real>& model, const FusedLaunch<Real>& launch)
      : maxwell::PointwiseKernels<Real, Reducer>(executor, model), launch_(launch) {}

  [[nodiscard]] int block_steps() const override { return launch_.steps(); }
  [[nodiscard]] int halo(int steps) const override { return this->model_.reach(steps); }
  void advance(const Block<Real>& block, const std::atomic<bool>* /*abandon*/) override {
    launch_(block);
  }

 private:
  FusedLaunch<Real> launch_;
};

struct BondBackend : BondProducts {
  using Gemv = CublasGemv;
  template <class Real>
  using Transform = CufftTransform<Real>;
};

std::string version_text(int version) {
  return std::to_string(version / 1000) + "." + std::to_string(version % 1000 / 10);
}

cudaDeviceProp properties_of(int ordinal) {
  cudaDeviceProp properties{};
  ESCRK_CUDA(cudaGetDeviceProperties(&properties, ordinal));
  return properties;
}

std::string architecture(const cudaDeviceProp& properties) {
  return std::to_string(10 * properties.major + properties.minor);
}

std::string describe(int ordinal) {
  const cudaDeviceProp properties = properties_of(ordinal);
  return std::string(properties.name) + ", sm_" + architecture(properties) + ", " +
         std::to_string(properties.totalGlobalMem >> 20U) + " MiB";
}

int count_gpus() {
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaSuccess && count > 0) return count;

  int driver = 0;
  if (cudaDriverGetVersion(&driver) != cudaSuccess || driver == 0 ||
      status == cudaErrorStubLibrary) {
    throw NoGpu("no NVIDIA driver is loaded; install one, or move to a node with a GPU");
  }
  if (status == cudaErrorInsufficientDriver) {
    throw NoGpu("the NVIDIA driver supports CUDA " + version_text(driver) +
                ", but this build needs " + toolkit_version() +
                "; update the driver, or rebuild with an older toolkit");
  }
  if (status == cudaSuccess || status == cudaErrorNoDevice) {
    throw NoGpu("the NVIDIA driver sees no GPU; check nvidia-smi and CUDA_VISIBLE_DEVICES");
  }
  throw NoGpu(std::string("CUDA cannot start: ") + cudaGetErrorString(status) +
              "; check nvidia-smi");
}

/// Makes `ordinal` the current device, and makes sure that our kernels run on it.
void select(int ordinal) {
  if (const int count = count_gpus(); ordinal >= count) {
    throw NoGpu("there is no GPU " + std::to_string(ordinal) + "; --device takes 0 to " +
                std::to_string(count - 1));
  }
  cudaError_t status = cudaSetDevice(ordinal);
  cudaFuncAttributes attributes{};
  if (status == cudaSuccess)
    status = cudaFuncGetAttributes(&attributes, tile_product_kernel<double>);
  if (status == cudaErrorNoKernelImageForDevice || status == cudaErrorInvalidDeviceFunction ||
      status == cudaErrorUnsupportedPtxVersion) {
    throw NoGpu(
        "this build has no kernel image for " + describe(ordinal) +
        "; rebuild with -DCMAKE_CUDA_ARCHITECTURES=" + architecture(properties_of(ordinal)));
  }
  if (status != cudaSuccess) {
    throw NoGpu("GPU " + std::to_string(ordinal) + " cannot be used: " +
                cudaGetErrorString(status) + "; check nvidia-smi, or choose another with --device");
  }
}

class CudaDevice final : public Device {
 public:
  CudaDevice(int ordinal, int threads) : ordinal_(ordinal), threads_(threads), executor_(*this) {
    cudaStream_t stream = nullptr;
    ESCRK_CUDA(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking));
    aside_.reset(stream);
  }

  [[nodiscard]] bool is_gpu() const override { return true; }
  [[nodiscard]] std::string hardware() const override { return describe(ordinal_); }
  [[nodiscard]] int threads() const override { return threads_; }
  [[nodiscard]] double free_bytes() const override {
    std::size_t free = 0;
    std::size_t total = 0;
    ESCRK_CUDA(cudaMemGetInfo(&free, &total));
    return static_cast<double>(free);
  }
  [[nodiscard]] bool has_fft(Precision /*precision*/) const override {
    return CufftTransform<double>::available();
  }

  void* allocate(std::size_t bytes, Memory memory) override {
    void* data = nullptr;
    if (memory == Memory::pinned) {
      ESCRK_CUDA(cudaMallocHost(&data, bytes));
      return std::memset(data, 0, bytes);
    }
    ESCRK_CUDA(cudaMalloc(&data, bytes));
    ESCRK_CUDA(cudaMemsetAsync(data, 0, bytes, nullptr));
    return data;
  }

  void copy(void* to, const void* from, std::size_t bytes) override {
    if (bytes > 0) ESCRK_CUDA(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDefault, nullptr));
  }
  void copy(const StridedCopy& strided) override { copy_strided<Executor>(executor_, strided); }
  void synchronize() override { ESCRK_CUDA(cudaStreamSynchronize(nullptr)); }
  void download_aside(void* to, const void* from, std::size_t bytes) override {
    ESCRK_CUDA(cudaSetDevice(ordinal_));  // each host thread has its own current device
    ESCRK_CUDA(cudaMemcpyAsync(to, from, bytes, cudaMemcpyDeviceToHost, aside_.get()));
    ESCRK_CUDA(cudaStreamSynchronize(aside_.get()));
  }

  double sum(const double* terms, Index count) override {
    return sum_exactly(executor_, terms, count);
  }
  Ceilings measure_ceilings(Precision precision) override {
    return cuda::measure_ceilings(*this, executor_, precision);
  }

  std::unique_ptr<maxwell::Kernels<float>> make_maxwell(const Model<float>& model,
                                                        maxwell::Path path) override {
    return maxwell_kernels(model, path);
  }
  std::unique_ptr<maxwell::Kernels<double>> make_maxwell(const Model<double>& model,
                                                         maxwell::Path path) override {
    return maxwell_kernels(model, path);
  }
  std::unique_ptr<peridynamics::Operator<float>> make_operator(const peridynamics::Bonds& bonds,
                                                               peridynamics::OperatorKind kind,
                                                               float /*tag*/) override {
    return peridynamics::make_operator<float, BondBackend, Executor>(*this, executor_, bonds, kind);
  }
  std::unique_ptr<peridynamics::Operator<double>> make_operator(const peridynamics::Bonds& bonds,
                                                                peridynamics::OperatorKind kind,
                                                                double /*tag*/) override {
    return peridynamics::make_operator<double, BondBackend, Executor>(*this, executor_, bonds,
                                                                      kind);
  }

  [[nodiscard]] Release releaser(Memory memory) const override {
    // Freeing fails only after an earlier error, which has been reported.
    if (memory == Memory::pinned) return [](void* data) { static_cast<void>(cudaFreeHost(data)); };
    return [](void* data) { static_cast<void>(cudaFree(data)); };
  }

 private:
  template <class Real>
  std::unique_ptr<maxwell::Kernels<Real>> maxwell_kernels(const Model<Real>& model,
                                                          maxwell::Path path) {
    if (path == maxwell::Path::fused) {
      if (const FusedLaunch<Real> launch(model); launch.fits()) {
        return std::make_unique<FusedMaxwell<Real>>(executor_, model, launch);
      }
    }
    return std::make_unique<maxwell::StagedKernels<Real, Reducer>>(*this, executor_, model);
  }

  int ordinal_;
  int threads_;
  Reducer executor_;
  std::unique_ptr<CUstream_st, decltype(&cudaStreamDestroy)> aside_{nullptr, cudaStreamDestroy};
};

}  // namespace

std::string toolkit_version() { return version_text(CUDART_VERSION); }

std::vector<std::string> list_gpus() {
  std::vector<std::string> gpus(count_gpus());
  for (int ordinal = 0; ordinal < std::ssize(gpus); ++ordinal) gpus[ordinal] = describe(ordinal);
  return gpus;
}

std::unique_ptr<Device> open_device(int ordinal, int threads) {
  select(ordinal);
  return std::make_unique<CudaDevice>(ordinal, threads);
}

}  // namespace escrk::kernels::cuda
