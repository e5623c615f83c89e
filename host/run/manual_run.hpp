// A run that its user advances and looks at, with no output.
#pragma once

#include <memory>
#include <set>
#include <string>

#include "host/case/case_options.hpp"
#include "host/case/placement.hpp"
#include "host/run/audit.hpp"
#include "host/run/log.hpp"
#include "host/run/stop_token.hpp"

namespace escrk::host {

/// Its fields have the bits of a Run's, however the steps are split, and pass the same checks.
class ManualRun {
 public:
  ManualRun(const CaseOptions& input, const MachineOptions& machine, Log& log);

  /// Takes fewer steps if it is asked to stop. It cannot pass time.end, up to which the case was
  /// checked.
  void advance(Index steps, Log& log, const StopToken& stop);

  [[nodiscard]] const Case& problem() const { return *placed_.problem; }
  [[nodiscard]] const Stepping& stepping() const { return stepping_; }
  [[nodiscard]] Index step() const { return step_; }
  [[nodiscard]] double time() const { return stepping_.time(step_); }
  /// How far a moving window has gone along the first axis.
  [[nodiscard]] double origin() const { return simulation_->origin(); }
  [[nodiscard]] double energy() const { return simulation_->invariants().front(); }

  /// Throws io::InputError if there is none of that name.
  [[nodiscard]] const solvers::Field& field(const std::string& name) const;
  /// Writes all its points to host memory, in the run's precision, with the last axis fastest.
  void read(const solvers::Field& field, void* values) const;

 private:
  void check(Log& log);

  solvers::Communicator alone_;
  PlacedCase placed_;
  Stepping stepping_;
  std::unique_ptr<solvers::Simulation> simulation_;
  Index step_ = 0;
  Index burst_ = 0;
  double initial_energy_ = 0;
  EnergyPeaks peaks_;
  std::set<std::string> warned_;
};

}  // namespace escrk::host
