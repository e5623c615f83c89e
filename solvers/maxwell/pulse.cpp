// With q = 1 + i chirp, the pulse is the real part of u exp(-i (carrier s + phase)), where
// u = exp(-q s^2/2). Frequencies are angular, in units of 1/width, and measured from the carrier.
// The spectrum of u is then exp(-v^2/(2q)) sqrt(2 pi/q), and a factor v acts on u as i d/ds.
#include "solvers/maxwell/pulse.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace escrk::solvers::maxwell {

double GaussianPulse::width() const { return duration / (2 * std::sqrt(std::numbers::ln2)); }

double GaussianPulse::envelope(double t) const {
  return std::exp(-std::pow((t - delay) / width(), 2) / 2);
}

PulseSpectrum GaussianPulse::spectrum() const {
  return {frequency, 2 * std::numbers::ln2 / std::numbers::pi * std::hypot(1, chirp) / duration};
}

double GaussianPulse::spread() const {
  return std::hypot(1, chirp) / (2 * std::numbers::pi * width());
}

std::complex<double> GaussianPulse::transform(double f) const {
  constexpr double kTurn = 2 * std::numbers::pi;
  const std::complex q(1.0, chirp);
  const double v = kTurn * (f - frequency) * width();
  return amplitude * width() * std::sqrt(kTurn / q) *
         std::exp(-v * v / (2.0 * q) + std::complex(0.0, kTurn * f * delay - phase));
}

PulseCurrent current_for(const GaussianPulse& pulse, const Admittance& admittance) {
  using Complex = std::complex<double>;
  const Complex q(1, pulse.chirp);
  const double carrier = 2 * std::numbers::pi * pulse.frequency * pulse.width();
  const double spread = std::abs(q);  // the standard deviation of the spectrum's modulus
  const auto y = [&](double v) { return admittance(pulse.frequency * (1 + v / carrier)); };

  const double h = std::min(spread, carrier / 2);
  const Complex y0 = y(0);
  const Complex y1 = (y(h) - y(-h)) / (2 * h);
  const Complex y2 = ((y(h) - y0) + (y(-h) - y0)) / (2 * h * h);
  const auto parabola = [&](double v) { return y0 + v * (y1 + v * y2); };
  // The parabola turns u into (p0 + p1 s + p2 s^2) u.
  const Complex p0 = y0 + y2 * q;
  const Complex p1 = Complex(0, -1) * y1 * q;
  const Complex p2 = -y2 * q * q;
  const double mean =
      (parabola(-carrier) * std::exp(-carrier * carrier / (2.0 * q) - Complex(0, pulse.phase)) /
       std::sqrt(q))
          .real();

  double error = std::abs(mean / y0);
  constexpr int kPoints = 32;
  constexpr double kStep = 4.0 / kPoints;  // in standard deviations
  for (int i = -kPoints; i < kPoints; ++i) {
    const double z = (i + 0.5) * kStep;
    if (z * spread <= -carrier) continue;
    const double miss = std::min(10.0, std::abs(parabola(z * spread) / y(z * spread) - 1.0));
    error += miss * std::exp(-z * z / 2) * kStep / std::sqrt(2 * std::numbers::pi);
  }
  if (!std::isfinite(std::abs(pulse.amplitude * p0) + std::abs(p1) + std::abs(p2) + carrier))
    error = HUGE_VAL;

  const std::string s = fmt::format("((t - {})/{})", pulse.delay, pulse.width());
  std::string angle = fmt::format("{}*{} + {}", carrier, s, pulse.phase);
  if (pulse.chirp != 0) angle += fmt::format(" + {}*{}^2", pulse.chirp / 2, s);
  const auto term = [&](double a0, double a1, double a2, const char* function) -> std::string {
    if (a1 == 0 && a2 == 0) return a0 == 0 ? "0" : fmt::format("{}*{}({})", a0, function, angle);
    return fmt::format("({1} + {0}*({2} + {0}*{3}))*{4}({5})", s, a0, a1, a2, function, angle);
  };
  return {fmt::format("{}*exp(-{}^2/2)*({} + {} - {})", -pulse.amplitude, s,
                      term(p0.real(), p1.real(), p2.real(), "cos"),
                      term(p0.imag(), p1.imag(), p2.imag(), "sin"), mean),
          error};
}

}  // namespace escrk::solvers::maxwell
