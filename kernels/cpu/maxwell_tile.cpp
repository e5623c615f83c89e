// A tile is cut into as many runs of consecutive cells as a vector has lanes, so lane l of row r is
// cell l * rows + r. It stays in the L2 cache for a whole block of steps. Within a step, all stages
// pass over one strip of rows before the next, each lagging the one before by the stencil's
// radius, so slopes never leave L1 and nothing is computed twice.

#ifndef __clang__
// Scheduling starts each row's reciprocal early, which gains 5%.
#pragma GCC optimize("schedule-insns", "sched-pressure", "fp-contract=off")
#endif

#include "kernels/cpu/maxwell_tile.hpp"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/maxwell_tile.cpp"
#include <hwy/foreach_target.h>

#include "kernels/cpu/maxwell_sweep-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace escrk::kernels::cpu::HWY_NAMESPACE {

using maxwell::Block;
using maxwell::Model;

template <class Real>
class Tile {
  using V = Vector<Real>;
  static constexpr int kLanes = sizeof(V) / sizeof(Real);

 public:
  Tile(const Model<Real>& model, const Block<Real>& block, TileWorkspace<Real>& workspace)
      : model_(model),
        block_(block),
        taps_(workspace.taps),
        origin_(block.first - model.reach(block.steps)),
        end_(block.last + model.reach(block.steps)),
        lag_(model.order / 2),
        margin_(Index{lag_} * model.stage_count),
        // An odd count keeps the lanes' streams in different cache sets.
        rows_(std::max(divide_up(end_ - origin_, kLanes), margin_) | 1) {
    classify();
    lay_out(workspace);
    plan_sweeps();
  }

  void run() {
    load_medium();
    for (int field = 0; field < 2 * pairs_; ++field) {
      load(column(state(field / 2), field % 2), 2, block_.in + field * model_.pitch);
    }
    for (int step = 0; step < block_.steps; ++step) {
      take_step(step);
      record(step);
    }
    for (int field = 0; field < 2 * pairs_; ++field) {
      store(column(state(field / 2), field % 2), block_.out + field * model_.pitch);
    }
  }

 private:
  using SweepFields = void (*)(const Sweep<Real>&, const MediumRows<Real>&, Trail<V>&, Index,
                               Index);
  using SweepPole = void (*)(const Sweep<Real>&, const MediumRows<Real>&, const PoleRow<V>*,
                             const Pair<V>*, Index, Index);

  struct PlannedStage {
    SweepFields fields;
    SweepPole pole;
    Sweep<Real> sweep;  ///< of (e, h)
    Trail<V> trail;
  };

  [[nodiscard]] bool is_everywhere(const Real* values, Real value) const {
    if (!values) return true;
    constexpr Index kRun = 512;  // long enough to vectorise, short enough to stop early
    for (Index first = origin_; first < end_; first += kRun) {
      int differs = 0;
      for (Index cell = first; cell < std::min(end_, first + kRun); ++cell) {
        differs |= values[cell] != value;
      }
      if (differs) return false;
    }
    return true;
  }

  void classify() {
    for (int pole = 0; pole < model_.poles; ++pole) {
      if (!is_everywhere(model_.pole(pole, maxwell::kPoleWeight), 0)) pairs_ = 2 + pole;
    }
    place_taps();
    const Index absorber = model_.absorber.cells;
    lossy_ = absorber > 0 && (model_.offset + origin_ < absorber ||
                              model_.offset + end_ >= model_.lattice.cells - absorber);
    medium_.electric = model_.electric[origin_];
    medium_.kerr = model_.kerr[origin_];
    if (pairs_ > 1 || lossy_ || !taps_.empty() || !is_everywhere(model_.inverse_mu.values, 1)) {
      kind_ = Medium::general;
    } else if (!is_everywhere(model_.electric.values, medium_.electric) ||
               !is_everywhere(model_.kerr.values, medium_.kerr)) {
      kind_ = Medium::dielectric;
    }
  }

  /// A tap near the end of a lane also lies in the margin of the next.
  void place_taps() {
    taps_.clear();
    for (int t = model_.taps.seek(origin_), end = model_.taps.seek(end_); t < end; ++t) {
      for (int lane = 0; lane < kLanes; ++lane) {
        const Index row = model_.taps.entries[t].cell - origin_ - lane * rows_;
        if (row >= -margin_ && row < rows_ + margin_) {
          taps_.push_back({row, lane, model_.taps.entries[t]});
        }
      }
    }
  }

