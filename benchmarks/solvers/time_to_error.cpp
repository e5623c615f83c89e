// The time to a relative field error of 1e-6 on the paper's Kerr pulse, on one thread.
#include "benchmarks/peers/meep.hpp"
#include "benchmarks/suites.hpp"
#include "host/study/paper.hpp"

namespace escrk::benchmarks {
namespace {

constexpr double kTarget = 1e-6;

struct Effort {
  double resolution;
  double seconds;
  double error;
};

/// Refines by the method's order until the target is met. If that would take too long, it stops
/// early, and the caller extrapolates.
template <class Run>
Effort refine(int resolution, double order, Run run) {
  constexpr double kLongestRun = 20;
  for (;;) {
    Effort effort = run(resolution);
    const double factor = std::clamp(std::pow(effort.error / kTarget, 1 / order), 1.02, 2.0);
    if (effort.error <= kTarget && effort.seconds < 1) {
      effort.seconds = median({effort.seconds, run(resolution).seconds, run(resolution).seconds,
                               run(resolution).seconds});
    }
    if (!(effort.error > kTarget) || effort.seconds * factor * factor > kLongestRun) return effort;
    resolution = static_cast<int>(std::ceil(resolution * factor));
  }
}

}  // namespace

void maxwell_against_meep() {
  const auto device = kernels::cpu::open_device(1);
  const io::CaseFile pulse = host::paper::case_of("Kerr");
  pulse.override_with("units=natural");
  pulse.override_with("time.end=3");
  host::Experiment finest(host::refined(pulse, 64000, 0), *device);
  finest.finish();
  const auto reference = host::as_reference(finest);

  fmt::print("\nThe Kerr pulse to a relative field error of 1e-6\n");
  const Effort ours = refine(200, 4, [&](int per_metre) {
    host::Experiment run(host::refined(pulse, Index{10} * per_metre, 0), *device);
    const double seconds = run.finish();
    return Effort{static_cast<double>(per_metre), seconds,
                  host::Deviation(run, reference).relative_l2};
  });
  fmt::print("  escrk: {:.0f} cells, error {:.2e}, {:.3g} s\n", 10 * ours.resolution, ours.error,
             ours.seconds);

  const auto at = [&](double x) { return reference(0, x, 3); };
  if (!run_meep(10, 0.5, at)) return fmt::print("  Meep is not installed\n");
  for (const double courant : {0.5, 0.99, 0.999, 1.0}) {  // its default, and up to its limit
    const Effort meep = refine(200, 2, [&](int per_metre) {
      const MeepResult result = run_meep(per_metre, courant, at).value_or(MeepResult{});
      return Effort{static_cast<double>(per_metre), result.seconds, result.error};
    });
    // At second order both the error and the inverse of the work fall as dx^2.
    const double seconds = meep.seconds * std::max(meep.error / kTarget, 1.0);
    fmt::print(
        "  Meep at Courant number {}: {:.0f} cells, error {:.2e}, {:.3g} s\n    => escrk is {:.3g} "
        "times as fast{}\n",
        courant, 10 * meep.resolution, meep.error, meep.seconds, seconds / ours.seconds,
        meep.error > kTarget ? " (extrapolated to the target at second order)" : "");
    std::fflush(stdout);
  }
}

}  // namespace escrk::benchmarks
