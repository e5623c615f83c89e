// OpenBLAS and FFTW, loaded on first use. FFTW is under the GPL, and escrk works without it.
#pragma once

#include <cblas.h>
#include <sys/mman.h>

#include <cstdlib>
#include <memory>
#include <mutex>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "kernels/cpu/executor.hpp"
#include "kernels/shared_library.hpp"

namespace escrk::kernels::cpu {

/// y = A x for a square A stored by rows. Our own threads share out the rows, since those of
/// OpenBLAS wait for one another at every call, which is slow when other jobs hold the cores.
class OpenBlasGemv {
 public:
  /// A call that cannot get its buffer tries again for ever, and each concurrent call has its own.
  /// So this claims the first while there is room, and uses one thread unless there is plenty.
  explicit OpenBlasGemv(const Executor& executor) {
    load_without_threads();
    sgemv_ = ESCRK_LOAD(kLibrary, cblas_sgemv, kAdvice);
    dgemv_ = ESCRK_LOAD(kLibrary, cblas_dgemv, kAdvice);
    one_thread_ = hold_to_one_thread();
    [[maybe_unused]] static const bool has_buffer = claim_buffer();
    if (has_room_for_buffers(2 * executor.threads())) executor_ = executor;
  }

  void operator()(Index size, const float* matrix, const float* x, float* y) const {
    multiply(sgemv_, size, matrix, x, y);
  }
  void operator()(Index size, const double* matrix, const double* x, double* y) const {
    multiply(dgemv_, size, matrix, x, y);
  }

 private:
  static constexpr const char* kLibrary = "libopenblas.so.0";
  static constexpr const char* kAdvice = "install OpenBLAS, or choose another solver.operator";

  /// As it loads, OpenBLAS starts a thread for every core unless this variable says otherwise.
  static void load_without_threads() {
    [[maybe_unused]] static const bool loaded = [] {
      require_room_for_buffers(2);  // 0.3.29 takes one as it loads, besides the room for itself
      constexpr const char* kVariable = "OPENBLAS_NUM_THREADS";
      std::optional<std::string> users;
      if (const char* value = std::getenv(kVariable)) users = value;
      setenv(kVariable, "1", 1);
      const bool found = dlopen(kLibrary, RTLD_NOW) != nullptr;
      users ? setenv(kVariable, users->c_str(), 1) : unsetenv(kVariable);
      return found;
    }();
  }

  /// NumPy may use the same library, so the number of threads comes back with the last holder's
  /// end.
  static std::shared_ptr<void> hold_to_one_thread() {
    static std::mutex guard;
    static int holders = 0;
    static int their_threads = 0;
    const auto set_threads = ESCRK_LOAD(kLibrary, openblas_set_num_threads, kAdvice);
    const auto threads = ESCRK_LOAD(kLibrary, openblas_get_num_threads, kAdvice);
    const std::scoped_lock lock(guard);
    if (holders++ == 0) their_threads = threads();
    set_threads(1);
    return {nullptr, [set_threads](void*) {
              const std::scoped_lock lock(guard);
              if (--holders == 0) set_threads(their_threads);
            }};
  }

