// Cases for timing, each with a way to tell whether the timed result is right.
#pragma once

#include "host/study/solution.hpp"

namespace escrk::host {

struct Workload {
  std::string problem = "maxwell";
  Index cells = 16000;
  std::string method = "RK547";
  std::string precision = "double";
  int order = 4;                   ///< of the Maxwell stencil
  std::string path = "fused";      ///< of the Maxwell kernels
  std::string operation = "auto";  ///< the peridynamic operator
  std::vector<Index> sides;  ///< of Maxwell in two or three dimensions; its product is `cells`
  std::string polarisation = "Ez";  ///< in two dimensions: Ez, Hz or both

  /// It has `kWorkloadSteps` steps.
  [[nodiscard]] io::CaseFile case_file() const;

  /// The largest difference from the reference, relative to the amplitude. Waves repeat with a
  /// short period, so the plain CPU path on one period is the reference for any size. The bar
  /// holds one mode, whose discrete solution is known.
  [[nodiscard]] double deviation(const Experiment& timed) const;
  [[nodiscard]] double tolerance() const { return precision == "single" ? 2e-3 : 1e-9; }
};

/// Few enough that no wave steepens into a shock.
inline constexpr Index kWorkloadSteps = 32768;

struct Timing {
  Index steps;  ///< per sample
  double median;
  double fastest;
  double slowest;

  static Timing of(Index steps, std::vector<double> seconds);
};

/// Warms up, while finding how many steps last `seconds`. Returns that number.
Index warm_up(Experiment& experiment, double seconds, int samples);

/// The most cell-steps per second that the hardware allows.
struct Ceiling {
  Ceiling(const Experiment& experiment, const kernels::Ceilings& hardware);

  double arithmetic;
  double memory;  ///< infinite for a grid that may fit in cache
  [[nodiscard]] double lower() const { return std::min(arithmetic, memory); }
};

}  // namespace escrk::host
