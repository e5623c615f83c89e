// The patterns of zeros in a tableau that kernels are compiled for. With one, slopes stay in
// registers and weights in the constant bank. Each has fits(stages), and step(run, count), which
// calls run.stage<Signature>(i) for each of the `count` stages.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/cuda/runtime.cuh"
#include "kernels/stage_plan.hpp"

namespace escrk::kernels::cuda {

/// A kernel's argument.
template <class Real>
struct CompactStages {
  Stage<Real, kSignatureSlots> stages[kMaxStages];
};

template <class Tableau>
struct Unrolled;

template <class... Signatures>
struct Unrolled<StageSignatures<Signatures...>> : StageSignatures<Signatures...> {
  static constexpr bool kInRegisters = true;

  template <class Run>
  ESCRK_ON_GPU static void step(Run& run, int /*count*/) {
    int i = 0;
    (run.template stage<Signatures>(i++), ...);
  }
};

struct Rk547Pattern : Unrolled<Rk547Signatures> {};
struct Rk4Pattern : Unrolled<Rk4Signatures> {};

/// Any number of stages, each of which needs only the slope before it. With `Summed`, the new
/// state needs them all, as in RK4.
template <bool Summed>
struct Chain {
  static constexpr bool kInRegisters = true;
  using Inner = StageSignature<0, Summed ? Keeping::fold : Keeping::none>;
  using Last = StageSignature<Summed ? 1 : 0, Keeping::none>;

  template <class Real>
  static bool fits(const std::vector<Stage<Real>>& stages) {
    return Last::fits(stages.back()) &&
           std::all_of(stages.begin(), stages.end() - 1, [](const Stage<Real>& stage) {
             return stage.terms == 0 && (stage.keep < 0 || (Summed && stage.share != 0));
           });
  }

  template <class Run>
  ESCRK_ON_GPU static void step(Run& run, int count) {
    if constexpr (Summed) run.clear_running_sum();
    run.template stage<Inner>(0);
#pragma unroll 1
    for (int i = 1; i + 1 < count; ++i) run.template stage<Inner>(i);
    run.template stage<Last>(count - 1);
  }
};

struct LowStoragePattern : Chain<false> {};
struct RunningSumPattern : Chain<true> {};

/// Any tableau, by its plan at run time. Slopes are kept in shared memory.
struct AnyPattern {
  static constexpr bool kInRegisters = false;

  template <class Run>
  ESCRK_ON_GPU static void step(Run& run, int count) {
#pragma unroll 1
    for (int i = 0; i < count; ++i) run.template stage<AnySignature>(i);
  }
};

}  // namespace escrk::kernels::cuda