  void lay_out(TileWorkspace<Real>& workspace) {
    const Index medium_vectors =
        kind_ == Medium::general ? 6 + 3 * (pairs_ - 1) : (kind_ == Medium::dielectric ? 2 : 0);
    const Index row_bytes = (2 * pairs_ * (2 + model_.slots) + medium_vectors) * Index{sizeof(V)};
    strip_ = std::clamp(workspace.l1_bytes / row_bytes - margin_, kShortestStrip, kLongestStrip) /
             kRowGroup * kRowGroup;
    tile_span_ = rows_ + 3 * margin_ + kSpareRows;
    strip_span_ = strip_ + margin_ + 3;

    V* next = reinterpret_cast<V*>(workspace.memory.data()) + 1;
    const auto take = [&]<class Row>(Row*& rows, Index before, Index count) {
      rows = reinterpret_cast<Row*>(next) + before;
      next = reinterpret_cast<V*>(rows - before + count);
    };
    take(scratch_, margin_, pairs_ * scratch_per_pair());
    take(medium_.current, margin_, strip_span_);
    take(state_, 2 * margin_, pairs_ * tile_span_);
    take(dielectric_, 2 * margin_, tile_span_);
    take(inverse_mu_, 2 * margin_, tile_span_);
    take(loss_, 2 * margin_, tile_span_);
    take(poles_, 2 * margin_, (pairs_ - 1) * tile_span_);
  }

  [[nodiscard]] Pair<V>* state(int pair) const { return state_ + pair * tile_span_; }
  /// Slot -1 holds the input of the next stage.
  [[nodiscard]] Pair<V>* scratch(int slot) const { return scratch_ + (1 + slot) * strip_span_; }
  [[nodiscard]] Index scratch_per_pair() const { return (1 + model_.slots) * strip_span_; }

  template <class Row>
  static Real* column(Row* rows, int member) {
    return reinterpret_cast<Real*>(rows) + member * kLanes;
  }

  template <int Order, bool Nonlinear, int Terms>
  [[nodiscard]] SweepFields sweep_for_medium() const {
    if (kind_ == Medium::uniform)
      return sweep_fields<Real, Order, Nonlinear, Medium::uniform, Terms>;
    if (kind_ == Medium::general)
      return sweep_fields<Real, Order, Nonlinear, Medium::general, Terms>;
    return sweep_fields<Real, Order, Nonlinear, Medium::dielectric, Terms>;
  }

  template <int Terms>
  void choose_sweeps(PlannedStage& stage) const {
    if constexpr (Terms >= 0) {
      if (stage.sweep.terms != Terms) return choose_sweeps<Terms - 1>(stage);
    }
    stage.pole = sweep_pole<Real, Terms>;
    if (model_.order == 4) {
      stage.fields = model_.nonlinear ? sweep_for_medium<4, true, Terms>()
                                      : sweep_for_medium<4, false, Terms>();
    } else {
      stage.fields = model_.nonlinear ? sweep_for_medium<2, true, Terms>()
                                      : sweep_for_medium<2, false, Terms>();
    }
  }

  void plan_sweeps() {
    constexpr int kMostTermsInRegisters = 3;
    for (int i = model_.stage_count - 1; i >= 0; --i) {
      const Stage<Real>& stage = model_.stages[i];
      if (stage.keep >= 0) first_keeper_[stage.keep] = i;
      Sweep<Real>& sweep = stages_[i].sweep;
      sweep.in = sweep.out = scratch(-1);
      sweep.own = stage.own;
      sweep.keep = stage.keep >= 0 ? scratch(stage.keep) : nullptr;
      sweep.terms = 0;
      for (int slot = 0; slot < model_.slots; ++slot) {
        if (stage.kept[slot] == 0) continue;
        sweep.kept[sweep.terms] = scratch(slot);
        sweep.weight[sweep.terms++] = stage.kept[slot];
      }
      choose_sweeps<kMostTermsInRegisters>(stages_[i]);
    }
  }

  /// Transposes consecutive cells into one column of rows that are `width` vectors wide.
  template <class Source>
  void load(Real* rows, int width, const Source cells) const {
    for (Index row = 0; row < rows_; ++row) {
#pragma GCC unroll 16
      for (int lane = 0; lane < kLanes; ++lane) {
        rows[row * width * kLanes + lane] = cells[origin_ + lane * rows_ + row];
      }
    }
  }

