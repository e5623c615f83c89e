// The current with which a sheet launches a given pulse.
#pragma once

#include <complex>
#include <functional>
#include <string>

#include "solvers/maxwell/setup.hpp"

namespace escrk::solvers::maxwell {

/// E = amplitude exp(-s^2/2) cos(2 pi frequency (t - delay) + chirp s^2/2 + phase), where
/// s = (t - delay)/width.
struct GaussianPulse {
  double amplitude = 0;
  double frequency = 0;
  double duration = 0;  ///< the full width of the intensity at half its maximum
  double chirp = 0;
  double phase = 0;
  double delay = 0;

  [[nodiscard]] double width() const;
  [[nodiscard]] double envelope(double t) const;
  [[nodiscard]] PulseSpectrum spectrum() const;
  /// The standard deviation of the modulus of the transform.
  [[nodiscard]] double spread() const;
  /// The integral of u exp(2 pi i f t) dt, where E = Re(u) and u turns as exp(-i (...)).
  [[nodiscard]] std::complex<double> transform(double f) const;
};

/// Y(f) in K = -Y E, for the current K of a sheet and the field on it.
using Admittance = std::function<std::complex<double>(double)>;

struct PulseCurrent {
  std::string formula;  ///< in t
  double error;  ///< an estimate for the field, over its peak; not finite if the formula is not
};

/// Exact where Y is a parabola over the pulse's spectrum, except that the mean of the current is
/// taken out, in the shape of the envelope, so that no static field is left.
PulseCurrent current_for(const GaussianPulse& pulse, const Admittance& admittance);

}  // namespace escrk::solvers::maxwell
