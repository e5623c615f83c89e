#pragma once

#include "kernels/peridynamics/banded_operator.hpp"
#include "kernels/peridynamics/fft_operator.hpp"
#include "kernels/peridynamics/matrix_operators.hpp"

namespace escrk::kernels::peridynamics {

/// Assembles an operator from a back end's products, `Gemv` and `Transform<Real>`.
template <class Real, class Backend, class Executor>
std::unique_ptr<Operator<Real>> make_operator(Device& device, Executor executor, const Bonds& bonds,
                                              OperatorKind kind) {
  using Gemv = typename Backend::Gemv;
  using Transform = typename Backend::template Transform<Real>;
  switch (kind) {
    case OperatorKind::dense:
      return std::make_unique<DenseOperator<Real, Executor, Backend>>(device, executor, bonds);
    case OperatorKind::blas:
      return std::make_unique<BlasOperator<Real, Executor, Gemv>>(device, executor, bonds);
    case OperatorKind::banded:
      return std::make_unique<BandedOperator<Real, Executor, Backend>>(device, executor, bonds);
    case OperatorKind::fft:
      break;
  }
  return std::make_unique<FftOperator<Real, Executor, Transform>>(device, executor, bonds);
}

}  // namespace escrk::kernels::peridynamics
