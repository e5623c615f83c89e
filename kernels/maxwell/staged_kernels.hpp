// The plain path: one pass over the grid per stage.
#pragma once

#include "kernels/maxwell/equations.hpp"
#include "kernels/maxwell/pointwise_kernels.hpp"

namespace escrk::kernels::maxwell {

using scalar::Oscillator;
using scalar::Pair;

/// The arrays of one stage. Every pointer but `currents` is to cell 0 of a whole state.
template <class Real>
struct StagePass {
  Model<Real> model;
  const Stage<Real>* stage;
  const Real* start;
  const Real* in;
  Real* out;
  Real* kept;  ///< a state for each slot
  const Real* currents;
  Index first;
};

/// One pair of unknowns of one cell, in the arrays of a StagePass.
template <class Real>
class StagedPair {
 public:
  ESCRK_POINTWISE StagedPair(const StagePass<Real>& pass, Index cell, int pair)
      : pass_(pass), cell_(cell), pair_(pair) {}

  [[nodiscard]] ESCRK_POINTWISE bool exists() const { return pair_ < pass_.model.pairs(); }
  ESCRK_POINTWISE void next() { ++pair_; }
  [[nodiscard]] ESCRK_POINTWISE Oscillator<Real> oscillator() const {
    const Model<Real>& model = pass_.model;
    return {model.pole(pair_ - 1, kPoleWeight)[cell_], model.pole(pair_ - 1, kPoleOmega)[cell_],
            model.pole(pair_ - 1, kPoleGamma)[cell_]};
  }
  [[nodiscard]] ESCRK_POINTWISE Response response() const {
    return pass_.model.pole_order.at(pair_ - 1);
  }
  [[nodiscard]] ESCRK_POINTWISE Pair<Real> input() const { return read(pass_.in); }
  ESCRK_POINTWISE void advance(const Pair<Real>& slope) const {
    write(pass_.out,
          scalar::next_input<AnySignature>(*pass_.stage, read(pass_.start), slope, *this));
  }

  [[nodiscard]] ESCRK_POINTWISE Pair<Real> load(int slot) const { return read(kept(slot)); }
  ESCRK_POINTWISE void store(int slot, const Pair<Real>& value) const { write(kept(slot), value); }

 protected:
  const StagePass<Real>& pass_;
  Index cell_;

 private:
  [[nodiscard]] ESCRK_POINTWISE Real* kept(int slot) const {
    return pass_.kept + pass_.model.pitch * pass_.model.fields() * slot;
  }
  [[nodiscard]] ESCRK_POINTWISE Pair<Real> read(const Real* state) const {
    const Real* at = state + pass_.model.pitch * 2 * pair_ + cell_;
    return {at[0], at[pass_.model.pitch]};
  }
  ESCRK_POINTWISE void write(Real* state, const Pair<Real>& value) const {
    Real* at = state + pass_.model.pitch * 2 * pair_ + cell_;
    at[0] = value.first;
    at[pass_.model.pitch] = value.second;
  }

  int pair_;
};

/// The equations' Site for one cell.
template <class Real>
class StagedSite : public StagedPair<Real> {
  using StagedPair<Real>::pass_;
  using StagedPair<Real>::cell_;

 public:
  using Value = Real;

  ESCRK_POINTWISE StagedSite(const StagePass<Real>& pass, Index cell)
      : StagedPair<Real>(pass, cell, 0) {}

  [[nodiscard]] ESCRK_POINTWISE Real at(Field field, int offset) const {
    return pass_.in[(field == Field::h ? pass_.model.pitch : 0) + cell_ + offset];
  }
  [[nodiscard]] ESCRK_POINTWISE StagedPair<Real> first_pole() const { return {pass_, cell_, 1}; }
  [[nodiscard]] ESCRK_POINTWISE bool is_nonlinear() const { return pass_.model.nonlinear; }
  [[nodiscard]] ESCRK_POINTWISE Real electric() const { return pass_.model.electric[cell_]; }
  [[nodiscard]] ESCRK_POINTWISE Real kerr() const { return pass_.model.kerr[cell_]; }
  [[nodiscard]] ESCRK_POINTWISE Real quadratic() const { return pass_.model.quadratic[cell_]; }
  [[nodiscard]] ESCRK_POINTWISE Real inverse_mu() const { return pass_.model.inverse_mu[cell_]; }
  [[nodiscard]] ESCRK_POINTWISE Real loss(Field field) const {
    return pass_.model.loss(field, cell_);
  }
  [[nodiscard]] ESCRK_POINTWISE Real kerr_share_of_loss() const {
    return pass_.model.absorber.kerr_share;
  }
  [[nodiscard]] ESCRK_POINTWISE Real current(Field field) const {
    const CellList<Tap<Real>>& taps = pass_.model.taps;
    Real sum = 0;
    for (int t = taps.seek(cell_); t < taps.count && taps.entries[t].cell == cell_; ++t) {
      const Tap<Real>& tap = taps.entries[t];
      if (tap.field == field) sum += tap.weight * pass_.currents[tap.source];
    }
    return sum;
  }
};

template <class Real, int Order>
struct StageCell {
  StagePass<Real> pass;

