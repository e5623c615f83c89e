// How long a step a method may take on a problem.
#pragma once

#include "solvers/problem.hpp"

namespace escrk::solvers {

struct StepLimit {
  double largest;    ///< longer steps are refused
  double automatic;  ///< the default
  /// The method amplifies some mode at any step, so both come from the growth over the whole run.
  bool by_growth;
};

StepLimit step_limit(const Method& method, EigenvalueBounds eigenvalues, double end,
                     Precision precision);

/// The factor by which the worst mode grows in amplitude up to time `end`.
double worst_growth(const Method& method, EigenvalueBounds eigenvalues, double dt, double end);

/// The fewest steps of at most `dt` that reach `end`. Rounding alone adds none.
double steps_to_reach(double end, double dt);

}  // namespace escrk::solvers
