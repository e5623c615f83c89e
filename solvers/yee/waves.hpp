// The terms in which incident waves are described. Fields vary as exp(-2 pi i f t).
#pragma once

#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>
#include <variant>

#include "solvers/maxwell/pulse.hpp"
#include "solvers/yee/setup.hpp"

namespace escrk::solvers::yee {

using Complex = std::complex<double>;
using Phasor = std::array<Complex, 3>;

inline constexpr double kTurn = 2 * std::numbers::pi;

template <class A, class B>
auto dot(const std::array<A, 3>& a, const std::array<B, 3>& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

template <class A, class B>
auto cross(const std::array<A, 3>& a, const std::array<B, 3>& b) {
  return std::array{a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2],
                    a[0] * b[1] - a[1] * b[0]};
}

/// p a + q b
template <class P, class A, class Q, class B>
auto combined(P p, const std::array<A, 3>& a, Q q, const std::array<B, 3>& b) {
  return std::array{p * a[0] + q * b[0], p * a[1] + q * b[1], p * a[2] + q * b[2]};
}

inline Point normalised(const Point& a) {
  const double length = std::hypot(a[0], a[1], a[2]);
  return {a[0] / length, a[1] / length, a[2] / length};
}

/// How a medium carries a weak wave of one frequency.
struct Optics {
  Complex wavenumber;
  Complex admittance;  ///< H/E
};

using Dispersion = std::function<Optics(double frequency)>;

/// The component of a plane wave that has the field `e`, and travels along a unit vector.
template <class Vector>
Complex plane_wave(int component, const Phasor& e, const Vector& direction, const Optics& optics) {
  return is_electric(component) ? e[component]
                                : optics.admittance * cross(direction, e)[axis_of(component)];
}

/// E = amplitude envelope(t) cos(2 pi frequency t + phase). The envelope is an error function,
/// which goes from 1e-8 at t = 0 to 1 - 1e-8 at t = rise.
struct ContinuousWave {
  double amplitude = 0;
  double frequency = 0;
  double phase = 0;
  double rise = 0;

  [[nodiscard]] double envelope(double t) const { return std::erfc(4 - 8 * t / rise) / 2; }
};

using Waveform = std::variant<maxwell::GaussianPulse, ContinuousWave>;

/// The times outside which a pulse is under 1e-9 of its peak.
inline Span span_of(const maxwell::GaussianPulse& pulse) {
  constexpr double kWidths = 6.5;
  return {pulse.delay - kWidths * pulse.width(), pulse.delay + kWidths * pulse.width()};
}

/// The integral of |E|^2 dt, per unit of positive frequency, for a pulse so polarised.
inline double spectral_density(const maxwell::GaussianPulse& pulse, const Phasor& polarisation,
                               double f) {
  double sum = 0;
  for (const Complex part : polarisation)
    sum += std::norm(part * pulse.transform(f) + std::conj(part * pulse.transform(-f))) / 2;
  return sum;
}

}  // namespace escrk::solvers::yee
