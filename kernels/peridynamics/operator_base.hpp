// What all operators share: passes that need no K, and the invariants.
#pragma once

#include "kernels/device.hpp"
#include "kernels/peridynamics/operator.hpp"

namespace escrk::kernels::peridynamics {

/// The per-cell terms of the sums in `invariants`.
template <class Real>
struct BalanceTerm {
  enum Kind : std::uint8_t { displacement, centre, momentum, energy };
  Balance<Real> balance;
  Kind kind;
  double mean = 0;

  ESCRK_POINTWISE void operator()(Index i) const {
    const double u = balance.u[i];
    const double v = balance.v[i];
    const double density = 1 / static_cast<double>(balance.inverse_density[i]);
    if (kind == centre) {
      balance.work[0][i] = static_cast<Real>(u - mean);
    } else if (kind == energy) {
      const double elastic = static_cast<double>(balance.work[0][i]) * balance.work[1][i];
      const double work = balance.steady_acceleration ? u * balance.steady_acceleration[i] : 0;
      balance.terms[i] = density * (0.5 * (v * v + elastic) - work);
    } else {
      balance.terms[i] = kind == momentum ? density * v : u;
    }
  }
};

template <class Real, class Executor>
class OperatorBase : public Operator<Real> {
 public:
  OperatorBase(Device& device, Executor executor, Index cells)
      : device_(device), executor_(executor), cells_(cells) {}

  void apply(const Pass<Real>& pass) final {
    if (pass.columns() == 0) {
      executor_.for_each(cells_, pass);
    } else {
      multiply(pass);
    }
  }

  Invariants invariants(const Balance<Real>& balance) final {
    using Term = BalanceTerm<Real>;
    const auto sum = [&](typename Term::Kind kind) {
      executor_.for_each(cells_, Term{balance, kind});
      return device_.sum(balance.terms, cells_);
    };
    // K ignores a rigid shift, but u K u would lose its digits to one.
    const double mean = sum(Term::displacement) / static_cast<double>(cells_);
    executor_.for_each(cells_, Term{balance, Term::centre, mean});
    Pass<Real> pass{{balance.work[0]}, balance.inverse_density, {}};
    pass.combinations[0].out = balance.work[1];
    pass.combinations[0].elastic[0] = 1;
    multiply(pass);
    return {sum(Term::energy), sum(Term::momentum)};
  }

 protected:
  virtual void multiply(const Pass<Real>& pass) = 0;

  Device& device_;
  Executor executor_;
  Index cells_;
};

/// Completes a pass from whole products K x.
template <class Real>
struct FinishProducts {
  Pass<Real> pass;
  const Real* products[2];
  ESCRK_POINTWISE void operator()(Index i) const {
    pass(i, products[0][i], pass.x[1] ? products[1][i] : 0);
  }
};

}  // namespace escrk::kernels::peridynamics
