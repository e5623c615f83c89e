// Spectra of the energy that crosses a plane, with the waves that travel each way apart.
#pragma once

#include <complex>
#include <memory>
#include <span>

#include "solvers/maxwell/discretisation.hpp"

namespace escrk::solvers::maxwell {

/// n + ik with k >= 0, of weak fields that vary as exp(-2 pi i f t).
std::complex<double> index_of(const Coefficients& medium, double frequency);

/// Fresnel's coefficient, for E.
std::complex<double> reflection(const Coefficients& from, const Coefficients& into,
                                double frequency);

class PointMonitor : public Monitor {
 public:
  /// Takes E and H at its place: at t = 0, and then after each step.
  virtual void sample(std::span<const double> fields) = 0;
};

std::unique_ptr<PointMonitor> flux_monitor(const Discretisation& problem, const Flux& flux,
                                           double dt);

/// About places and frequencies at which a spectrum would be wrong.
std::vector<std::string> flux_warnings(const Discretisation& problem, double dt, double end);

}  // namespace escrk::solvers::maxwell
