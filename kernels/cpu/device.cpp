#include "kernels/cpu/device.hpp"

#include <sys/mman.h>

#include <cstdlib>
#include <cstring>

#include "kernels/array_ops.hpp"
#include "kernels/cpu/bond_products.hpp"
#include "kernels/cpu/libraries.hpp"
#include "kernels/cpu/maxwell_fused.hpp"
#include "kernels/maxwell/staged_kernels.hpp"
#include "kernels/peridynamics/make_operator.hpp"

namespace escrk::kernels::cpu {
namespace {

struct BondBackend : BondProducts {
  using Gemv = OpenBlasGemv;
  template <class Real>
  using Transform = FftwTransform<Real>;
};

class CpuDevice final : public Device {
 public:
  CpuDevice(int threads, Caches caches) : executor_(threads), caches_(caches) {}

  [[nodiscard]] bool is_gpu() const override { return false; }
  [[nodiscard]] std::string hardware() const override {
    return processor_name() + ", " + vector_target();
  }
  [[nodiscard]] int threads() const override { return executor_.threads(); }
  [[nodiscard]] double free_bytes() const override { return 0; }
  [[nodiscard]] bool has_fft(Precision precision) const override {
    return with_real(precision, []<class Real>(Real) { return FftwTransform<Real>::available(); });
  }

  /// Large arrays get huge pages, and each thread touches its share first, so that they spread
  /// over the memory of all sockets and no page fault falls inside a step.
  void* allocate(std::size_t bytes, Memory /*memory*/) override {
    constexpr Index kHugePage = 2 << 20;
    const auto size = static_cast<Index>(bytes);
    void* data = nullptr;
    if (posix_memalign(&data, size < kHugePage ? 64 : kHugePage, bytes) != 0)
      throw std::bad_alloc();
    if (size >= kHugePage) madvise(data, bytes, MADV_HUGEPAGE);
    executor_.for_each_task(divide_up(size, kHugePage), [&](Index page, int) {
      std::memset(static_cast<char*>(data) + page * kHugePage, 0,
                  lesser(kHugePage, size - page * kHugePage));
    });
    return data;
  }
  [[nodiscard]] Release releaser(Memory /*memory*/) const override { return std::free; }

  void copy(void* to, const void* from, std::size_t bytes) override {
    if (bytes > 0) std::memcpy(to, from, bytes);
  }
  void copy(const StridedCopy& strided) override { copy_strided(executor_, strided); }
  void synchronize() override {}
  void download_aside(void* to, const void* from, std::size_t bytes) override {
    copy(to, from, bytes);
  }

  double sum(const double* terms, Index count) override {
    return sum_exactly(executor_, terms, count);
  }
  Ceilings measure_ceilings(Precision precision) override {
    return cpu::measure_ceilings(*this, executor_, precision);
  }

  std::unique_ptr<maxwell::Kernels<float>> make_maxwell(const maxwell::Model<float>& model,
                                                        maxwell::Path path) override {
    return maxwell_kernels(model, path);
  }
  std::unique_ptr<maxwell::Kernels<double>> make_maxwell(const maxwell::Model<double>& model,
                                                         maxwell::Path path) override {
    return maxwell_kernels(model, path);
  }
  std::unique_ptr<peridynamics::Operator<float>> make_operator(const peridynamics::Bonds& bonds,
                                                               peridynamics::OperatorKind kind,
                                                               float /*tag*/) override {
    return peridynamics::make_operator<float, BondBackend>(*this, executor_, bonds, kind);
  }
  std::unique_ptr<peridynamics::Operator<double>> make_operator(const peridynamics::Bonds& bonds,
                                                                peridynamics::OperatorKind kind,
                                                                double /*tag*/) override {
    return peridynamics::make_operator<double, BondBackend>(*this, executor_, bonds, kind);
  }

 private:
  template <class Real>
  std::unique_ptr<maxwell::Kernels<Real>> maxwell_kernels(const maxwell::Model<Real>& model,
                                                          maxwell::Path path) {
    if (path == maxwell::Path::staged) {
      return std::make_unique<maxwell::StagedKernels<Real, Executor>>(*this, executor_, model);
    }
    return std::make_unique<FusedMaxwell<Real>>(*this, executor_, model, caches_);
  }

  Executor executor_;
  Caches caches_;
};

}  // namespace

std::unique_ptr<Device> open_device(int threads, Caches caches) {
  return std::make_unique<CpuDevice>(threads, caches);
}

}  // namespace escrk::kernels::cpu
