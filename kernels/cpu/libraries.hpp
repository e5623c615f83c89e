// OpenBLAS and FFTW, loaded on first use. FFTW is under the GPL, and escrk works without it.
#pragma once

#include <cblas.h>

#include <memory>

#include "kernels/cpu/executor.hpp"
#include "kernels/shared_library.hpp"

namespace escrk::kernels::cpu {

/// y = A x for a symmetric A stored in full.
class OpenBlasGemv {
 public:
  explicit OpenBlasGemv(const Executor& executor) {
    ESCRK_LOAD(kLibrary, openblas_set_num_threads, kAdvice)(executor.threads());
  }

  void operator()(Index size, const float* matrix, const float* x, float* y) const {
    const auto n = static_cast<blasint>(size);
    sgemv_(CblasRowMajor, CblasNoTrans, n, n, 1, matrix, n, x, 1, 0, y, 1);
  }
  void operator()(Index size, const double* matrix, const double* x, double* y) const {
    const auto n = static_cast<blasint>(size);
    dgemv_(CblasRowMajor, CblasNoTrans, n, n, 1, matrix, n, x, 1, 0, y, 1);
  }

 private:
  static constexpr const char* kLibrary = "libopenblas.so.0";
  static constexpr const char* kAdvice = "install OpenBLAS, or choose another solver.operator";
  decltype(&cblas_sgemv) sgemv_ = ESCRK_LOAD(kLibrary, cblas_sgemv, kAdvice);
  decltype(&cblas_dgemv) dgemv_ = ESCRK_LOAD(kLibrary, cblas_dgemv, kAdvice);
};

/// A real transform and its inverse. Plans are estimated, never timed, so that they and the
/// results are the same in every run. The few declarations needed are restated here, so that the
/// build does not depend on FFTW.
template <class Real>
class FftwTransform {
 public:
  FftwTransform(Index length, Real* signal, Real* spectrum) {
    constexpr unsigned kEstimate = 1U << 6U;
    const Dimension dimension{length, 1, 1};
    forward_ = {load<Planner>("plan_guru64_dft_r2c")(1, &dimension, 0, nullptr, signal, spectrum,
                                                     kEstimate),
                load<Destroyer>("destroy_plan")};
    backward_ = {load<Planner>("plan_guru64_dft_c2r")(1, &dimension, 0, nullptr, spectrum, signal,
                                                      kEstimate),
                 load<Destroyer>("destroy_plan")};
    if (!forward_ || !backward_) throw std::runtime_error("FFTW cannot plan the transform");
  }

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
