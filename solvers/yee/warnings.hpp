// What in a case its grid or its step cannot represent.
#pragma once

#include <string>
#include <vector>

#include "solvers/yee/extremes.hpp"

namespace escrk::solvers::yee {

using Warnings = std::vector<std::string>;

Warnings setup_warnings(const Discretisation& problem, const Extremes& extremes,
                        const EigenvalueBounds& eigenvalues, double dt);

// Its parts.

/// Objects and surfaces that the grid cannot represent.
void check_structure(const Discretisation& problem, const Extremes& extremes, Warnings& found);
/// Light that has too few cells per wavelength.
void check_resolution(const Discretisation& problem, const Extremes& extremes, double dt,
                      Warnings& found);

}  // namespace escrk::solvers::yee
