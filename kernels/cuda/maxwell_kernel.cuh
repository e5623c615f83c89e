// The fused Maxwell step. A block loads a segment of consecutive cells, takes it through several
// whole steps, and stores the middle, which the segment's ends have not spoilt. Each thread keeps a
// few consecutive cells in registers, and trades only its outermost values.
#pragma once

#include <type_traits>

#include "kernels/cuda/segment.cuh"
#include "kernels/cuda/stage_patterns.cuh"
#include "kernels/maxwell/model.hpp"

namespace escrk::kernels::cuda {

#define ESCRK_EQUATION ESCRK_ON_GPU
#include "kernels/maxwell/equations.inc"
#undef ESCRK_EQUATION

using maxwell::Field;
using maxwell::Model;
using maxwell::Visit;

/// The kernels' sets of terms, besides kEverything and the plain ones with and without kKerr.
inline constexpr maxwell::Terms kVarying = maxwell::kGeneral;
inline constexpr maxwell::Terms kDispersive = kVarying | maxwell::kPoles;

/// Chosen from the machine code and the registers that ptxas reports; not yet measured on a GPU.
struct Tuning {
  int cells;  ///< per thread
  int threads;
  int blocks;  ///< per multiprocessor, which holds a thread to 128 registers
};

template <int Order, class Pattern>
ESCRK_POINTWISE constexpr Tuning tuning(maxwell::Terms terms) {
  if (maxwell::has(terms, maxwell::kPoles)) return {1, 512, 1};  // poles fill the shared memory
  if (terms == kVarying) return {2, 512, 1};  // five coefficients per cell stay in registers
  // Without slopes to keep, there is room to spread the cost of trading over more cells.
  return {std::is_same_v<Pattern, LowStoragePattern> && Order <= 4 ? 6 : 4, 256, 2};
}

/// A launch cuts its cells into tiles. The plain kernel takes those that need nothing more, a block
/// for each. A second kernel takes the others, with `parts` blocks for each.
struct Tiling {
  int halo;
  int tile_cells;
  int parts;
  bool is_mixed;  ///< whether both kernels run, so that each must pick out its own tiles
};

/// The equations' Site for the cells of one thread.
template <class Real, int Order, maxwell::Terms Terms, class Pattern>
class ThreadSite {
  static constexpr Tuning kTuning = tuning<Order, Pattern>(Terms);
  static constexpr int kCells = kTuning.cells;
  static constexpr int kRadius = maxwell::Stencil{Order}.radius();
  static constexpr bool kOpen = maxwell::has(Terms, maxwell::kOpen);
  static constexpr bool kPoles = maxwell::has(Terms, maxwell::kPoles);
  static constexpr bool kRare = maxwell::has(Terms, maxwell::kRare);
  using Cells = Segment<Real, kCells, kRadius, Pattern::kInRegisters ? kTuning.threads : 0>;

 public:
  using Value = typename Cells::Value;

  /// After the segment's, shared memory holds Values for each thread: the slots of (e, h), and then
  /// for each pole its coefficients, its start, its input and its slots.
  static std::size_t shared_bytes(const Model<Real>& model, int threads) {
    const int values = Pattern::kInRegisters ? 0 : first_of_pole(model, kPoles ? model.poles : 0);
    return Cells::size(threads) * sizeof(Real) + values * threads * sizeof(Value);
  }

  /// Values in shared memory, which serve as a pair's slots too.
  struct Shared {
    Real* first;

    [[nodiscard]] ESCRK_ON_GPU Shared after(int values) const {
      return {first + values * kCells * Cells::threads()};
    }
    [[nodiscard]] ESCRK_ON_GPU Value get(int index) const {
      Value value;
      ESCRK_UNROLL
      for (int c = 0; c < kCells; ++c) value[c] = after(index).first[c * Cells::threads()];
      return value;
    }
    ESCRK_ON_GPU void set(int index, const Value& value) const {
      ESCRK_UNROLL
      for (int c = 0; c < kCells; ++c) after(index).first[c * Cells::threads()] = value[c];
    }
    [[nodiscard]] ESCRK_ON_GPU Pair<Value> load(int pair) const {
      return {get(2 * pair), get(2 * pair + 1)};
    }
    ESCRK_ON_GPU void store(int pair, const Pair<Value>& value) const {
      set(2 * pair, value.first);
      set(2 * pair + 1, value.second);
    }
  };

