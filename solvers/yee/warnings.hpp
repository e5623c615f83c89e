// What in a case its grid or its step cannot represent.
#pragma once

#include <string>
#include <vector>

#include "solvers/yee/extremes.hpp"

namespace escrk::solvers::yee {

std::vector<std::string> setup_warnings(const Discretisation& problem, const Extremes& extremes,
                                        const Spectrum& spectrum, double dt);

}  // namespace escrk::solvers::yee
