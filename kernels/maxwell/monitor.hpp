// Per-cell terms of the energy and of the health checks.
#pragma once

#include "kernels/maxwell/equations.hpp"
#include "kernels/maxwell/kernels.hpp"

namespace escrk::kernels::maxwell {

/// (epsilon e^2 + 3/2 chi3 e^4 + mu h^2 + sum over poles of p^2 + q^2)/2
template <class Real>
ESCRK_POINTWISE double energy_density(const Model<Real>& model, const Real* state, Index cell) {
  const double e = state[cell];
  const double h = state[model.pitch + cell];
  const double electric = model.electric[cell];
  const double epsilon = model.nonlinear ? electric : 1 / electric;
  double twice = (epsilon + 0.5 * model.kerr[cell] * e * e) * e * e;
  twice += model.inverse_mu.values ? h * h / model.inverse_mu[cell] : h * h;
  for (int field = 2; field < model.fields(); ++field) {
    const double pole = state[field * model.pitch + cell];
    twice += pole * pole;
  }
  return 0.5 * twice;
}

template <class Real>
struct QuantisedEnergy {
  Model<Real> model;
  const Real* state;
  Index first;
  FixedPointScale scale;
  ESCRK_POINTWISE FixedPoint operator()(Index i) const {
    return scale.quantise(energy_density(model, state, first + i));
  }
};

template <class Real>
struct SurveyCell {
  Model<Real> model;
  const Real* state;

  ESCRK_POINTWISE Survey operator()(Index cell) const {
    const double e = state[cell];
    const double kerr = model.kerr[cell];
    return {magnitude(energy_density(model, state, cell)), fabs(e), ripple(cell),
            kerr < 0 ? -kerr * e * e / model.electric[cell] : 0};
  }

 private:
  static constexpr int kRadius = 3;

  /// The sixth difference over 64, which passes a wave with the factor sin^6(k dx/2).
  [[nodiscard]] ESCRK_POINTWISE double ripple(Index cell) const {
    if (cell < kRadius || cell >= model.cells - kRadius || has_kink(cell)) return 0;
    const Real* e = state + cell;
    return fabs((e[-3] + e[3]) - 6.0 * (e[-2] + e[2]) + 15.0 * (e[-1] + e[1]) - 20.0 * e[0]) / 64;
  }

  /// The true field has a corner at a current sheet and at a jump in mu, however fine the grid.
  [[nodiscard]] ESCRK_POINTWISE bool has_kink(Index cell) const {
    constexpr int kNear = 2 * kRadius;
    if (model.taps.count > 0) {
      const int tap = model.taps.seek(cell - kNear);
      if (tap < model.taps.count && model.taps.entries[tap].cell <= cell + kNear) return true;
    }
    if (const Real* inverse_mu = model.inverse_mu.values) {
      for (Index at = cell - kNear; at < cell + kNear; ++at) {
        if (fabs(inverse_mu[at + 1] - inverse_mu[at]) > 0.02 * inverse_mu[at]) return true;
      }
    }
    return false;
  }
};

}  // namespace escrk::kernels::maxwell