  struct Registers {
    Pair<Value> slots[kSignatureSlots];
    [[nodiscard]] ESCRK_ON_GPU Pair<Value> load(int slot) const { return slots[slot]; }
    ESCRK_ON_GPU void store(int slot, const Pair<Value>& value) { slots[slot] = value; }
  };

  struct Pole {
    enum Pairs : std::uint8_t { kStart, kInput, kSlots };
    const ThreadSite& site;
    int index;

    [[nodiscard]] ESCRK_ON_GPU Shared coefficients() const {
      return site.shared_.after(first_of_pole(site.model_, index));
    }
    [[nodiscard]] ESCRK_ON_GPU Shared pairs() const {
      return coefficients().after(maxwell::kPoleCoefficients);
    }

    [[nodiscard]] ESCRK_ON_GPU bool exists() const { return index < site.poles_; }
    ESCRK_ON_GPU void next() { ++index; }
    [[nodiscard]] ESCRK_ON_GPU Oscillator<Value> oscillator() const {
      return {coefficients().get(maxwell::kPoleWeight), coefficients().get(maxwell::kPoleOmega),
              coefficients().get(maxwell::kPoleGamma)};
    }
    [[nodiscard]] ESCRK_ON_GPU maxwell::Response response() const {
      return site.model_.pole_order.at(index);
    }
    [[nodiscard]] ESCRK_ON_GPU Pair<Value> input() const {
      return pairs().load(site.stage_ == 0 ? kStart : kInput);
    }
    ESCRK_ON_GPU void advance(const Pair<Value>& slope) const {
      pairs().store(site.stage_ + 1 == site.model_.stage_count ? kStart : kInput,
                    next_input<AnySignature>(site.model_.stages[site.stage_], pairs().load(kStart),
                                             slope, pairs().after(2 * kSlots)));
    }
  };

  ESCRK_ON_GPU ThreadSite(const Model<Real>& model, const Visit<Real>& visit,
                          const CompactStages<Real>& compact, Index first, Index last, int halo)
      : model_(model),
        visit_(visit),
        compact_(compact),
        segment_(static_cast<Real*>(dynamic_shared_memory()), first, last, halo),
        shared_{static_cast<Real*>(dynamic_shared_memory()) + Cells::size(Cells::threads()) +
                Cells::thread()} {
    if constexpr (kPoles) poles_ = model.needs(first - halo, last + halo).poles;
    if constexpr (kOpen) {
      const Index cell = segment_.cell();
      const Index own_first = greater(cell, first);
      const Index own_last = lesser(cell + kCells, last);
      taps_ = {model.taps.seek(cell), model.taps.seek(cell + kCells)};
      probes_ = {model.probes.seek(own_first), model.probes.seek(own_last)};
      meters_ = {model.meters.seek(own_first), model.meters.seek(own_last)};
    }
  }

  ESCRK_ON_GPU void run() {
    load();
#pragma unroll 1
    do {
      if constexpr (kPoles) heat_up();
      Pattern::step(*this, model_.stage_count);
      start_ = input_;
      if constexpr (kOpen) {
        sample(model_.probes, probes_, visit_.probe_row(model_, step_));
        sample(model_.meters, meters_, visit_.meter_row(model_, step_, model_.stage_count));
      }
    } while (++step_ < visit_.steps);
    store();
  }

  template <class Signature>
  ESCRK_ON_GPU void stage(int i) {
    stage_ = i;
    if constexpr (kOpen) sample(model_.meters, meters_, visit_.meter_row(model_, step_, i));
    around_ = segment_.trade(input_);
    find_slopes<Order, Terms>(*this);
    if constexpr (Pattern::kInRegisters) {
      input_ = next_input<Signature>(compact_.stages[i], start_, slope_, registers_);
    } else {
      input_ = next_input<Signature>(model_.stages[i], start_, slope_, shared_);
    }
  }
  ESCRK_ON_GPU void clear_running_sum() { registers_.slots[0] = {}; }

