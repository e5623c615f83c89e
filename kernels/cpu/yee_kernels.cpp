// The CPU's kernels for two and three dimensions.

#include <type_traits>
#include <variant>

#include "kernels/cpu/executor.hpp"
#include "kernels/cpu/hardware.hpp"
#include "kernels/yee/kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/yee_kernels.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/yee_rows-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace escrk::kernels::cpu::HWY_NAMESPACE {

using yee::Box;

/// A strip is long enough to repay finding its rows, and short enough that they stay in L1 from one
/// component to the next.
template <class Real, class Pass>
HWY_NOINLINE void apply_to_rows(const Pass& pass, const Box& box, int dimensions,
                                yee::Planes planes) {
  constexpr Index kStripCells = 512;
  const int axis = dimensions - 1;
  const Index from = box.from[axis] - wrap(box.from[axis], kLanes<Real>);
  const bool is_single =
      std::is_same_v<Pass, yee::RowImages<Real>> || (axis == 1 && planes == yee::Planes::in_rings);
  const Index strip = is_single ? 1 : divide_up(kStripCells, greater<Index>(box.size(axis), 1));
  const int across = axis - 1;
  for (Index x = box.from[0]; x < (axis == 2 ? box.to[0] : box.from[0] + 1); ++x) {
    for (Index row = box.from[across]; row < box.to[across]; row += strip) {
      apply(pass, VectorStrip<Real>{axis == 2 ? x : row, axis == 2 ? row : 0,
                                    lesser(strip, box.to[across] - row), from, box.to[axis], axis});
    }
  }
}

template <class Function>
void for_each_point(const Function& f, const Box& box) {
  for (Index x = box.from[0]; x < box.to[0]; ++x) {
    for (Index y = box.from[1]; y < box.to[1]; ++y) {
      for (Index z = box.from[2]; z < box.to[2]; ++z) f(x, y, z);
    }
  }
}

template <class Real>
void apply_to_rows(const yee::ImagesInRows<Real>& images, const Box& box, int /*dimensions*/,
                   yee::Planes /*planes*/) {
  for_each_point(images, box);
}

template <class Real>
yee::Totals totals_of_row(const Real* a, const Real* b, Index from, Index to) {
  constexpr int kChains = 8;
  double sums[kChains] = {};
  double least[kChains] = {};
  double greatest[kChains] = {};
  const auto add = [&](int chain, Index at) HWY_ATTR {
    const double product = double{a[at]} * b[at];
    sums[chain] += product;
    least[chain] = lesser(least[chain], product);
    greatest[chain] = greater(greatest[chain], product);
  };
  for (; from + kChains <= to; from += kChains) {
    for (int chain = 0; chain < kChains; ++chain) add(chain, from + chain);
  }
  for (; from < to; ++from) add(0, from);
  yee::Totals totals;
  for (int chain = 0; chain < kChains; ++chain)
    totals.add({sums[chain], least[chain], greatest[chain]});
  return totals;
}

template <class Real>
class YeeKernels final : public yee::Kernels<Real> {
 public:
  YeeKernels(int dimensions, int threads) : dimensions_(dimensions), executor_(threads) {}

  [[nodiscard]] yee::Tiling tiling() const override {
    return {dimensions_ == 2 ? 2048 : 512, 32, 1024, executor_.threads()};
  }

  void share(Index count, const std::function<void(Index, int)>& task) const override {
    executor_.for_each_task(count, task);
  }

  void run(const yee::Pass<Real>& pass, const Box& box, yee::Planes planes) const override {
    std::visit([&](const auto& one) { apply_to_rows<Real>(one, box, dimensions_, planes); }, pass);
  }

  void run(const yee::Sampling<Real>& sampling) const override {
    const auto& [x, y, z] = sampling.combs;
    for_each_point(sampling, {{}, {x.count, y.count, z.count}});
  }

  void run(const yee::Transform<Real>& transform) const override {
    const hn::ScalableTag<Real> tag;
    const auto [all_sums, samples, phases, count, width] = transform;
    for (Index n = 0; n < count; ++n) {
      Real* sums = all_sums + n * width;
      const Real sample = samples[n];
      Index m = 0;
      for (; m + kLanes<Real> <= width; m += kLanes<Real>) {
        hn::StoreU(hn::LoadU(tag, sums + m) + hn::Set(tag, sample) * hn::LoadU(tag, phases + m),
                   tag, sums + m);
      }
      for (; m < width; ++m) sums[m] += sample * phases[m];
    }
  }

  void run(const yee::Reduction<Real>& reduction, const Box& box) const override {
    const int axis = dimensions_ - 1;
    const Box rows = box.along(axis, 0, 1);
    for (Index x = rows.from[0]; x < rows.to[0]; ++x) {
      for (Index y = rows.from[1]; y < rows.to[1]; ++y) {
        const Real* a = reduction.a.at(x, y);
        const Real* b = reduction.b.at(x, y);
        yee::Totals row = totals_of_row(a, b, box.from[axis], box.to[axis]);
        for (const Index end : reduction.ends[axis]) {
          if (end >= box.from[axis] && end < box.to[axis]) row.sum -= double{a[end]} * b[end] / 2;
        }
        row.sum *= reduction.weight(0, x) * (axis == 2 ? reduction.weight(1, y) : 1);
        reduction.planes[x].add(row);
      }
    }
  }

 private:
  int dimensions_;
  Executor executor_;
};

yee::Kernels<float>* new_single_yee(int dimensions, int threads) {
  return new YeeKernels<float>(dimensions, threads);
}

yee::Kernels<double>* new_double_yee(int dimensions, int threads) {
  return new YeeKernels<double>(dimensions, threads);
}

}  // namespace escrk::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace escrk::kernels::cpu {
namespace {

HWY_EXPORT(new_single_yee);
HWY_EXPORT(new_double_yee);

template <class Real>
yee::Kernels<Real>* new_yee_kernels(int dimensions, int threads) {
  if constexpr (sizeof(Real) == 4) {
    return HWY_DYNAMIC_DISPATCH(new_single_yee)(dimensions, threads);
  } else {
    return HWY_DYNAMIC_DISPATCH(new_double_yee)(dimensions, threads);
  }
}

}  // namespace
}  // namespace escrk::kernels::cpu

namespace escrk::kernels::yee {

template <class Real>
std::unique_ptr<Kernels<Real>> make_cpu_kernels(int dimensions, int threads) {
  return std::unique_ptr<Kernels<Real>>(cpu::new_yee_kernels<Real>(dimensions, threads));
}

template std::unique_ptr<Kernels<float>> make_cpu_kernels(int, int);
template std::unique_ptr<Kernels<double>> make_cpu_kernels(int, int);

}  // namespace escrk::kernels::yee
#endif