  void store(const Real* rows, Real* cells) const {
    constexpr Index kBand = 32;
    for (Index band = 0; band < rows_; band += kBand) {
      for (int lane = 0; lane < kLanes; ++lane) {
        const Index run = origin_ + lane * rows_;
        const Index last = std::min({band + kBand, rows_, block_.last - run});
        for (Index row = std::max(band, block_.first - run); row < last; ++row) {
          cells[run + row] = rows[row * 2 * kLanes + lane];
        }
      }
    }
  }

  /// Continues each lane into its neighbours: a margin row is a row from the other end, moved over
  /// by one lane. The outermost lanes get rubbish, which spoils only the tile's halo.
  template <class Row>
  void fill_margins(Row* rows) const {
    const hn::ScalableTag<Real> tag;
    constexpr Index kRowSize = sizeof(Row) / sizeof(Real);
    Real* begin = column(rows, 0);
    Real* end = begin + rows_ * kRowSize;
    for (Index at = 0; at < margin_ * kRowSize; at += kLanes) {
      hn::Store(hn::LoadU(tag, begin + at + 1), tag, end + at);
      hn::Store(hn::LoadU(tag, end - kLanes - at - 1), tag, begin - kLanes - at);
    }
  }

  struct Loss {
    const Model<Real>& model;
    bool magnetic;
    Real operator[](Index cell) const {
      return magnetic ? model.magnetic_loss(cell) : model.electric_loss(cell);
    }
  };

  void load_medium() {
    if (kind_ == Medium::uniform) return;
    load(column(dielectric_, 0), 2, model_.electric);
    load(column(dielectric_, 1), 2, model_.kerr);
    fill_margins(dielectric_);
    if (kind_ == Medium::dielectric) return;

    load(column(inverse_mu_, 0), 1, model_.inverse_mu);
    fill_margins(inverse_mu_);
    if (lossy_) {
      load(column(loss_, 0), 2, Loss{model_, false});
      load(column(loss_, 1), 2, Loss{model_, true});
    } else {
      std::fill_n(column(loss_, 0), rows_ * 2 * kLanes, Real{0});
    }
    fill_margins(loss_);
    for (int pole = 0; pole + 1 < pairs_; ++pole) {
      PoleRow<V>* rows = poles_ + pole * tile_span_;
      load(column(rows, 0), 3, model_.pole(pole, maxwell::kPoleWeight));
      load(column(rows, 1), 3, model_.pole(pole, maxwell::kPoleOmega));
      load(column(rows, 2), 3, model_.pole(pole, maxwell::kPoleGamma));
      fill_margins(rows);
    }
  }

  /// Later stages start on rows that have no valid input yet. What they write there falls in the
  /// margin, and no valid row depends on it.
  void take_step(int step) {
    for (int pair = 0; pair < pairs_; ++pair) fill_margins(state(pair));
    const Index lead = margin_ - lag_;  // of the first stage over the last
    Trail<V>& trail = stages_[0].trail;
    trail.e_left = state_[-lead - 1].first;
    trail.h_left = state_[-lead - 1].second;
    trail.h_far_left = state_[-lead - lag_].second;
    for (Index strip = -lead; strip < rows_ + lead; strip += strip_) {
      const Index length = std::min(strip_, divide_up(rows_ + lead - strip, kRowGroup) * kRowGroup);
      if (kind_ != Medium::uniform) {
        medium_.dielectric = dielectric_ + strip;
        medium_.inverse_mu = inverse_mu_ + strip;
        medium_.loss = loss_ + strip;
      }
      stages_[0].sweep.in = stages_[model_.stage_count - 1].sweep.out = state_ + strip;
      for (int i = 0; i < model_.stage_count; ++i) take_stage(step, i, strip, length);
      carry_over(lead);
    }
  }

  void take_stage(int step, int i, Index strip, Index length) {
    const Index first = -Index{lag_} * i;
    const Index last = first + length;
    PlannedStage& stage = stages_[i];
    Sweep<Real>& sweep = stage.sweep;
    sweep.start = state_ + strip;
    if (kind_ == Medium::general) gather_currents(step, i, strip, first, last);
    stage.fields(sweep, medium_, stage.trail, first, last);
  }

