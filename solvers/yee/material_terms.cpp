#include "solvers/yee/material_terms.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "solvers/maxwell/dispersion.hpp"

namespace escrk::solvers::yee {

std::vector<Pole> poles_in(const Material& material) {
  std::vector<Pole> poles = material.poles;
  poles.insert(poles.end(), material.debye.begin(), material.debye.end());
  if (material.raman.fraction > 0 && may_be_nonzero(material.chi3))
    poles.push_back(
        {0, material.raman.frequency, material.raman.damping, maxwell::Response::raman});
  return poles;
}

bool acts_as_metal(const Material& material, const Setup& setup) {
  if (setup.colours.empty()) return std::ranges::any_of(material.poles, maxwell::is_metallic);
  return std::ranges::any_of(setup.colours, [&](const Colour& colour) {
    const std::complex<double> epsilon =
        material.epsilon.constant.value_or(1) +
        susceptibility(material, material.conductivity.constant.value_or(0), setup.units,
                       colour.frequency);
    return material.epsilon.constant ? 2 * epsilon.real() < epsilon.imag() : epsilon.real() < 0;
  });
}

std::complex<double> susceptibility(const Material& material, double conductivity,
                                    const maxwell::Units& units, double frequency) {
  return susceptibility(material, frequency) +
         std::complex(0.0, conductivity / (2 * std::numbers::pi * frequency * units.eps0()));
}

bool disperse_alike(const Material& a, const Material& b) {
  return a.poles == b.poles && a.debye == b.debye &&
         a.conductivity.constant == b.conductivity.constant;
}

Outline::Bounds bounds_of(const Profile& profile, const Mesh& mesh, int axis) {
  if (profile.constant) return {*profile.constant, *profile.constant, true, 0};
  if (!profile.relief.bounds) return {NAN, NAN, false, 0};
  Volume domain{};
  for (int i = 0; i < mesh.dimensions; ++i) domain[i] = {mesh.grids[i].left, mesh.grids[i].right};
  return profile.relief.bounds(domain, axis, mesh.spacing(axis));
}

bool has_oscillator(const Pole& oscillator, const Material& material) {
  return std::ranges::any_of(poles_in(material),
                             [&](const Pole& pole) { return pole.is_like(oscillator); });
}

double strength_of(const Pole& oscillator, const Material& material, const Point& place) {
  if (oscillator.response == maxwell::Response::raman) {
    const auto& [fraction, frequency, damping] = material.raman;
    const bool is_like = frequency == oscillator.frequency && damping == oscillator.damping;
    return is_like ? material.chi3.at(place) * fraction / 2 : 0;
  }
  double strength = 0;
  for (const Pole& pole :
       oscillator.response == maxwell::Response::lorentz ? material.poles : material.debye)
    strength += pole.is_like(oscillator) ? pole.strength : 0;
  return strength;
}

}  // namespace escrk::solvers::yee
