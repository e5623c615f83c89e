// Uniform bonds make K x = diagonal x - w * x, and the convolution is a product of spectra.
#pragma once

#include "kernels/peridynamics/operator_base.hpp"

namespace escrk::kernels::peridynamics {

/// Copies each column into its signal, with zeros beyond the bar.
template <class Real>
struct PadSignal {
  const Real* x;
  Real* signal;
  Index cells;
  ESCRK_POINTWISE void operator()(Index i) const { signal[i] = i < cells ? x[i] : 0; }
};

/// The kernel is even, so its spectrum is real and scales both parts of a mode alike.
template <class Real>
struct ApplySymbol {
  Real* spectrum;
  const Real* symbol;
  ESCRK_POINTWISE void operator()(Index mode) const {
    spectrum[2 * mode] *= symbol[mode];
    spectrum[2 * mode + 1] *= symbol[mode];
  }
};

/// A cell near a free end lacks some bonds that the symbol counts.
template <class Real>
struct FinishConvolution {
  Pass<Real> pass;
  const Real* signals[2];
  const Real* missing;

  ESCRK_POINTWISE void operator()(Index i) const {
    pass(i, product(i, 0), pass.x[1] ? product(i, 1) : 0);
  }
  [[nodiscard]] ESCRK_POINTWISE Real product(Index i, int column) const {
    return missing ? mul_add(-missing[i], pass.x[column][i], signals[column][i])
                   : signals[column][i];
  }
};

/// `Transform` is made from a length and a signal's memory, and has forward(signal, spectrum),
/// backward(spectrum, signal) without normalisation, and for_columns(executor, count, f).
template <class Real, class Executor, class Transform>
class FftOperator final : public OperatorBase<Real, Executor> {
 public:
  FftOperator(Device& device, Executor executor, const Bonds& bonds)
      : OperatorBase<Real, Executor>(device, executor, bonds.cells),
        length_(transform_length(bonds)),
        modes_(length_ / 2 + 1),
        signals_{{device, length_}, {device, length_}},
        spectra_{{device, 2 * modes_}, {device, 2 * modes_}},
        transform_(length_, signals_[0].data(), spectra_[0].data()) {
    std::vector<Real> kernel(length_);
    for (Index length = 1; length <= bonds.reach; ++length) {
      kernel[length] = kernel[length_ - length] = static_cast<Real>(bonds.stiffness(0, length));
    }
    device.upload(signals_[0].data(), kernel);
    transform_.forward(signals_[0].data(), spectra_[0].data());
    const std::vector<Real> spectrum = device.download(spectra_[0].data(), 2 * modes_);

    // Taking the diagonal from mode 0 makes a rigid shift cost exactly nothing.
    std::vector<Real> symbol(modes_);
    for (Index mode = 0; mode < modes_; ++mode) {
      symbol[mode] = (spectrum[0] - spectrum[2 * mode]) / static_cast<Real>(length_);
    }
    symbol_ = Array<Real>(device, symbol);

    if (bonds.periodic) return;
    std::vector<Real> missing(bonds.cells);
    long double beyond = 0;
    for (Index length = bonds.reach; length >= 1; --length) {
      beyond += kernel[length];
      missing[length - 1] += static_cast<Real>(beyond);
      missing[bonds.cells - length] += static_cast<Real>(beyond);
    }
    missing_ = Array<Real>(device, missing);
  }

 private:
  void multiply(const Pass<Real>& pass) override {
    Transform::for_columns(this->executor_, pass.columns(), [&](int column, const Executor& on) {
      Real* signal = signals_[column].data();
      Real* spectrum = spectra_[column].data();
      on.for_each(length_, PadSignal<Real>{pass.x[column], signal, this->cells_});
      transform_.forward(signal, spectrum);
      on.for_each(modes_, ApplySymbol<Real>{spectrum, symbol_.data()});
      transform_.backward(spectrum, signal);
    });
    this->executor_.for_each(
        this->cells_,
        FinishConvolution<Real>{pass, {signals_[0].data(), signals_[1].data()}, missing_.data()});
  }

  Index length_;
  Index modes_;
  Array<Real> signals_[2];
  Array<Real> spectra_[2];
  Transform transform_;
  Array<Real> symbol_;
  Array<Real> missing_;
};

}  // namespace escrk::kernels::peridynamics
