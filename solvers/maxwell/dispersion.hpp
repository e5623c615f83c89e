// The linear response of a material at one frequency. Fields vary as exp(-2 pi i f t).
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

#include "solvers/maxwell/setup.hpp"

namespace escrk::solvers::maxwell {

inline constexpr double kDrudeStrength = 0x1p80;

/// The Drude term -plasma^2 / (f^2 + i f damping), as the Lorentz pole whose resonance has gone to
/// zero at fixed strength frequency^2. At 2^-40 of the plasma frequency, the restoring force is
/// below rounding for any wave above 1e-4 of it, and the pole still holds the polarisation that
/// absorbers damp. Kernels see only the root of the strength, which single precision can hold.
inline Pole drude_pole(double plasma_frequency, double damping) {
  return {kDrudeStrength, plasma_frequency / std::sqrt(kDrudeStrength), damping};
}

/// Of a material's own poles, before a cell takes its share of them.
inline bool is_drude(const Pole& pole) { return pole.strength == kDrudeStrength; }

/// A metal's pole is far stronger than a dielectric's, and lies far below the light.
inline bool is_metallic(const Pole& pole) { return pole.strength > 100; }

inline double plasma_frequency(const Pole& pole) {
  return pole.frequency * std::sqrt(pole.strength);
}

/// What the poles add to epsilon.
inline std::complex<double> susceptibility(const std::vector<Pole>& poles, double f) {
  std::complex<double> sum = 0;
  for (const auto& [strength, frequency, damping, response] : poles) {
    if (response == Response::relaxation) sum += strength / std::complex(1.0, -f / frequency);
    if (response != Response::lorentz) continue;
    sum += strength * frequency * frequency /
           std::complex(frequency * frequency - f * f, -f * damping);
  }
  return sum;
}

/// What the poles of all kinds add to epsilon.
inline std::complex<double> susceptibility(const Material& material, double f) {
  return susceptibility(material.poles, f) + susceptibility(material.debye, f);
}

/// A bound on the angular frequencies of a grid, from the 2x2 matrix that couples its fastest wave
/// to its highest pole. `coupling` is the sum over the poles of strength omega^2/epsilon.
inline double highest_frequency(double wave_squared, double coupling, double resonance) {
  const double wave = wave_squared + coupling;
  const double pole = resonance * resonance;
  return std::sqrt((wave + pole) / 2 +
                   std::hypot((wave - pole) / 2, std::sqrt(coupling) * resonance));
}

/// n + ik, with k >= 0.
inline std::complex<double> refractive_index(std::complex<double> epsilon_mu) {
  return std::sqrt(std::complex(epsilon_mu.real(), std::abs(epsilon_mu.imag())));
}

inline std::complex<double> refractive_index(const Material& material, const Units& units, double x,
                                             double f) {
  const std::complex conduction(
      0.0, material.conductivity(x) / (2 * std::numbers::pi * f * units.eps0()));
  return refractive_index((material.epsilon(x) + susceptibility(material, f) + conduction) *
                          material.mu(x));
}

inline const Material& material_at(const Setup& setup, double x) {
  const auto found =
      std::find_if(setup.layers.rbegin(), setup.layers.rend(),
                   [x](const Layer& layer) { return layer.from <= x && x < layer.to; });
  return found == setup.layers.rend() ? setup.medium : found->material;
}

}  // namespace escrk::solvers::maxwell
