// The fused Maxwell step. A block loads a window of consecutive cells, takes it through several
// whole steps, and stores the middle, which the window's ends have not spoilt. Each thread keeps a
// few consecutive cells and their slopes in registers, and trades only its outermost values.
#pragma once

#include "kernels/cuda/runtime.cuh"
#include "kernels/maxwell/equations.hpp"
#include "kernels/maxwell/model.hpp"

namespace escrk::kernels::cuda {

using maxwell::Block;
using maxwell::Model;
using maxwell::Pair;

enum class Variant : std::uint8_t {
  uniform,  ///< one medium and no sources
  varying,  ///< any medium without poles; absorbers and sources
  wide,     ///< poles, or more slopes than registers hold: those live in shared memory
};

// Tuning. Chosen from register counts and the halo's share; not yet measured on a GPU.
inline constexpr int kFusedThreads = 256;
inline constexpr int kRegisterSlots = 3;
ESCRK_POINTWISE constexpr int cells_per_thread(Variant variant) {
  return variant == Variant::wide ? 2 : 4;
}

/// The values that a thread shows its neighbours. There are two sets, used in turn, so that one
/// barrier per stage is enough.
enum Edge : std::uint8_t { kFirstE, kSecondE, kFirstH, kLastE, kLastH, kLastButOneH, kEdges };

/// The pairs per cell that the wide variant keeps in shared memory: the slopes of every pair, and
/// each pole's value at the start of the step and at this stage.
template <class Real>
ESCRK_POINTWISE int shared_pairs(const Model<Real>& model) {
  return model.pairs() * model.slots + 2 * model.poles;
}

template <class Real>
std::size_t shared_bytes_per_thread(const Model<Real>& model, Variant variant) {
  const int pairs = variant == Variant::wide ? shared_pairs(model) * cells_per_thread(variant) : 0;
  return 2 * (kEdges + pairs) * sizeof(Real);
}

template <class Real, int Order, Variant Kind>
class CellRun {
  static constexpr int kCells = cells_per_thread(Kind);
  static constexpr bool kWide = Kind == Variant::wide;
  static constexpr bool kUniform = Kind == Variant::uniform;

 public:
  ESCRK_ON_GPU CellRun(const Model<Real>& model, const Block<Real>& block, int halo)
      : model_(model),
        block_(block),
        thread_(static_cast<int>(threadIdx.x)),
        threads_(static_cast<int>(blockDim.x)),
        edges_(static_cast<Real*>(dynamic_shared_memory())) {
    const int useful = threads_ * kCells - 2 * halo;
    const Index first = block.first + Index{blockIdx.x} * useful;
    const Index last = lesser(block.last, first + useful);
    cell_ = first - halo + thread_ * kCells;
    readable_ = static_cast<int>(last + halo - 1 - cell_);
    own_first_ = static_cast<int>(greater<Index>(first - cell_, 0));
    own_last_ = static_cast<int>(lesser<Index>(last - cell_, kCells));
  }

  ESCRK_ON_GPU void run() {
    load();
    int phase = 0;
    for (int step = 0; step < block_.steps; ++step) {
      for (int i = 0; i < model_.stage_count; ++i, ++phase) {
        take_stage(model_.stages[i], block_.currents + phase * model_.sources, phase % 2);
      }
      ESCRK_UNROLL
      for (int c = 0; c < kCells; ++c) {
        start_[c] = input_[c];
        for (int pole = 0; kWide && pole < model_.poles; ++pole)
          pole_start(pole, c) = pole_input(pole, c);
      }
      record(step);
    }
    store();
  }

 private:
  /// The last block's window overhangs the data. Its spare cells repeat the last one.
  [[nodiscard]] ESCRK_ON_GPU Index source(int c) const { return cell_ + lesser(c, readable_); }

  [[nodiscard]] ESCRK_ON_GPU Pair<Real> load_pair(int pair, int c) const {
    const Real* at = block_.in + model_.pitch * 2 * pair + source(c);
    return {__ldg(at), __ldg(at + model_.pitch)};
  }

  ESCRK_ON_GPU void store_pair(int pair, int c, Pair<Real> value) const {
    Real* at = block_.out + model_.pitch * 2 * pair + cell_ + c;
    __stcg(at, value.first);
    __stcg(at + model_.pitch, value.second);
  }