  /// Sums the currents of poles and sources, and takes the poles through the stage.
  void gather_currents(int step, int i, Index strip, Index first, Index last) {
    std::fill(column(medium_.current + first, 0), column(medium_.current + last, 0), Real{0});
    const Sweep<Real>& fields = stages_[i].sweep;
    for (int pair = 1; pair < pairs_; ++pair) {
      const Index shift = pair * scratch_per_pair();
      Sweep<Real> sweep;
      sweep.start = state(pair) + strip;
      sweep.in = i == 0 ? sweep.start : fields.in + shift;
      sweep.out = i + 1 == model_.stage_count ? state(pair) + strip : fields.out + shift;
      sweep.keep = fields.keep ? fields.keep + shift : nullptr;
      sweep.own = fields.own;
      sweep.terms = fields.terms;
      for (int term = 0; term < fields.terms; ++term) {
        sweep.kept[term] = fields.kept[term] + shift;
        sweep.weight[term] = fields.weight[term];
      }
      stages_[i].pole(sweep, medium_, poles_ + (pair - 1) * tile_span_ + strip, fields.in, first,
                      last);
    }
    const Real* currents = block_.currents + (step * model_.stage_count + i) * model_.sources;
    for (const auto& [row, lane, tap] : taps_) {
      if (row - strip < first || row - strip >= last) continue;
      column(medium_.current + (row - strip), 0)[lane] += tap.weight * currents[tap.source];
    }
  }

  /// Moves the rows that later stages have not reached yet to just before the next strip.
  void carry_over(Index lead) const {
    const Index strip = strip_;
    for (int pair = 0; pair < pairs_; ++pair) {
      for (int slot = -1; slot < model_.slots; ++slot) {
        Pair<V>* rows = scratch(slot) + pair * scratch_per_pair();
        const Pair<V>* end = rows - (slot < 0 ? 0 : lag_ * first_keeper_[slot]);
        for (Pair<V>* row = rows - lead; row < end; ++row) copy(row[strip], *row);
      }
    }
  }

  void record(int step) const {
    const auto& recorders = model_.recorders;
    for (int r = recorders.seek(block_.first), end = recorders.seek(block_.last); r < end; ++r) {
      const auto [cell, place] = recorders.entries[r];
      const Index lane = (cell - origin_) / rows_;
      Pair<V>* row = state_ + (cell - origin_) % rows_;
      Real* sample = block_.samples + 2 * (Index{step} * model_.columns + place);
      sample[0] = column(row, 0)[lane];
      sample[1] = column(row, 1)[lane];
    }
  }

  const Model<Real>& model_;
  const Block<Real>& block_;
  std::vector<TileTap<Real>>& taps_;
  Index origin_;  ///< the cell in lane 0 of row 0
  Index end_;     ///< one past the last cell that matters
  int lag_;
  Index margin_;  ///< the rows that one step reads beyond each end of a lane
  Index rows_;

  Medium kind_ = Medium::uniform;
  bool lossy_ = false;
  int pairs_ = 1;  ///< without the poles that this tile lacks

  Index strip_ = 0;
  Index tile_span_ = 0;
  Index strip_span_ = 0;
  Pair<V>* state_ = nullptr;
  Pair<V>* scratch_ = nullptr;
  Pair<V>* dielectric_ = nullptr;
  V* inverse_mu_ = nullptr;
  Pair<V>* loss_ = nullptr;
  PoleRow<V>* poles_ = nullptr;
  MediumRows<Real> medium_{};
  std::array<PlannedStage, kMaxStages> stages_;
  std::array<int, kMaxStages> first_keeper_;  ///< the first stage that writes each slot
};

void advance_single(const Model<float>& model, const Block<float>& block,
                    TileWorkspace<float>& workspace) {
  Tile<float>(model, block, workspace).run();
}

void advance_double(const Model<double>& model, const Block<double>& block,
                    TileWorkspace<double>& workspace) {
  Tile<double>(model, block, workspace).run();
}

}  // namespace escrk::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace escrk::kernels::cpu {

HWY_EXPORT(advance_single);
HWY_EXPORT(advance_double);

void advance_tile(const maxwell::Model<float>& model, const maxwell::Block<float>& block,
                  TileWorkspace<float>& workspace) {
  HWY_DYNAMIC_DISPATCH(advance_single)(model, block, workspace);
}

void advance_tile(const maxwell::Model<double>& model, const maxwell::Block<double>& block,
                  TileWorkspace<double>& workspace) {
  HWY_DYNAMIC_DISPATCH(advance_double)(model, block, workspace);
}

}  // namespace escrk::kernels::cpu
#endif
