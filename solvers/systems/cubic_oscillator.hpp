#pragma once

#include "solvers/systems/system.hpp"

namespace escrk::solvers::systems {

/// (u, v)' = omega (v, -u) with omega = frequency + nonlinearity (u^2 + v^2). Keeps u^2 + v^2.
struct CubicOscillator {
  static constexpr int kComponents = 2;

  static Description describe() {
    return {.name = "cubic-oscillator",
            .components = {{"u", "1"}, {"v", "0"}},
            .parameters = {{"frequency", {1}}, {"nonlinearity", {0.5}}},
            .invariants = {{"energy"}},
            .end = 10};
  }

  template <class Real, class U>
  ESCRK_POINTWISE static void slope(const Real* p, U u, Real* out) {
    const Real omega = p[0] + p[1] * (u(0) * u(0) + u(1) * u(1));
    out[0] = omega * u(1);
    out[1] = -omega * u(0);
  }

  ESCRK_POINTWISE static double density(int /*invariant*/, const double* /*p*/, const double* u) {
    return u[0] * u[0] + u[1] * u[1];
  }

  static double norm(const double* p, double amplitude, double /*dx*/) {
    return std::abs(p[0]) + std::abs(p[1]) * amplitude * amplitude;
  }

  static std::array<double, 2> exact(const double* p, const double* start, double t) {
    const double angle = (p[0] + p[1] * density(0, p, start)) * t;
    return {start[0] * std::cos(angle) + start[1] * std::sin(angle),
            start[1] * std::cos(angle) - start[0] * std::sin(angle)};
  }
};

}  // namespace escrk::solvers::systems
