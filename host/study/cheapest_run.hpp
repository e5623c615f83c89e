// The search for the run that reaches an error with the fewest cell-steps.
#pragma once

#include "host/study/trial.hpp"

namespace escrk::host {

/// Measures one kind of error, in runs of one case by any stencil and method.
class Yardstick {
 public:
  /// Of the energy. Throws io::InputError if the case conserves none.
  static Yardstick of_energy(const io::CaseFile& file, kernels::Device& device);
  /// Of the solution and the probes, against the exact solution or else a run that is far better
  /// than `target`.
  static Yardstick of_solution(const io::CaseFile& file, kernels::Device& device, double target);

  [[nodiscard]] double error_of(const Trial& trial) const;
  /// Whether it sees the error of the grid, as the energy does not.
  [[nodiscard]] bool sees_grid() const { return reference_.has_value(); }
  /// The estimated error of the reference. No error is reported as smaller.
  [[nodiscard]] double uncertainty() const { return uncertainty_; }

 private:
  std::unique_ptr<Experiment> exact_case_;  ///< to which an exact reference refers
  std::optional<Reference> reference_;
  double uncertainty_ = 0;
};

struct WorkPoint {
  Index cells;
  std::vector<Index> sides;
  Index steps;
  double courant;  ///< 0 where it has no meaning
  double error;
  double seconds;
};

/// Refines the grid of a Maxwell case, and the step of any other, to 2% of what reaches `target`.
/// If the yardstick sees the grid, the Courant number is chosen too. Returns the runs at the best
/// one, the coarsest first.
std::vector<WorkPoint> find_cheapest_run(const io::CaseFile& file, kernels::Device& device,
                                         const Yardstick& yardstick, double target);

}  // namespace escrk::host
