#include "benchmarks/peers/kerr.hpp"

#ifdef ESCRK_HAS_SUNDIALS
#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_serial.h>

#include <algorithm>
#include <stdexcept>

#include <escrk/tableau.hpp>

namespace escrk::benchmarks {
namespace {

// A distribution builds SUNDIALS for any CPU, so the vector operations of a step are supplied here,
// in one vectorised pass each.

int linear_combination(int count, double* weights, N_Vector* terms, N_Vector result) {
  constexpr sunindextype kRun = 512;
  for (sunindextype first = 0; first < NV_LENGTH_S(result); first += kRun) {
    const sunindextype size = std::min(kRun, NV_LENGTH_S(result) - first);
    double sums[kRun] = {};
    for (int term = 0; term < count; ++term) {
      const double* values = NV_DATA_S(terms[term]) + first;
      for (sunindextype i = 0; weights[term] != 0 && i < size; ++i)
        sums[i] += weights[term] * values[i];
    }
    std::copy_n(sums, size, NV_DATA_S(result) + first);
  }
  return 0;
}

void scale(double factor, N_Vector from, N_Vector to) {
  std::transform(NV_DATA_S(from), NV_DATA_S(from) + NV_LENGTH_S(to), NV_DATA_S(to),
                 [=](double value) { return factor * value; });
}

void fill(double value, N_Vector to) { std::fill_n(NV_DATA_S(to), NV_LENGTH_S(to), value); }

void check(int status) {
  if (status < 0) throw std::runtime_error("ARKODE failed with status " + std::to_string(status));
}

class Arkode final : public KerrPeer {
 public:
  Arkode(std::vector<double> state, double chi3, double dt)
      : state_(std::move(state)), chi3_(chi3) {
    check(SUNContext_Create(nullptr, &context_));
    vector_ = N_VMake_Serial(static_cast<sunindextype>(state_.size()), state_.data(), context_);
    vector_->ops->nvlinearcombination = linear_combination;
    vector_->ops->nvscale = scale;
    vector_->ops->nvconst = fill;
    const auto rhs = [](double, N_Vector u, N_Vector slope, void* chi3) {
      kerr_slope(NV_DATA_S(u), NV_DATA_S(slope), NV_LENGTH_S(u) / 2, *static_cast<double*>(chi3));
      return 0;
    };
    memory_ = ERKStepCreate(rhs, 0, vector_, context_);

    FixedTableau<5> method = rk547;
    double times[] = {0, method.c(1), method.c(2), method.c(3), method.c(4)};
    ARKodeButcherTable table =
        ARKodeButcherTable_Create(5, 4, 0, times, method.a[0], method.b, nullptr);
    check(ERKStepSetTable(memory_, table));
    ARKodeButcherTable_Free(table);
    check(ERKStepSetUserData(memory_, &chi3_));
    check(ERKStepSetFixedStep(memory_, dt));
    // The cheapest dense output: Hermite's would cost more evaluations and copies.
    check(ERKStepSetInterpolantType(memory_, ARK_INTERP_LAGRANGE));
    check(ERKStepSetInterpolantDegree(memory_, 1));
  }

  ~Arkode() override {
    ERKStepFree(&memory_);
    N_VDestroy(vector_);
    SUNContext_Free(&context_);
  }
  Arkode(const Arkode&) = delete;
  Arkode& operator=(const Arkode&) = delete;

  void advance(std::ptrdiff_t steps) override {
    double t = 0;
    for (std::ptrdiff_t step = 0; step < steps; ++step)
      check(ERKStepEvolve(memory_, 1e9, vector_, &t, ARK_ONE_STEP));
  }
  [[nodiscard]] const double* state() const override { return state_.data(); }

 private:
  std::vector<double> state_;
  double chi3_;
  SUNContext context_ = nullptr;
  N_Vector vector_ = nullptr;
  void* memory_ = nullptr;
};

}  // namespace

std::unique_ptr<KerrPeer> make_arkode(std::vector<double> state, double chi3, double dt) {
  return std::make_unique<Arkode>(std::move(state), chi3, dt);
}

}  // namespace escrk::benchmarks
#else
std::unique_ptr<escrk::benchmarks::KerrPeer> escrk::benchmarks::make_arkode(std::vector<double>,
                                                                            double, double) {
  return nullptr;
}
#endif
