// The step loop: health checks, snapshots, checkpoints and stops.
#pragma once

#include <optional>

#include "host/run/checkpoint.hpp"
#include "host/run/log.hpp"
#include "host/run/stop_token.hpp"

namespace escrk::host {

struct Outcome {
  Index steps_taken = 0;
  double seconds_stepping = 0;
  Index snapshots = 0;
  std::vector<double> invariants;
  std::optional<Audit> audit;  ///< empty for a run that keeps no balance
  int signal = 0;              ///< that stopped the run early, or 0
  bool decayed = false;        ///< whether time.until_decayed ended it
};

/// The fields have broken down. Resuming would only repeat that.
struct Breakdown : std::runtime_error {
  Breakdown(const std::string& reason, double time, Index step);
};

/// Throws Breakdown, or returns warnings, usually none.
std::vector<std::string> check_health(solvers::Simulation& simulation, double time, Index step);

/// The steps of one advance: few enough to answer promptly, in multiples of what runs at full
/// speed.
Index next_burst(const solvers::Traits& traits, double seconds_per_step);

bool keeps_checkpoints(const std::filesystem::path& output, const Case& problem);

/// Takes `record` from its step to the end or to a stop. The output must exist. Collective.
Outcome drive(const std::filesystem::path& output, const Case& problem, RunRecord& record,
              solvers::Simulation& simulation, Log& log, const StopToken& stop);

}  // namespace escrk::host