  ESCRK_ON_GPU void load() {
    ESCRK_UNROLL
    for (int c = 0; c < kCells; ++c) {
      start_[c] = input_[c] = load_pair(0, c);
      if constexpr (!kUniform) {
        electric_[c] = model_.electric[source(c)];
        kerr_[c] = model_.kerr[source(c)];
        inverse_mu_[c] = model_.inverse_mu[source(c)];
        loss_[c] = {model_.electric_loss(source(c)), model_.magnetic_loss(source(c))};
      }
      for (int pole = 0; kWide && pole < model_.poles; ++pole) {
        pole_start(pole, c) = pole_input(pole, c) = load_pair(1 + pole, c);
      }
    }
    if constexpr (!kUniform) {
      first_tap_ = model_.taps.seek(cell_);
      last_tap_ = model_.taps.seek(cell_ + kCells);
    }
    first_recorder_ = model_.recorders.seek(cell_ + own_first_);
    last_recorder_ = model_.recorders.seek(cell_ + own_last_);
  }

  ESCRK_ON_GPU void store() const {
    ESCRK_UNROLL
    for (int c = 0; c < kCells; ++c) {
      if (c < own_first_ || c >= own_last_) continue;
      store_pair(0, c, start_[c]);
      for (int pole = 0; kWide && pole < model_.poles; ++pole)
        store_pair(1 + pole, c, pole_start(pole, c));
    }
  }

  ESCRK_ON_GPU void record(int step) const {
    for (int r = first_recorder_; r < last_recorder_; ++r) {
      const maxwell::Recorder recorder = model_.recorders.entries[r];
      Real* sample = block_.samples + 2 * (Index{step} * model_.columns + recorder.column);
      Pair<Real> value = start_[0];
      ESCRK_UNROLL
      for (int c = 1; c < kCells; ++c) value = choose(recorder.cell == cell_ + c, start_[c], value);
      sample[0] = value.first;
      sample[1] = value.second;
    }
  }

  /// Selecting by value keeps arrays in registers, where indexing by a variable would not.
  ESCRK_ON_GPU static Pair<Real> choose(bool first, Pair<Real> a, Pair<Real> b) {
    return {first ? a.first : b.first, first ? a.second : b.second};
  }

  [[nodiscard]] ESCRK_ON_GPU Pair<Real>& shared(int row, int c) const {
    return reinterpret_cast<Pair<Real>*>(
        edges_ + 2 * kEdges * threads_)[(row * kCells + c) * threads_ + thread_];
  }
  [[nodiscard]] ESCRK_ON_GPU Pair<Real>& pole_start(int pole, int c) const {
    return shared(2 * pole, c);
  }
  [[nodiscard]] ESCRK_ON_GPU Pair<Real>& pole_input(int pole, int c) const {
    return shared(2 * pole + 1, c);
  }

  /// Forms the next input of one pair in the wide variant.
  ESCRK_ON_GPU Pair<Real> combine_shared(const Stage<Real>& stage, int pair, int c, Pair<Real> next,
                                         Pair<Real> slope) const {
    const int row = 2 * model_.poles + pair * model_.slots;
    for (int slot = 0; slot < model_.slots; ++slot) {
      if (stage.kept[slot] != 0)
        next = maxwell::add_slope(next, stage.kept[slot], shared(row + slot, c));
    }
    if (stage.keep >= 0) shared(row + stage.keep, c) = slope;
    return maxwell::add_slope(next, stage.own, slope);
  }

  /// The same for (e, h) in registers. All threads branch alike.
  ESCRK_ON_GPU void combine_registers(const Stage<Real>& stage,
                                      const Pair<Real> (&slopes)[kCells]) {
    const Real own = stage.own;
    const int keep = stage.keep;
    ESCRK_UNROLL
    for (int c = 0; c < kCells; ++c) input_[c] = start_[c];
    ESCRK_UNROLL
    for (int slot = 0; slot < kRegisterSlots; ++slot) {
      if (const Real weight = stage.kept[slot]; weight != 0) {
        ESCRK_UNROLL
        for (int c = 0; c < kCells; ++c)
          input_[c] = maxwell::add_slope(input_[c], weight, kept_[slot][c]);
      }
      ESCRK_UNROLL
      for (int c = 0; c < kCells; ++c)
        kept_[slot][c] = choose(keep == slot, slopes[c], kept_[slot][c]);
    }
    ESCRK_UNROLL
    for (int c = 0; c < kCells; ++c) input_[c] = maxwell::add_slope(input_[c], own, slopes[c]);
  }