  ESCRK_POINTWISE void operator()(Index i) const {
    StagedSite<Real> site(pass, pass.first + i);
    if (has(pass.model.most.terms, kRare)) {
      scalar::find_slopes<Order, kEverything>(site);
    } else {
      scalar::find_slopes<Order, kGeneral | kPoles>(site);
    }
  }
};

template <class Real>
struct HeatCell {
  Model<Real> model;
  Visit<Real> visit;

  ESCRK_POINTWISE void operator()(Index i) const {
    const Index cell = visit.first + i;
    Real heat = visit.in[model.heat_offset() + cell];
    for (int pole = 0; pole < model.poles; ++pole) {
      heat = scalar::add_heating(heat, model.pole(pole, kPoleGamma)[cell],
                                 visit.in[(3 + 2 * pole) * model.pitch + cell]);
    }
    visit.out[model.heat_offset() + cell] = heat;
  }
};

/// Copies the points of a list that lie in [first, last) from a state to a row of samples.
template <class Real>
struct SampleCell {
  const SamplePoint* points;
  const Real* state;
  Index pitch;
  Index first;
  Index last;
  Real* row;

  ESCRK_POINTWISE void operator()(Index i) const {
    const SamplePoint point = points[i];
    if (point.cell < first || point.cell >= last) return;
    row[2 * point.column] = state[point.cell];
    row[2 * point.column + 1] = state[pitch + point.cell];
  }
};

template <class Real, class Executor>
class StagedKernels final : public PointwiseKernels<Real, Executor> {
  using PointwiseKernels<Real, Executor>::executor_;
  using PointwiseKernels<Real, Executor>::model_;

 public:
  StagedKernels(Device& device, Executor executor, const Model<Real>& model)
      : PointwiseKernels<Real, Executor>(std::move(executor), model),
        state_size_(model.fields() * model.pitch),
        work_(device, (2 + model.slots) * state_size_) {}

  [[nodiscard]] int visit_steps() const override { return 1; }
  [[nodiscard]] int halo(int /*steps*/) const override { return margin(-1); }

  void advance(const Visit<Real>& visit, const std::atomic<bool>* /*abandon*/) override {
    const auto sample = [&](const SampleList& list, const Real* state, Real* row) {
      executor_.for_each(list.count, SampleCell<Real>{list.entries, state, model_.pitch,
                                                      visit.first, visit.last, row});
    };
    if (model_.has_heat)
      executor_.for_each(visit.last - visit.first, HeatCell<Real>{model_, visit});
    Real* work = work_.data() + model_.ghosts;
    const Real* in = visit.in;
    for (int i = 0; i < model_.stage_count; ++i) {
      sample(model_.meters, in, visit.meter_row(model_, 0, i));
      Real* out = i + 1 == model_.stage_count ? visit.out : work + (i % 2) * state_size_;
      const StagePass<Real> pass{model_,
                                 model_.stages + i,
                                 visit.in,
                                 in,
                                 out,
                                 work + 2 * state_size_,
                                 visit.currents_at(model_, 0, i),
                                 visit.first - margin(i)};
      with_order(model_.stencil, [&]<int Order> {
        executor_.for_each(visit.last - visit.first + 2 * margin(i), StageCell<Real, Order>{pass});
      });
      in = out;
    }
    sample(model_.meters, visit.out, visit.meter_row(model_, 0, model_.stage_count));
    sample(model_.probes, visit.out, visit.probe_row(model_, 0));
  }

 private:
  /// The cells beyond the range that later stages need from stage `i`.
  [[nodiscard]] int margin(int i) const {
    return (model_.stage_count - 1 - i) * model_.stencil.radius();
  }

  Index state_size_;
  Array<Real> work_;
};

}  // namespace escrk::kernels::maxwell
