// Bounds on the materials of a case, and on the operator's eigenvalues that follow from them.
#pragma once

#include <cmath>
#include <complex>

#include "solvers/yee/discretisation.hpp"

namespace escrk::solvers::yee {

struct Extremes {
  double least_epsilon = HUGE_VAL;
  double greatest_epsilon = 0;
  double least_mu = HUGE_VAL;
  double conductivity = 0;
  double relaxation = 0;  ///< the largest conductivity/epsilon
  double defocusing = 0;  ///< the largest -chi3
  double chi2 = 0;        ///< in size
  /// The largest <1/epsilon> - 1/<epsilon> within a formula or an array.
  double inner_excess = 0;

  /// At a frequency. Where a formula gives a term, this has the greatest of all.
  [[nodiscard]] std::complex<double> epsilon_of(const Material& material,
                                                const maxwell::Units& units, double f) const {
    return material.epsilon.constant.value_or(greatest_epsilon) +
           susceptibility(material, material.conductivity.constant.value_or(conductivity), units,
                          f);
  }
  [[nodiscard]] double least_index() const { return std::sqrt(least_epsilon * least_mu); }
  [[nodiscard]] bool defocuses() const { return defocusing > 0 || chi2 > 0; }
};

/// Whether finding them visits every point.
bool has_formulas(const Medium& medium);
/// Collective.
Extremes find_extremes(const Discretisation& problem);
/// Collective. It holds for the initial field, and for any weaker one.
EigenvalueBounds bound_eigenvalues(const Discretisation& problem, const Extremes& extremes);

}  // namespace escrk::solvers::yee