  [[nodiscard]] ESCRK_ON_GPU Value at(Field field, int offset) const {
    Value values;
    ESCRK_UNROLL
    for (int c = 0; c < kCells; ++c) {
      values[c] = field == Field::e ? around_.first[c + offset + kRadius - 1]
                                    : around_.second[c + offset + kRadius];
    }
    return values;
  }
  [[nodiscard]] ESCRK_ON_GPU Pole first_pole() const { return {*this, 0}; }
  [[nodiscard]] ESCRK_ON_GPU bool is_nonlinear() const { return model_.nonlinear; }
  [[nodiscard]] ESCRK_ON_GPU Value electric() const { return dielectric_.first; }
  [[nodiscard]] ESCRK_ON_GPU Value kerr() const { return dielectric_.second; }
  [[nodiscard]] ESCRK_ON_GPU Value quadratic() const { return quadratic_; }
  [[nodiscard]] ESCRK_ON_GPU Value inverse_mu() const { return inverse_mu_; }
  [[nodiscard]] ESCRK_ON_GPU Value loss(Field field) const {
    return field == Field::e ? loss_.first : loss_.second;
  }
  [[nodiscard]] ESCRK_ON_GPU Value kerr_share_of_loss() const {
    return constant(Value{}, model_.absorber.kerr_share);
  }
  [[nodiscard]] ESCRK_ON_GPU Value current(Field field) const {
    Value sum{};
#pragma unroll 1
    for (int t = taps_.first; t < taps_.second; ++t) {
      const maxwell::Tap<Real> tap = model_.taps.entries[t];
      if (kRare && tap.field != field) continue;
      const Real current = tap.weight * visit_.currents_at(model_, step_, stage_)[tap.source];
      ESCRK_UNROLL
      for (int c = 0; c < kCells; ++c) sum[c] += tap.cell == segment_.cell() + c ? current : 0;
    }
    return sum;
  }
  ESCRK_ON_GPU void advance(const Pair<Value>& slope) { slope_ = slope; }

 private:
  ESCRK_POINTWISE static int first_of_pole(const Model<Real>& model, int pole) {
    return 2 * model.slots + pole * (maxwell::kPoleCoefficients + 2 * (Pole::kSlots + model.slots));
  }

  [[nodiscard]] ESCRK_ON_GPU Pair<Value> load_pair(int pair) const {
    const Real* first = visit_.in + model_.pitch * 2 * pair;
    return segment_.load(ReadOnly<Real>{first}, ReadOnly<Real>{first + model_.pitch});
  }
  ESCRK_ON_GPU void store_pair(int pair, const Pair<Value>& values) const {
    Real* first = visit_.out + model_.pitch * 2 * pair;
    segment_.store(values, first, first + model_.pitch);
  }
  template <class Source>
  [[nodiscard]] ESCRK_ON_GPU Value load_one(const Source& source) const {
    return segment_.load(source, maxwell::Coefficient<Real>{}).first;
  }
  [[nodiscard]] ESCRK_ON_GPU bool heats() const { return model_.has_heat && poles_ > 0; }

  ESCRK_ON_GPU void load() {
    start_ = input_ = load_pair(0);
    if constexpr (kOpen) {
      dielectric_ = segment_.load(model_.electric, model_.kerr);
      inverse_mu_ = load_one(model_.inverse_mu);
      if constexpr (kRare) quadratic_ = load_one(model_.quadratic);
      loss_ = segment_.load(maxwell::LossRates<Real>{model_, Field::e},
                            maxwell::LossRates<Real>{model_, Field::h});
    } else {
      const Index any = segment_.cell() - Cells::thread() * kCells;
      dielectric_ = {constant(Value{}, model_.electric[any]), constant(Value{}, model_.kerr[any])};
    }
    if constexpr (kPoles) {
      for (Pole pole = first_pole(); pole.exists(); pole.next()) {
        pole.pairs().store(Pole::kStart, load_pair(1 + pole.index));
        for (int which = 0; which < maxwell::kPoleCoefficients; ++which) {
          pole.coefficients().set(
              which,
              load_one(model_.pole(pole.index, static_cast<maxwell::PoleCoefficient>(which))));
        }
      }
      if (heats()) heat_ = load_one(ReadOnly<Real>{visit_.in + model_.heat_offset()});
    }
  }

