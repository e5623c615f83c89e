// What one material has, before any grid averages it.
#pragma once

#include <complex>
#include <vector>

#include "solvers/yee/mesh.hpp"
#include "solvers/yee/setup.hpp"

namespace escrk::solvers::yee {

/// Raman's too.
std::vector<Pole> poles_in(const Material& material);
bool has_oscillator(const Pole& oscillator, const Material& material);
/// The strength that a material has of an oscillator. Raman's is chi3 fraction/2.
double strength_of(const Pole& oscillator, const Material& material, const Point& place);

/// What poles and a conductivity add to epsilon.
std::complex<double> susceptibility(const Material& material, double conductivity,
                                    const maxwell::Units& units, double frequency);
/// Whether that is the same for both at every frequency.
bool disperse_alike(const Material& a, const Material& b);
/// Whether the light of the case finds its epsilon negative, or mostly imaginary.
bool acts_as_metal(const Material& material, const Setup& setup);

/// Over the whole domain. They are not numbers if they are unknown.
Outline::Bounds bounds_of(const Profile& profile, const Mesh& mesh, int axis = 0);

inline bool may_be_nonzero(const Profile& profile) { return profile.constant != 0.0; }

}  // namespace escrk::solvers::yee
