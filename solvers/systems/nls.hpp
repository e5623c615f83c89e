#pragma once

#include "solvers/systems/system.hpp"

namespace escrk::solvers::systems {

/// i phi_t = -dispersion phi_xx - nonlinearity |phi|^2 phi, with phi = u + i v. Keeps the mass, the
/// integral of |phi|^2, which is reported as its energy.
struct Nls {
  static constexpr int kComponents = 2;

  static Description describe() {
    return {.name = "nls",
            .components = {{"u", "sech(x)"}, {"v", "0"}},
            .parameters = {{"dispersion", {1}}, {"nonlinearity", {1}}},
            .invariants = {{"energy"}},
            .end = 5,
            .grid = Grid{-20, 20, 100}};
  }

  template <class Real, class U>
  ESCRK_POINTWISE static void slope(const Real* p, U u, Real* out) {
    const Real stiffness = p[0] * u.inverse_dx * u.inverse_dx;
    const Real potential = p[1] * (u(0) * u(0) + u(1) * u(1));
    out[0] = -stiffness * (u(1, 1) - 2 * u(1) + u(1, -1)) - potential * u(1);
    out[1] = stiffness * (u(0, 1) - 2 * u(0) + u(0, -1)) + potential * u(0);
  }

  ESCRK_POINTWISE static double density(int /*invariant*/, const double* /*p*/, const double* u) {
    return u[0] * u[0] + u[1] * u[1];
  }

  static double norm(const double* p, double amplitude, double dx) {
    return 4 * std::abs(p[0]) / (dx * dx) + 3 * std::abs(p[1]) * amplitude * amplitude;
  }
};

}  // namespace escrk::solvers::systems
