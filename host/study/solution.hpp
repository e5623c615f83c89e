// Runs that stay in memory, for studies and tests.
#pragma once

#include <functional>
#include <set>
#include <string>
#include <vector>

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

/// Studies refine all axes alike, so one number tells a grid: the cells of its longest side.
Index resolution_of(const solvers::Traits& traits);
/// The sides of a grid of the same proportions, to the nearest cell.
std::vector<Index> at_resolution(std::vector<Index> sides, Index resolution);
Index cells_in(const std::vector<Index>& sides);
/// "400" or "64 x 32".
std::string describe_sides(const std::vector<Index>& sides);
/// Writes grid.cells, as a number or a list.
void set_sides(const io::CaseFile& file, const std::vector<Index>& sides);

/// A copy of a case whose grid, if it has one, has this resolution, and that takes `steps`. All its
/// points are in its fields.
io::CaseFile refined(const io::CaseFile& file, Index resolution, Index steps);

/// A solution in one dimension, with one field.
inline solvers::Problem::Exact along_x(const std::function<double(double x, double t)>& f) {
  return [f](int, const solvers::Point& place, double t) { return f(place[0], t); };
}

/// An experiment's solution fields as functions of place, interpolated where need be. Windows that
/// move end up to a jump apart, so outside its own it gives no number, and Deviation leaves that
/// out.
solvers::Problem::Exact as_reference(const Experiment& experiment);

/// The solution fields less a reference, as [field][point].
struct Deviation {
  Deviation(const Experiment& experiment, const solvers::Problem::Exact& reference);

  std::vector<std::vector<double>> errors;
  double relative_l2 = 0;
  double relative_max = 0;
};

}  // namespace escrk::host
