#pragma once

#include <functional>
#include <optional>

namespace escrk::benchmarks {

struct MeepResult {
  double seconds;  ///< of stepping
  double error;    ///< of E, relative, in the l2 norm
};

/// The paper's Kerr pulse up to t = 3 with c = 1. Empty in a build without Meep.
std::optional<MeepResult> run_meep(int cells_per_metre, double courant,
                                   const std::function<double(double)>& reference);

}  // namespace escrk::benchmarks
