#include "kernels/cpu/hardware.hpp"

#include <unistd.h>

#include <algorithm>
#include <fstream>

#include "kernels/stopwatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/hardware.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace escrk::kernels::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// Runs enough independent chains to fill the pipelines, and returns the scalar operations done.
template <class Real, bool Divide>
double run_chains(Index rounds, double* sink) {
  constexpr int kChains = 12;
  const hn::ScalableTag<Real> tag;
  const auto factor = hn::Set(tag, static_cast<Real>(0.7 + *sink));
  hn::Vec<decltype(tag)> chains[kChains];
  for (int i = 0; i < kChains; ++i) chains[i] = hn::Set(tag, static_cast<Real>(1.3 + i));
  for (Index round = 0; round < rounds; ++round) {
#pragma GCC unroll 12
    for (auto& chain : chains) chain = Divide ? factor / chain : hn::MulAdd(chain, factor, factor);
  }
  for (const auto& chain : chains) *sink += hn::GetLane(hn::SumOfLanes(tag, chain));
  return static_cast<double>(rounds * kChains) * static_cast<double>(hn::Lanes(tag));
}

double exercise(Precision precision, bool divide, Index rounds, double* sink) {
  if (precision == Precision::single) {
    return divide ? run_chains<float, true>(rounds, sink) : run_chains<float, false>(rounds, sink);
  }
  return divide ? run_chains<double, true>(rounds, sink) : run_chains<double, false>(rounds, sink);
}

/// Reads four streams at once, which is what it takes to saturate a core's memory queue.
double read_all(const double* values, Index count) {
  const hn::ScalableTag<double> tag;
  const auto lanes = static_cast<Index>(hn::Lanes(tag));
  const Index quarter = count / 4 / lanes * lanes;
  auto sum = hn::Zero(tag);
  for (const double* at = values; at < values + quarter; at += lanes) {
    sum = sum + ((hn::LoadU(tag, at) + hn::LoadU(tag, at + quarter)) +
                 (hn::LoadU(tag, at + 2 * quarter) + hn::LoadU(tag, at + 3 * quarter)));
  }
  return hn::GetLane(hn::SumOfLanes(tag, sum));
}

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace escrk::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace escrk::kernels::cpu {

HWY_EXPORT(exercise);
HWY_EXPORT(read_all);
HWY_EXPORT(target_name);

Caches detect_caches() {
  const auto query = [](int name, Index fallback) {
    const Index bytes = sysconf(name);
    return bytes > 0 ? bytes : fallback;
  };
  return {query(_SC_LEVEL1_DCACHE_SIZE, 32 << 10), query(_SC_LEVEL2_CACHE_SIZE, 512 << 10)};
}

std::string processor_name() {
  std::ifstream info("/proc/cpuinfo");
  for (std::string line; std::getline(info, line);) {
    if (line.starts_with("model name")) return line.substr(line.find(':') + 2);
  }
  return "unknown CPU";
}

std::string vector_target() {
  const std::string name = HWY_DYNAMIC_DISPATCH(target_name)();
  return name.starts_with("AVX3") ? "AVX-512" : name;
}

Ceilings measure_ceilings(Device& device, const Executor& executor, Precision precision) {
  const int threads = executor.threads();
  std::vector<double> sinks(threads);
  const auto rate = [&](bool divide, Index rounds) {
    std::vector<double> operations(threads);
    const double seconds = best_seconds([&] {
      executor.for_each_task(threads, [&](Index task, int) {
        sinks[task] = 0;
        operations[task] = HWY_DYNAMIC_DISPATCH(exercise)(precision, divide, rounds, &sinks[task]);
      });
    });
    return operations[0] * threads / seconds;
  };

  const Index share = std::max<Index>((64 << 20) / threads, 4 << 20);  // beyond any cache
  const Array<double> values(device, share * threads);
  executor.for_each(values.size(), [data = values.data()](Index i) { data[i] = 1; });
  const double seconds = best_seconds([&] {
    executor.for_each_task(threads, [&](Index task, int) {
      sinks[task] = HWY_DYNAMIC_DISPATCH(read_all)(values.data() + task * share, share);
    });
  });
  return {static_cast<double>(values.size()) * sizeof(double) / seconds, rate(false, 8'000'000),
          rate(true, 300'000)};
}

}  // namespace escrk::kernels::cpu
#endif
