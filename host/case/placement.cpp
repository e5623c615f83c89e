#include "host/case/placement.hpp"

#include <algorithm>

namespace escrk::host {
namespace {

/// Arrays this large go to a GPU however few the steps, which could take long to count.
constexpr double kAlwaysOnGpuBytes = 64e6;

/// To within a small factor, where the case leaves the step open.
double estimate_steps(const Case& problem) {
  const io::Entry time = problem.file().root()["time"];
  const solvers::Traits& traits = problem.traits();
  const double end = time["end"].positive();
  if (time["steps"]) return time["steps"].number();
  if (time["dt"]) return end / time["dt"].positive();
  if (traits.crossing_time > 0)
    return end / traits.crossing_time / (time["courant"] ? time["courant"].positive() : 1);
  return end * problem.problem().eigenvalues().norm / std::min(traits.default_phase, 2.0);
}

}  // namespace

Effort Effort::of(const Case& problem) {
  const solvers::Context& context = problem.context();
  const double bytes = context.ranks.reduce(problem.problem().memory(), std::plus{});
  return {bytes, std::max(static_cast<double>(context.method.tableau.stages()), 1.0),
          bytes < kAlwaysOnGpuBytes ? estimate_steps(problem) : 1,
          problem.traits().fewest_steps > 1};
}

// One core passes over the arrays once per stage. A GPU does that in no time at these sizes, but
// must start, and takes its time over each launch. docs/commands.md states these figures.
bool Effort::repays_a_gpu() const {
  constexpr double kCoreBytesPerSecond = 20e9;
  constexpr double kGpuStartSeconds = 0.5;
  constexpr double kFusedStepSeconds = 2e-6;
  constexpr double kStageSeconds = 10e-6;
  const double on_cpu = steps * stages * bytes / kCoreBytesPerSecond;
  const double on_gpu =
      kGpuStartSeconds + steps * (is_fused ? kFusedStepSeconds : stages * kStageSeconds);
  return bytes >= kAlwaysOnGpuBytes || on_gpu < on_cpu;
}

PlacedCase place_case(const std::function<io::CaseFile()>& load, const MachineOptions& options,
                      solvers::Communicator& ranks, const Inputs& inputs) {
  const io::CaseFile file = load();
  PlacedCase placed{open_device(options, ranks, false)};
  placed.problem = std::make_unique<Case>(file, *placed.device, ranks, inputs);
  if (ranks.any(options.backend != "auto" || placed.device->is_gpu()) || !has_grid(file))
    return placed;

  // A run that began under version 1 took any GPU that it found.
  if (inputs.scheme != solvers::Scheme::version_1 && !Effort::of(*placed.problem).repays_a_gpu())
    return placed;
  auto device = open_device(options, ranks, true, &placed.fallback);
  if (!device->is_gpu()) return placed;
  placed.problem.reset();
  placed.device = std::move(device);
  placed.problem = std::make_unique<Case>(load(), *placed.device, ranks, inputs);
  return placed;
}

}  // namespace escrk::host
