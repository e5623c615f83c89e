#pragma once

#include "solvers/systems/system.hpp"

namespace escrk::solvers::systems {

/// M' = -gamma M x H - (alpha gamma/Ms) M x (M x H). Keeps |M|^2, which is reported as its energy.
struct LandauLifshitz {
  static constexpr int kComponents = 3;
  enum : std::uint8_t { kGamma, kAlpha, kSaturation, kField };

  static Description describe() {
    return {.name = "landau-lifshitz",
            .components = {{"m1", "1/sqrt(1.01)"}, {"m2", "0.1/sqrt(1.01)"}, {"m3", "0"}},
            .parameters = {{"gamma", {1}},
                           {"alpha", {0.1}},
                           {"saturation", {1}, Parameter::positive},
                           {"field", {0, 0, 1}}},
            .invariants = {{"energy"}},
            .end = 5};
  }

  template <class Real>
  ESCRK_POINTWISE static void cross(const Real* a, const Real* b, Real* out) {
    for (int i = 0; i < 3; ++i)
      out[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
  }

  template <class Real, class U>
  ESCRK_POINTWISE static void slope(const Real* p, U u, Real* out) {
    const Real m[] = {u(0), u(1), u(2)};
    Real precession[3];
    Real damping[3];
    cross(m, p + kField, precession);
    cross(m, precession, damping);
    for (int i = 0; i < 3; ++i) {
      out[i] = -p[kGamma] * (precession[i] + p[kAlpha] / p[kSaturation] * damping[i]);
    }
  }

  ESCRK_POINTWISE static double density(int /*invariant*/, const double* /*p*/, const double* m) {
    return m[0] * m[0] + m[1] * m[1] + m[2] * m[2];
  }

  static double norm(const double* p, double amplitude, double /*dx*/) {
    return std::abs(p[kGamma]) * std::hypot(p[kField], p[kField + 1], p[kField + 2]) *
           (1 + std::abs(p[kAlpha]) * amplitude / p[kSaturation]);
  }
};

}  // namespace escrk::solvers::systems
