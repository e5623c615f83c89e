#pragma once

#include "solvers/systems/burgers.hpp"

namespace escrk::solvers::systems {

/// u_t + nonlinearity u u_x + dispersion u_xxx = 0, with energy the integral of u^2/2.
struct Kdv : Burgers {
  static Description describe() {
    return {.name = "kdv",
            .components = {{"u", "2*sech(x + 4)^2"}},
            .parameters = {{"nonlinearity", {6}}, {"dispersion", {1}}},
            .invariants = {{"energy"}},
            .end = 1,
            .grid = Grid{-10, 10, 50}};
  }

  template <class Real, class U>
  ESCRK_POINTWISE static void slope(const Real* p, U u, Real* out) {
    const Real third_difference = (u(0, 2) - u(0, -2)) / 2 - (u(0, 1) - u(0, -1));
    out[0] = -p[0] * skew_advection(u) -
             p[1] * u.inverse_dx * u.inverse_dx * u.inverse_dx * third_difference;
  }

  /// The third difference's symbol, 2 sin(k) - sin(2k), peaks at 3 sqrt(3)/2.
  static double norm(const double* p, double amplitude, double dx) {
    return Burgers::norm(p, amplitude, dx) +
           1.5 * std::numbers::sqrt3 * std::abs(p[1]) / (dx * dx * dx);
  }
};

}  // namespace escrk::solvers::systems
