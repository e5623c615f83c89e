// The search for the settings with which a solver reaches an error in the least work.
#pragma once

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "benchmarks/peers/meep.hpp"
#include "benchmarks/race.hpp"

namespace escrk::benchmarks {

/// A solver with all its settings but the resolution and the step.
struct Contender {
  std::string name;
  double order;               ///< at which its error falls with the resolution
  std::vector<double> steps;  ///< to try, from the longest, in its own measure
  std::function<Outcome(int resolution, double step)> run;
  int dimensions = 1;
  int grain = 10;  ///< resolutions are multiples of it
};

struct Setting {
  int resolution = 0;
  double step = 0;
  double error = 0;

  [[nodiscard]] double work(int dimensions) const {
    return std::pow(resolution, dimensions + 1) / step;
  }
};

/// The coarsest grid that meets the target, to 3%; or none, if it would be more than `most_work`.
inline std::optional<Setting> refine(const Contender& contender, Setting start, double target,
                                     double most_work) {
  std::optional<Setting> best;
  const int grain = contender.grain;
  int too_coarse = 0;
  for (Setting tried = start; tried.work(contender.dimensions) < most_work;) {
    tried.error = contender.run(tried.resolution, tried.step).error;
    if (!std::isfinite(tried.error)) break;
    if (tried.error <= target) {
      best = tried;
    } else {
      too_coarse = tried.resolution;
    }
    const double factor = std::clamp(std::pow(tried.error / target, 1 / contender.order), 0.7, 2.0);
    if (best && tried.error <= target && factor > 0.97) break;
    tried.resolution =
        grain * static_cast<int>(std::ceil(tried.resolution * factor * 1.005 / grain));
    if (tried.resolution <= too_coarse) tried.resolution = too_coarse + grain;
    if (best && tried.resolution >= best->resolution) break;
  }
  return best;
}

/// Finds the contender's least work, and returns a rival whose rate is in runs per second.
inline Rival at_its_best(const Contender& contender, double target, int resolution) {
  std::optional<Setting> best;
  for (const double step : contender.steps) {
    Setting start{resolution, step};
    if (best)
      start.resolution = contender.grain *
                         static_cast<int>(std::pow(0.97 * best->work(contender.dimensions) * step,
                                                   1.0 / (contender.dimensions + 1)) /
                                          contender.grain);
    if (const auto found =
            refine(contender, start, target, best ? best->work(contender.dimensions) : HUGE_VAL))
      best = found;
  }
  if (!best) throw std::runtime_error(contender.name + " is unstable at every step");
  fmt::print("  {}: resolution {}, step {}, error {:.2e}\n", contender.name, best->resolution,
             best->step, best->error);
  std::fflush(stdout);
  return {contender.name, [run = contender.run, setting = *best] {
            return 1 / run(setting.resolution, setting.step).seconds;
          }};
}

/// Prints how many times faster the first is than each other.
inline void race_to(const std::string& title, const std::vector<Rival>& rivals, int rounds) {
  const Race race(title, rivals, rounds, "runs/s", rounds > 1);
  for (std::size_t other = 1; other < rivals.size(); ++other) race.compare(0, other);
}

}  // namespace escrk::benchmarks
