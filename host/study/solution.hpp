// Runs that stay in memory, for studies and tests.
#pragma once

#include <set>
#include <string>

#include "host/case/case.hpp"

namespace escrk::host {

/// A case with its simulation, on one rank.
class Experiment {
 public:
  Experiment(const io::CaseFile& file, kernels::Device& device);

  /// Returns the seconds that the steps took. Throws Breakdown if the fields fail.
  double advance(Index steps);
  double finish() { return advance(plan_.steps - step_); }

  [[nodiscard]] std::vector<double> field(int index) const;
  [[nodiscard]] solvers::Simulation& simulation() const { return *simulation_; }
  [[nodiscard]] const Case& problem() const { return problem_; }
  [[nodiscard]] const StepPlan& plan() const { return plan_; }
  [[nodiscard]] Index step() const { return step_; }
  [[nodiscard]] double time() const { return plan_.time(step_); }

  /// What the checks after each `advance` have found.
  [[nodiscard]] const std::set<std::string>& warnings() const { return warnings_; }

  /// Of an invariant since the start.
  [[nodiscard]] double change(int invariant = 0) const;
  /// Signed and relative.
  [[nodiscard]] double energy_error() const { return change() / std::abs(initial_[0]); }

 private:
  solvers::Communicator alone_;
  Case problem_;
  StepPlan plan_;
  std::unique_ptr<solvers::Simulation> simulation_;
  std::vector<double> initial_;
  Index step_ = 0;
  std::set<std::string> warnings_;
};

/// A copy of a case whose grid has `cells`, if it has a grid, and that takes `steps`.
io::CaseFile refined(const io::CaseFile& file, Index cells, Index steps);

/// An experiment's solution fields as functions of x, interpolated where need be. Windows that move
/// end up to a jump apart, so outside its own it gives no number, and Deviation leaves that out.
solvers::Problem::Exact as_reference(const Experiment& experiment);

/// The solution fields less a reference, as [field][point].
struct Deviation {
  Deviation(const Experiment& experiment, const solvers::Problem::Exact& reference);

  std::vector<std::vector<double>> errors;
  double relative_l2 = 0;
  double relative_max = 0;
};

}  // namespace escrk::host
