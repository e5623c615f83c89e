// The kernels of two and three dimensions. A thread takes one point of a row at a time, and the
// lanes of a warp take consecutive points, so that every access is coalesced.
#pragma once

#include <limits>

#include "kernels/cuda/thread_math.cuh"
#include "kernels/maxwell/stencil.hpp"
#include "kernels/maxwell/terms.hpp"
#include "kernels/yee/passes.hpp"
#include "kernels/yee/transfers.hpp"

namespace escrk::kernels::cuda {

template <std::floating_point Real>
ESCRK_ON_GPU bool any_beyond(Real value, Real limit) {
  return value > limit || value < -limit;
}

template <std::floating_point Real>
ESCRK_ON_GPU Real where_beyond(Real test, Real limit, Real value) {
  return any_beyond(test, limit) ? value : 0;
}

template <std::floating_point Real>
ESCRK_ON_GPU Real nan_unless_positive(Real test, Real value) {
  return test > 0 ? value : std::numeric_limits<Real>::quiet_NaN();
}

/// A thread's strip is one cell.
template <class Real>
struct ThreadStrip {
  static constexpr bool kHasRows = false;

  struct Cell {
    const ThreadStrip& strip;

    [[nodiscard]] ESCRK_ON_GPU Real splat(Real value) const { return value; }
    [[nodiscard]] ESCRK_ON_GPU Real load(const yee::Rows<Real>& rows) const {
      return __ldg(rows.first + strip.index);
    }
    [[nodiscard]] ESCRK_ON_GPU Real reload(const yee::Rows<Real>& rows) const {
      return __ldcg(rows.first + strip.index);
    }
    ESCRK_ON_GPU void store(const yee::Rows<Real>& rows, Real value) const {
      __stcg(rows.first + strip.index, value);
    }
    ESCRK_ON_GPU void prefetch(const yee::Rows<Real>& /*rows*/) const {}
    [[nodiscard]] ESCRK_ON_GPU Real value_of(const yee::Line<Real>& line) const {
      return line.values[line.axis == strip.axis ? strip.index
                         : line.axis < 0         ? 0
                         : line.axis == 0        ? strip.x
                                                 : strip.y];
    }
  };

  template <int Width, bool Prefetches = true, class Body>
  ESCRK_ON_GPU void for_each(const Body& body) const {
    body(Cell{*this});
  }

  Index x;
  Index y;
  Index index;  ///< in the row
  int axis;
};

#define ESCRK_EQUATION ESCRK_ON_GPU
#define ESCRK_LOOP_BODY
#include "kernels/maxwell/equations.inc"
#include "kernels/yee/rows.inc"

#include "kernels/yee/curl.inc"
#include "kernels/yee/nodes.inc"
#include "kernels/yee/terms.inc"
#undef ESCRK_LOOP_BODY
#undef ESCRK_EQUATION

/// How blocks cover a box. A block has a warp for each of kRows neighbouring rows, and marches
/// through kPlanes planes, so that most of a stencil's points are in its L1 cache.
struct Bricks {
  static constexpr int kRows = 8;
  static constexpr int kPlanes = 8;
  static constexpr int kThreads = kRows * kWarp;

  Bricks(const yee::Box& box, int dimensions)
      : box(box),
        axis(dimensions - 1),
        first(box.from[axis] - wrap(box.from[axis], 8)),
        along_row(static_cast<unsigned>(divide_up(box.to[axis] - first, kWarp))),
        across_rows(axis == 2 ? static_cast<unsigned>(divide_up(box.size(1), kRows)) : 1) {}

  /// In two dimensions, a block's rows are planes too.
  [[nodiscard]] ESCRK_POINTWISE int depth() const { return axis == 2 ? kPlanes : kPlanes * kRows; }
  [[nodiscard]] LaunchSize launch_size() const {
    return {Index{along_row} * across_rows * divide_up(box.size(0), depth()), kThreads};
  }

  /// Calls f(x, y, index in the row) for this thread's points.
  template <class Function>
  ESCRK_ON_GPU void for_each(const Function& f) const {
    const unsigned warp = threadIdx.x / kWarp;
    const Index index = first + Index{blockIdx.x % along_row} * kWarp + threadIdx.x % kWarp;
    if (index < box.from[axis] || index >= box.to[axis]) return;
    const unsigned rest = blockIdx.x / along_row;
    const Index y = axis == 2 ? box.from[1] + Index{rest % across_rows} * kRows + warp : 0;
    if (axis == 2 && y >= box.to[1]) return;
    const Index start = box.from[0] + Index{rest / across_rows} * depth();
    const Index end = lesser(start + depth(), box.to[0]);
    for (Index x = axis == 2 ? start : start + warp; x < end; x += depth() / kPlanes)
      f(x, y, index);
  }

  yee::Box box;
  int axis;
  Index first;  ///< aligned, so that a warp's points fill whole sectors
  unsigned along_row;
  unsigned across_rows;
};

/// The blocks that should fit on a multiprocessor. Left to guess, ptxas spills in the small terms.
template <class Pass>
inline constexpr int kResidentBlocks = requires(Pass pass) { pass.tally; } ? 2 : 0;

template <class Real, class Pass>
__global__ void __launch_bounds__(Bricks::kThreads, kResidentBlocks<Pass>)
    yee_pass_kernel(const __grid_constant__ Pass pass, const __grid_constant__ Bricks bricks) {
  bricks.for_each([&](Index x, Index y, Index index) {
    apply(pass, ThreadStrip<Real>{x, y, index, bricks.axis});
  });
}

inline constexpr int kReducingThreads = 256;

/// A block for each plane.
template <class Real>
__global__ void __launch_bounds__(kReducingThreads)
    yee_reduction_kernel(const __grid_constant__ yee::Reduction<Real> reduction, yee::Box box) {
  const Index x = box.from[0] + blockIdx.x;
  const Index length = box.size(2);
  yee::Totals mine;
  for (Index point = threadIdx.x; point < box.size(1) * length; point += kReducingThreads) {
    const Index y = box.from[1] + point / length;
    const Index z = box.from[2] + point % length;
    const double product =
        double{__ldg(reduction.a.at(x, y) + z)} * __ldg(reduction.b.at(x, y) + z);
    const double weight = reduction.weight(0, x) * reduction.weight(1, y) * reduction.weight(2, z);
    mine.add({weight * product, product, product});
  }
  auto* totals = static_cast<yee::Totals*>(dynamic_shared_memory());
  totals[threadIdx.x] = mine;
  for (unsigned half = kReducingThreads / 2; half > 0; half /= 2) {
    __syncthreads();
    if (threadIdx.x < half) totals[threadIdx.x].add(totals[threadIdx.x + half]);
  }
  if (threadIdx.x == 0) reduction.planes[x].add(totals[0]);
}

}  // namespace escrk::kernels::cuda
