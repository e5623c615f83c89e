#pragma once

#include <memory>

#include "solvers/yee/extremes.hpp"

namespace escrk::solvers::yee {

/// Collective.
std::unique_ptr<Simulation> make_simulation(const Discretisation& problem, const Extremes& extremes,
                                            double dt);
/// What it takes on this rank's device.
double bytes_needed(const Discretisation& problem);

}  // namespace escrk::solvers::yee
