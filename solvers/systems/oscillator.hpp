#pragma once

#include "solvers/systems/system.hpp"

namespace escrk::solvers::systems {

/// u'' = -a^2 u, with energy (a^2 u^2 + v^2)/2.
struct Oscillator {
  static constexpr int kComponents = 2;

  static Description describe() {
    return {.name = "oscillator",
            .components = {{"u", "1"}, {"v", "0"}},
            .parameters = {{"frequency", {1}, Parameter::positive}},
            .invariants = {{"energy"}},
            .end = 80,
            .nonlinear = false,
            .second_order = true};
  }

  template <class Real, class U>
  ESCRK_POINTWISE static void slope(const Real* p, U u, Real* out) {
    out[0] = u(1);
    out[1] = -p[0] * p[0] * u(0);
  }

  ESCRK_POINTWISE static double density(int /*invariant*/, const double* p, const double* u) {
    return (p[0] * p[0] * u[0] * u[0] + u[1] * u[1]) / 2;
  }

  static double norm(const double* p, double /*amplitude*/, double /*dx*/) { return p[0]; }

  static std::array<double, 2> exact(const double* p, const double* start, double t) {
    const double c = std::cos(p[0] * t);
    const double s = std::sin(p[0] * t);
    return {start[0] * c + start[1] * s / p[0], start[1] * c - start[0] * s * p[0]};
  }
};

}  // namespace escrk::solvers::systems
