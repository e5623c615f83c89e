// The consecutive cells that a block of threads holds, `Cells` in each thread, and how they pass
// through shared memory: from and to global memory, and between neighbouring threads.
#pragma once

#include "kernels/cuda/thread_math.cuh"

namespace escrk::kernels::cuda {

/// An array in global memory that the kernel does not write.
template <class Real>
struct ReadOnly {
  const Real* values;
  ESCRK_ON_GPU Real operator[](Index i) const { return __ldg(values + i); }
};

/// `Radius` is the stencil's. `Threads` is 0 if only the launch knows it.
template <class Real, int Cells, int Radius, int Threads>
class Segment {
  /// A thread shows its neighbours this many values of each field.
  static constexpr int kShown = lesser(Cells, 2 * Radius - 1);
  /// The threads beyond each end that the stencil reads. Their rubbish spoils only the halo.
  static constexpr int kBeyond = static_cast<int>(divide_up(Radius, Cells));

 public:
  using Value = Bundle<Real, Cells>;
  /// A thread's cells, with what the stencil needs on both sides.
  using Neighbourhood = Bundle<Real, Cells + 2 * Radius - 1>;

  /// The values of shared memory that it takes.
  ESCRK_POINTWISE static constexpr int size(int threads) {
    const int to_trade = 4 * kShown * (threads + 2 * kBeyond);
    const int to_transpose = Cells == 1 ? 0 : 2 * skewed(Cells * threads);
    return static_cast<int>(divide_up(greater(to_trade, to_transpose), 2) * 2);
  }

  /// The block stores cells [first, last), and needs `halo` more on each side.
  ESCRK_ON_GPU Segment(Real* shared, Index first, Index last, int halo)
      : shared_(shared),
        origin_(first - halo),
        halo_(halo),
        needed_(static_cast<int>(last - first) + 2 * halo) {}

  [[nodiscard]] ESCRK_ON_GPU static int thread() { return static_cast<int>(threadIdx.x); }
  [[nodiscard]] ESCRK_ON_GPU static int threads() {
    return Threads > 0 ? Threads : static_cast<int>(blockDim.x);
  }
  /// This thread's first.
  [[nodiscard]] ESCRK_ON_GPU Index cell() const { return origin_ + thread() * Cells; }

  /// Consecutive threads read consecutive cells, so that the loads coalesce. Where the segment
  /// overhangs what is needed, it repeats the last cell.
  template <class First, class Second>
  [[nodiscard]] ESCRK_ON_GPU Pair<Value> load(const First& first, const Second& second) const {
    Pair<Value> values;
    ESCRK_UNROLL
    for (int c = 0; c < Cells; ++c) {
      const Index cell = origin_ + lesser(c * threads() + thread(), needed_ - 1);
      values.first[c] = first[cell];
      values.second[c] = second[cell];
    }
    return transpose(values, threads(), 1, 1, Cells);
  }

  /// `second` may be null.
  ESCRK_ON_GPU void store(const Pair<Value>& mine, Real* first, Real* second) const {
    const Pair<Value> values = transpose(mine, 1, Cells, threads(), 1);
    ESCRK_UNROLL
    for (int c = 0; c < Cells; ++c) {
      const int place = c * threads() + thread();
      if (place < halo_ || place >= needed_ - halo_) continue;
      __stcg(first + origin_ + place, values.first[c]);
      if (second) __stcg(second + origin_ + place, values.second[c]);
    }
  }

  /// Gives the first field Radius - 1 cells on the left and Radius on the right, and the second
  /// the reverse. Two sets of edges are used in turn, so that one barrier is enough.
  ESCRK_ON_GPU Pair<Neighbourhood> trade(const Pair<Value>& mine) {
    Real* first = shared_ + set_ + kBeyond + thread();
    Real* second = first + kShown * row_size();
    set_ = 2 * kShown * row_size() - set_;
    show<Radius>(mine.first, first);
    show<Radius - 1>(mine.second, second);
    __syncthreads();
    return {surround<Radius>(mine.first, first), surround<Radius - 1>(mine.second, second)};
  }

 private:
  /// A gap after every 128 bytes spreads a stride of `Cells` over all the banks.
  ESCRK_POINTWISE static constexpr int skewed(int place) {
    return place + place / static_cast<int>(128 / sizeof(Real));
  }
  [[nodiscard]] ESCRK_ON_GPU static int row_size() { return threads() + 2 * kBeyond; }

  /// Value c goes to place c from_c + thread from_thread, and is then taken from the like with
  /// `to`.
  ESCRK_ON_GPU Pair<Value> transpose(Pair<Value> values, int from_c, int from_thread, int to_c,
                                     int to_thread) const {
    if constexpr (Cells > 1) {
      Real* second = shared_ + skewed(Cells * threads());
      __syncthreads();
      ESCRK_UNROLL
      for (int c = 0; c < Cells; ++c) {
        shared_[skewed(c * from_c + thread() * from_thread)] = values.first[c];
        second[skewed(c * from_c + thread() * from_thread)] = values.second[c];
      }
      __syncthreads();
      ESCRK_UNROLL
      for (int c = 0; c < Cells; ++c) {
        values.first[c] = shared_[skewed(c * to_c + thread() * to_thread)];
        values.second[c] = second[skewed(c * to_c + thread() * to_thread)];
      }
      __syncthreads();
    }
    return values;
  }

  /// The row that shows cell c, when neighbours read `Right` cells to their right; else -1.
  template <int Right>
  ESCRK_ON_GPU static constexpr int row_of(int c) {
    const int hidden = Cells - kShown;
    return c < Right ? c : (c - hidden >= Right ? c - hidden : -1);
  }

  template <int Right>
  ESCRK_ON_GPU static void show(const Value& mine, Real* edges) {
    ESCRK_UNROLL
    for (int c = 0; c < Cells; ++c) {
      if (row_of<Right>(c) >= 0) edges[row_of<Right>(c) * row_size()] = mine[c];
    }
  }

  template <int Right>
  ESCRK_ON_GPU static Neighbourhood surround(const Value& mine, const Real* edges) {
    constexpr int kLeft = 2 * Radius - 1 - Right;
    Neighbourhood values;
    ESCRK_UNROLL
    for (int i = 0; i < kLeft + Cells + Right; ++i) {
      const int shifted = i - kLeft + kBeyond * Cells;
      const int owner = shifted / Cells - kBeyond;
      const int c = shifted % Cells;
      values[i] = owner == 0 ? mine[c] : edges[row_of<Right>(c) * row_size() + owner];
    }
    return values;
  }

  Real* shared_;
  Index origin_;
  int halo_;
  int needed_;
  int set_ = 0;
};

}  // namespace escrk::kernels::cuda
