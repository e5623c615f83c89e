// Measures what the GPU can do at best.
#pragma once

#include "kernels/cuda/executor.cuh"
#include "kernels/device.hpp"
#include "kernels/stopwatch.hpp"

namespace escrk::kernels::cuda {

/// Independent chains of one operation, enough to fill the pipelines.
template <class Real, bool Divide>
struct RunChains {
  static constexpr int kChains = 8;
  static constexpr int kRounds = Divide ? 64 : 1024;
  Real* sink;
  Real factor;

  ESCRK_POINTWISE void operator()(Index i) const {
    Real chains[kChains];
    ESCRK_UNROLL
    for (int c = 0; c < kChains; ++c) chains[c] = factor + static_cast<Real>(i % 7 + c);
    for (int round = 0; round < kRounds; ++round) {
      ESCRK_UNROLL
      for (Real& chain : chains) chain = Divide ? factor / chain : mul_add(chain, factor, factor);
    }
    Real sum = 0;
    ESCRK_UNROLL
    for (const Real chain : chains) sum += chain;
    sink[i] = sum;
  }
};

inline Ceilings measure_ceilings(Device& device, const Executor& executor, Precision precision) {
  const auto seconds = [&](auto work) {
    return best_seconds([&] {
      work();
      device.synchronize();
    });
  };
  const auto bytes = static_cast<Index>(lesser(device.free_bytes() / 4, 1e9));
  const Array<char> from(device, bytes);
  const Array<char> to(device, bytes);
  const double bandwidth =
      2 * static_cast<double>(bytes) / seconds([&] { device.copy(to.data(), from.data(), bytes); });

  return with_real(precision, [&]<class Real>(Real) {
    const Array<Real> sink(device, Index{32768} * executor.multiprocessors());
    const auto rate = [&]<class Chains>(Chains chains) {
      return static_cast<double>(sink.size()) * Chains::kChains * Chains::kRounds /
             seconds([&] { executor.for_each(sink.size(), chains); });
    };
    const auto factor = static_cast<Real>(0.7);
    return Ceilings{bandwidth, rate(RunChains<Real, false>{sink.data(), factor}),
                    rate(RunChains<Real, true>{sink.data(), factor})};
  });
}

}  // namespace escrk::kernels::cuda
