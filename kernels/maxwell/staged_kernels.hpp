// The plain path: one pass over the grid per stage.
#pragma once

#include "kernels/maxwell/pointwise_kernels.hpp"

namespace escrk::kernels::maxwell {

/// One stage at one cell. Every pointer but `currents` is to cell 0 of a whole state.
template <class Real>
struct StageCell {
  Model<Real> model;
  const Stage<Real>* stage;
  const Real* start;
  const Real* in;
  Real* out;
  Real* kept;
  const Real* currents;
  Index first;

  ESCRK_POINTWISE void operator()(Index i) const {
    const Index cell = first + i;
    const Real* e = in + cell;
    const Real* h = e + model.pitch;
    const Real loss = model.electric_loss(cell);

    Real current = 0;
    for (int pole = 0; pole < model.poles; ++pole) {
      const Real weight = model.pole(pole, kPoleWeight)[cell];
      const Real omega = model.pole(pole, kPoleOmega)[cell];
      const Pair<Real> value = load(in, 1 + pole, cell);
      current = add_pole_current(current, weight, omega, loss, value);
      finish(1 + pole, cell,
             pole_slope(weight, omega, model.pole(pole, kPoleGamma)[cell], value, *e));
    }
    for (int t = model.taps.seek(cell); t < model.taps.count; ++t) {
      const Tap<Real>& tap = model.taps.entries[t];
      if (tap.cell != cell) break;
      current += tap.weight * currents[tap.source];
    }

    const Real dh = model.order == 4 ? difference<4>(h[-2], h[-1], h[0], h[1])
                                     : difference<2>(h[-1], h[-1], h[0], h[0]);
    const Real de = model.order == 4 ? difference<4>(e[-1], e[0], e[1], e[2])
                                     : difference<2>(e[0], e[0], e[1], e[1]);
    const Real e_slope =
        electric_slope(model.nonlinear, dh - current, model.electric[cell], model.kerr[cell], *e);
    finish(0, cell,
           {damped(e_slope, loss, *e),
            damped(de * model.inverse_mu[cell], model.magnetic_loss(cell), *h)});
  }

 private:
  ESCRK_POINTWISE Pair<Real> load(const Real* state, int pair, Index cell) const {
    const Real* at = state + model.pitch * 2 * pair + cell;
    return {at[0], at[model.pitch]};
  }

  ESCRK_POINTWISE void store(Real* state, int pair, Index cell, Pair<Real> value) const {
    Real* at = state + model.pitch * 2 * pair + cell;
    at[0] = value.first;
    at[model.pitch] = value.second;
  }

  ESCRK_POINTWISE void finish(int pair, Index cell, Pair<Real> slope) const {
    Pair<Real> next = load(start, pair, cell);
    for (int slot = 0; slot < model.slots; ++slot) {
      if (stage->kept[slot] == 0) continue;
      next = add_slope(next, stage->kept[slot], load(kept, slot * model.pairs() + pair, cell));
    }
    store(out, pair, cell, add_slope(next, stage->own, slope));
    if (stage->keep >= 0) store(kept, stage->keep * model.pairs() + pair, cell, slope);
  }
};

template <class Real>
struct RecordCell {
  Model<Real> model;
  Block<Real> block;

  ESCRK_POINTWISE void operator()(Index i) const {
    const Recorder recorder = model.recorders.entries[i];
    if (recorder.cell < block.first || recorder.cell >= block.last) return;
    Real* sample = block.samples + Index{2} * recorder.column;
    sample[0] = block.out[recorder.cell];
    sample[1] = block.out[model.pitch + recorder.cell];
  }
};

template <class Real, class Executor>
class StagedKernels final : public PointwiseKernels<Real, Executor> {
 public:
  StagedKernels(Device& device, Executor executor, const Model<Real>& model)
      : PointwiseKernels<Real, Executor>(std::move(executor), model),
        state_size_(model.fields() * model.pitch),
        work_(device, (2 + model.slots) * state_size_) {}

  [[nodiscard]] int block_steps() const override { return 1; }
  [[nodiscard]] int halo(int /*steps*/) const override { return margin(-1); }

  void advance(const Block<Real>& block, const std::atomic<bool>* /*abandon*/) override {
    const Model<Real>& model = this->model_;
    Real* work = work_.data() + model.ghosts;
    const Real* in = block.in;
    for (int i = 0; i < model.stage_count; ++i) {
      Real* out = i + 1 == model.stage_count ? block.out : work + (i % 2) * state_size_;
      this->executor_.for_each(
          block.last - block.first + 2 * margin(i),
          StageCell<Real>{model, model.stages + i, block.in, in, out, work + 2 * state_size_,
                          block.currents + i * model.sources, block.first - margin(i)});
      in = out;
    }
    this->executor_.for_each(model.recorders.count, RecordCell<Real>{model, block});
  }

 private:
  /// The cells beyond the range that later stages need from stage `i`.
  [[nodiscard]] int margin(int i) const {
    return (this->model_.stage_count - 1 - i) * this->model_.order / 2;
  }

  Index state_size_;
  Array<Real> work_;
};

}  // namespace escrk::kernels::maxwell
