// A run from its case to its summary. The command line and Python both go through this.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "host/case/case_options.hpp"
#include "host/case/placement.hpp"
#include "host/run/log.hpp"
#include "host/run/stop_token.hpp"
#include "host/run/summary.hpp"

namespace escrk::host {

struct RunRequest {
  CaseOptions input;  ///< for `resume`, the path is the output's
  MachineOptions machine;
  std::string output;  ///< empty to follow the case's output.file, or else `default_output`
  /// Empty to name it after the case. An anonymous file (io/file.hpp) gets no checkpoints.
  std::string default_output;
  bool force = false;
};

/// It uses no state of the process, so any number may go on at once, each on its own thread.
/// All calls are collective. They throw std::invalid_argument for bad input, before they change
/// any file, and std::runtime_error if the run fails.
class Run {
 public:
  Run(const RunRequest& request, solvers::Communicator& ranks, Log& log, StopToken& stop)
      : request_(request), ranks_(ranks), log_(log), stop_(stop) {}

  /// Checks the case, and says what a run would take. Writes nothing.
  [[nodiscard]] Summary preview() const;
  [[nodiscard]] Summary start() const;
  [[nodiscard]] Summary resume() const;

 private:
  struct Claim;

  /// Runs to the end or to a stop. `prepare` makes the output.
  Summary carry_out(const Claim& claim, const Case& problem, RunRecord& record,
                    solvers::Simulation& simulation, const std::function<void()>& prepare) const;

  const RunRequest& request_;
  solvers::Communicator& ranks_;
  Log& log_;
  StopToken& stop_;
};

/// Collective.
PlacedCase place_case(const CaseOptions& input, const MachineOptions& machine,
                      solvers::Communicator& ranks);

/// Logs the choice of back end, and what reading and planning the case found.
void announce(const PlacedCase& placed, const StepPlan& plan, Log& log);

/// The shell command that continues a run.
std::string resume_command(const std::filesystem::path& output);

}  // namespace escrk::host
