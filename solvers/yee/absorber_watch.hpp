// Notices an absorber that amplifies. A perfectly matched layer does so to a wave whose phase and
// energy travel opposite ways, as in a slot in a metal. The energy balance cannot tell, since
// it counts that gain as a negative loss.
#pragma once

#include <algorithm>
#include <string>

#include "solvers/problem.hpp"

namespace escrk::solvers::yee {

struct AbsorberWatch {
  /// All energies are in one unit. `peak` is the domain's largest so far.
  void look(double energy, double peak, const Exchange& exchange, Health& health) {
    const std::string cause =
        ". That happens where a structure with backward waves, such as a metal film or a slot in a "
        "metal, runs into an absorber; let it end inside the domain";
    most_supplied = std::max(most_supplied, exchange.supplied);
    if (exchange.lost >= most_lost) {
      most_lost = exchange.lost;
      energy_then = energy;
    }
    // A near field also comes back from an absorber, but to its source, and not into the domain.
    constexpr double kNoticeable = 0.05;
    if (-exchange.lost > initial + most_supplied) {
      health.failure = "the absorbers have made more energy than was ever put in" + cause;
    } else if (std::min(most_lost - exchange.lost, energy - energy_then) > kNoticeable * peak) {
      health.warnings.push_back(
          "energy is coming out of the absorbers, so the fields are wrong from here on" + cause);
    }
  }

  double initial = 0;  ///< with what the absorbers start with
  double most_supplied = 0;
  double most_lost = 0;
  double energy_then = 0;
};

}  // namespace escrk::solvers::yee
