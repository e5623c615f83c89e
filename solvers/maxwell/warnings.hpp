// What can be told before a run about whether its grid and its step suit the case.
#pragma once

#include <string>
#include <vector>

#include "solvers/maxwell/discretisation.hpp"

namespace escrk::solvers::maxwell {

/// Collective.
std::vector<std::string> setup_warnings(const Discretisation& problem, double dt, double end);

/// The largest |E| that any source radiates up to the time `end`.
double source_amplitude(const Discretisation& problem, double end);

/// Says what a moving window will miss. No wave on its path is faster than `fastest`.
void check_window(const Discretisation& problem, double dt, double end, double fastest,
                  std::vector<std::string>& warnings);

/// Says what fast relaxations cost.
void check_stiffness(const Discretisation& problem, EigenvalueBounds eigenvalues,
                     std::vector<std::string>& warnings);

/// The sixth differences of E, over 64 times the strongest field, from which a run warns.
struct RippleLimits {
  double ripple;
  double shock;  ///< where the medium is nonlinear enough to have made them
};
RippleLimits ripple_limits(const Discretisation& problem);

}  // namespace escrk::solvers::maxwell