  static bool has_room_for_buffers(int count) {
    constexpr std::size_t kBytes = 144 << 20;  // 128 MiB, and some to spare
    if (count == 0) return true;
    void* room = mmap(nullptr, kBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (room == MAP_FAILED) return false;
    const bool has_more = has_room_for_buffers(count - 1);
    munmap(room, kBytes);
    return has_more;
  }

  static void require_room_for_buffers(int count) {
    if (has_room_for_buffers(count)) return;
    throw MissingLibrary(
        "OpenBLAS needs up to 330 MiB of address space, which this process may not take; raise "
        "`ulimit -v`, or choose another solver.operator");
  }

  /// OpenBLAS keeps the buffer of a product that is too long for its stack.
  [[nodiscard]] bool claim_buffer() const {
    constexpr blasint kColumns = 4096;
    const std::vector<float> zeros(kColumns);
    require_room_for_buffers(1);
    float result = 0;
    sgemv_(CblasRowMajor, CblasNoTrans, 1, kColumns, 1, zeros.data(), kColumns, zeros.data(), 1, 0,
           &result, 1);
    return true;
  }

  template <class Gemv, class Real>
  void multiply(Gemv gemv, Index size, const Real* matrix, const Real* x, Real* y) const {
    constexpr Index kRows = 128;
    const auto columns = static_cast<blasint>(size);
    executor_.for_each_task(divide_up(size, kRows), [&](Index block, int) {
      const Index first = block * kRows;
      const auto rows = static_cast<blasint>(lesser(kRows, size - first));
      gemv(CblasRowMajor, CblasNoTrans, rows, columns, 1, matrix + first * size, columns, x, 1, 0,
           y + first, 1);
    });
  }

  Executor executor_{1};
  std::shared_ptr<void> one_thread_;
  decltype(&cblas_sgemv) sgemv_ = nullptr;
  decltype(&cblas_dgemv) dgemv_ = nullptr;
};

/// FFTW makes and destroys plans on one thread at a time.
inline std::mutex fftw_planner;

/// A real transform and its inverse. Plans are estimated, never timed, so that they and the
/// results are the same in every run. The few declarations needed are restated here, so that the
/// build does not depend on FFTW.
template <class Real>
class FftwTransform {
 public:
  FftwTransform(Index length, Real* signal, Real* spectrum) {
    constexpr unsigned kEstimate = 1U << 6U;
    const Dimension dimension{length, 1, 1};
    const std::scoped_lock lock(fftw_planner);
    forward_ = {load<Planner>("plan_guru64_dft_r2c")(1, &dimension, 0, nullptr, signal, spectrum,
                                                     kEstimate),
                load<Destroyer>("destroy_plan")};
    backward_ = {load<Planner>("plan_guru64_dft_c2r")(1, &dimension, 0, nullptr, spectrum, signal,
                                                      kEstimate),
                 load<Destroyer>("destroy_plan")};
    if (forward_ && backward_) return;
    destroy_plans();
    throw std::runtime_error("FFTW cannot plan the transform");
  }
  ~FftwTransform() {
    const std::scoped_lock lock(fftw_planner);
    destroy_plans();
  }
  FftwTransform(const FftwTransform&) = delete;
  FftwTransform& operator=(const FftwTransform&) = delete;

  static bool available() {
    try {
      return load<Destroyer>("destroy_plan") != nullptr;
    } catch (const MissingLibrary&) {
      return false;
    }
  }

  void forward(Real* signal, Real* spectrum) const { r2c_(forward_.get(), signal, spectrum); }
  void backward(Real* spectrum, Real* signal) const { c2r_(backward_.get(), spectrum, signal); }

  /// A thread for each column.
  template <class Function>
  static void for_columns(const Executor& executor, int count, const Function& f) {
    executor.for_each_task(count,
                           [&](Index column, int) { f(static_cast<int>(column), Executor(1)); });
  }

 private:
  struct Dimension {
    std::ptrdiff_t length, input_stride, output_stride;
  };
  using Planner = void* (*)(int, const Dimension*, int, const Dimension*, Real*, Real*, unsigned);
  using Executer = void (*)(void*, Real*, Real*);
  using Destroyer = void (*)(void*);

  void destroy_plans() {
    forward_.reset();
    backward_.reset();
  }

  template <class Pointer>
  static Pointer load(const std::string& function) {
    const std::string suffix = sizeof(Real) == 4 ? "f" : "";
    return load_symbol<Pointer>("libfftw3" + suffix + ".so.3",
                                ("fftw" + suffix + "_" + function).c_str(),
                                "install FFTW 3, or choose another solver.operator");
  }

  Executer r2c_ = load<Executer>("execute_dft_r2c");
  Executer c2r_ = load<Executer>("execute_dft_c2r");
  std::unique_ptr<void, Destroyer> forward_{nullptr, nullptr};
  std::unique_ptr<void, Destroyer> backward_{nullptr, nullptr};
};

}  // namespace escrk::kernels::cpu