  /// Sums the currents of poles and sources at one cell, and takes the poles through the stage.
  ESCRK_ON_GPU Real current_at(int c, const Stage<Real>& stage, const Real* currents) const {
    Real current = 0;
    for (int pole = 0; kWide && pole < model_.poles; ++pole) {
      const Real weight = model_.pole(pole, maxwell::kPoleWeight)[source(c)];
      const Real omega = model_.pole(pole, maxwell::kPoleOmega)[source(c)];
      const Real gamma = model_.pole(pole, maxwell::kPoleGamma)[source(c)];
      const Pair<Real> value = pole_input(pole, c);
      current = maxwell::add_pole_current(current, weight, omega, loss_[c].first, value);
      pole_input(pole, c) =
          combine_shared(stage, 1 + pole, c, pole_start(pole, c),
                         maxwell::pole_slope(weight, omega, gamma, value, input_[c].first));
    }
    for (int t = first_tap_; t < last_tap_; ++t) {
      const maxwell::Tap<Real>& tap = model_.taps.entries[t];
      if (tap.cell == cell_ + c) current += tap.weight * currents[tap.source];
    }
    return current;
  }

  /// Fills the stencil's window, in which e[c + 1] and h[c + 2] belong to cell c.
  ESCRK_ON_GPU void trade_edges(int set, Real (&e)[kCells + 3], Real (&h)[kCells + 3]) const {
    const auto edge = [&](Edge which, int thread) -> Real& {
      return edges_[(set * kEdges + which) * threads_ + thread];
    };
    ESCRK_UNROLL
    for (int c = 0; c < kCells; ++c) {
      e[c + 1] = input_[c].first;
      h[c + 2] = input_[c].second;
    }
    edge(kFirstE, thread_) = e[1];
    edge(kLastH, thread_) = h[kCells + 1];
    if constexpr (Order == 4) {
      edge(kSecondE, thread_) = e[2];
      edge(kFirstH, thread_) = h[2];
      edge(kLastE, thread_) = e[kCells];
      edge(kLastButOneH, thread_) = h[kCells];
    }
    __syncthreads();
    const int left = greater(thread_ - 1, 0);
    const int right = lesser(thread_ + 1, threads_ - 1);
    e[kCells + 1] = edge(kFirstE, right);
    h[1] = edge(kLastH, left);
    if constexpr (Order == 4) {
      e[kCells + 2] = edge(kSecondE, right);
      h[kCells + 2] = edge(kFirstH, right);
      e[0] = edge(kLastE, left);
      h[0] = edge(kLastButOneH, left);
    }
  }

  ESCRK_ON_GPU void take_stage(const Stage<Real>& stage, const Real* currents, int set) {
    using namespace maxwell;  // NOLINT(google-build-using-namespace): the equations
    Real e[kCells + 3] = {};
    Real h[kCells + 3] = {};
    trade_edges(set, e, h);

    Pair<Real> slopes[kCells];
    ESCRK_UNROLL
    for (int c = 0; c < kCells; ++c) {
      const Real dh = difference<Order>(h[c], h[c + 1], h[c + 2], h[c + 3]);
      const Real de = difference<Order>(e[c], e[c + 1], e[c + 2], e[c + 3]);
      if constexpr (kUniform) {
        slopes[c] = {electric_slope(model_.nonlinear, dh, model_.electric.uniform,
                                    model_.kerr.uniform, e[c + 1]),
                     de};
      } else {
        const Real rate = dh - current_at(c, stage, currents);
        slopes[c] = {
            damped(electric_slope(model_.nonlinear, rate, electric_[c], kerr_[c], e[c + 1]),
                   loss_[c].first, e[c + 1]),
            damped(de * inverse_mu_[c], loss_[c].second, h[c + 2])};
      }
      if constexpr (kWide) input_[c] = combine_shared(stage, 0, c, start_[c], slopes[c]);
    }
    if constexpr (!kWide) combine_registers(stage, slopes);
  }

  const Model<Real>& model_;
  const Block<Real>& block_;
  int thread_;
  int threads_;
  Real* edges_;
  Index cell_;     ///< this thread's first
  int readable_;   ///< the last cell with data, counted from there
  int own_first_;  ///< the cells that this thread stores, likewise
  int own_last_;
  int first_tap_ = 0;
  int last_tap_ = 0;
  int first_recorder_ = 0;
  int last_recorder_ = 0;

  Pair<Real> start_[kCells];
  Pair<Real> input_[kCells];
  Pair<Real> kept_[kRegisterSlots][kCells] = {};
  Real electric_[kCells];
  Real kerr_[kCells];
  Real inverse_mu_[kCells];
  Pair<Real> loss_[kCells];
};

template <class Real, int Order, Variant Kind>
__global__ void __launch_bounds__(kFusedThreads, Kind == Variant::uniform ? 2 : 1)
    fused_maxwell_kernel(Model<Real> model, Block<Real> block, int halo) {
  CellRun<Real, Order, Kind>(model, block, halo).run();
}

}  // namespace escrk::kernels::cuda