  ESCRK_ON_GPU void store() const {
    store_pair(0, start_);
    if constexpr (kPoles) {
      for (Pole pole = first_pole(); pole.exists(); pole.next())
        store_pair(1 + pole.index, pole.pairs().load(Pole::kStart));
      if (heats()) segment_.store({heat_, heat_}, visit_.out + model_.heat_offset(), nullptr);
    }
  }

  ESCRK_ON_GPU void heat_up() {
    for (Pole pole = first_pole(); heats() && pole.exists(); pole.next())
      heat_ = add_heating(heat_, pole.oscillator().gamma, pole.pairs().load(Pole::kStart).second);
  }

  /// Selecting by value keeps the cells in registers, where indexing by a variable would not.
  ESCRK_ON_GPU void sample(const maxwell::SampleList& list, Pair<int> range, Real* row) const {
#pragma unroll 1
    for (int i = range.first; i < range.second; ++i) {
      const maxwell::SamplePoint point = list.entries[i];
      Pair<Real> value{input_.first[0], input_.second[0]};
      ESCRK_UNROLL
      for (int c = 1; c < kCells; ++c) {
        const bool is_here = point.cell == segment_.cell() + c;
        value = {is_here ? input_.first[c] : value.first,
                 is_here ? input_.second[c] : value.second};
      }
      row[2 * point.column] = value.first;
      row[2 * point.column + 1] = value.second;
    }
  }

  const Model<Real>& model_;
  const Visit<Real>& visit_;
  const CompactStages<Real>& compact_;
  Cells segment_;
  Shared shared_;
  int poles_ = 0;
  Pair<int> taps_{};  ///< this thread's range in the model's list
  Pair<int> probes_{};
  Pair<int> meters_{};
  int step_ = 0;
  int stage_ = 0;

  Pair<Value> start_{};
  Pair<Value> input_{};
  Pair<typename Cells::Neighbourhood> around_{};
  Pair<Value> slope_{};
  Registers registers_{};
  Value heat_{};
  Pair<Value> dielectric_{};  ///< (electric, kerr)
  Value quadratic_{};
  Value inverse_mu_{};
  Pair<Value> loss_{};
};

template <class Real, int Order, maxwell::Terms Terms, class Pattern>
__global__ void __launch_bounds__((tuning<Order, Pattern>(Terms).threads),
                                  (tuning<Order, Pattern>(Terms).blocks))
    fused_maxwell_kernel(const __grid_constant__ Model<Real> model,
                         const __grid_constant__ Visit<Real> visit,
                         const __grid_constant__ CompactStages<Real> compact, Tiling tiling) {
  constexpr bool kIsPlain = !maxwell::has(Terms, maxwell::kOpen);
  const int parts = kIsPlain ? 1 : tiling.parts;
  const Index tile = visit.first + Index{blockIdx.x / parts} * tiling.tile_cells;
  const Index tile_end = lesser(visit.last, tile + tiling.tile_cells);
  if (tiling.is_mixed &&
      model.needs(tile - tiling.halo, tile_end + tiling.halo).is_plain() != kIsPlain)
    return;

  const int part_cells = (tiling.tile_cells + parts - 1) / parts;
  const Index first = tile + blockIdx.x % parts * part_cells;
  if (first >= tile_end) return;
  ThreadSite<Real, Order, Terms, Pattern>(model, visit, compact, first,
                                          lesser(tile_end, first + part_cells), tiling.halo)
      .run();
}

}  // namespace escrk::kernels::cuda
