// The operator that visits only the bonds inside the horizon.
#pragma once

#include "kernels/peridynamics/operator_base.hpp"

namespace escrk::kernels::peridynamics {

/// The bonds by length.
template <class Real>
struct Band {
  const Real* weights;  ///< [length - 1], or [length - 1][left cell] if not uniform
  Index cells;
  Index reach;
  bool periodic;
  bool uniform;

  /// Adds to (K x)_i the bond to cell j, whose stiffness is w.
  ESCRK_POINTWISE static Real add_bond(Real sum, Real w, Real x_i, Real x_j) {
    return mul_add(w, x_i - x_j, sum);
  }

  [[nodiscard]] ESCRK_POINTWISE const Real* weight(Index left, Index length) const {
    return weights + (uniform ? length - 1 : (length - 1) * cells + left);
  }
};

/// `Backend` has multiply_band(executor, band, pass).
template <class Real, class Executor, class Backend>
class BandedOperator final : public OperatorBase<Real, Executor> {
 public:
  BandedOperator(Device& device, Executor executor, const Bonds& bonds)
      : OperatorBase<Real, Executor>(device, executor, bonds.cells),
        weights_(device, bonds.reach * (bonds.uniform ? 1 : bonds.cells)),
        band_{weights_.data(), bonds.cells, bonds.reach, bonds.periodic, bonds.uniform} {
    std::vector<Real> row(bonds.uniform ? 1 : bonds.cells);
    for (Index length = 1; length <= bonds.reach; ++length) {
      for (Index left = 0; left < std::ssize(row); ++left) {
        const bool exists = bonds.periodic || left + length < bonds.cells;
        row[left] = static_cast<Real>(exists ? bonds.stiffness(left, length) : 0);
      }
      device.upload(weights_.data() + (length - 1) * std::ssize(row), row);
    }
  }

 private:
  void multiply(const Pass<Real>& pass) override {
    Backend::multiply_band(this->executor_, band_, pass);
  }

  Array<Real> weights_;
  Band<Real> band_;
};

}  // namespace escrk::kernels::peridynamics
