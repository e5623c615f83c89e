#pragma once

#include <numbers>

#include "solvers/systems/system.hpp"

namespace escrk::solvers::systems {

/// u u_x = (u u_x + (u^2)_x)/3. Centred differences of that split form keep the sum of u^2.
template <class U>
ESCRK_POINTWISE auto skew_advection(U u) {
  return (u(0, -1) + u(0) + u(0, 1)) * (u(0, 1) - u(0, -1)) * (u.inverse_dx / 6);
}

/// u_t + nonlinearity u u_x = 0, with energy the integral of u^2/2.
struct Burgers {
  static constexpr int kComponents = 1;

  static Description describe() {
    return {.name = "burgers",
            .components = {{"u", "sin(x)"}},
            .parameters = {{"nonlinearity", {1}}},
            .invariants = {{"energy"}},
            .end = 1,
            .grid = Grid{0, 2 * std::numbers::pi, 200}};
  }

  template <class Real, class U>
  ESCRK_POINTWISE static void slope(const Real* p, U u, Real* out) {
    out[0] = -p[0] * skew_advection(u);
  }

  ESCRK_POINTWISE static double density(int /*invariant*/, const double* /*p*/, const double* u) {
    return u[0] * u[0] / 2;
  }

  static double norm(const double* p, double amplitude, double dx) {
    return std::abs(p[0]) * amplitude / dx;
  }
};

}  // namespace escrk::solvers::systems
