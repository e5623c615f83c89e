// A finished run, and its errors in the fields and at the probes.
#pragma once

#include <optional>

#include "host/study/solution.hpp"

namespace escrk::host {

/// What runs are compared with.
struct Reference {
  solvers::Problem::Exact fields;
  std::function<double(std::size_t probe, int field, double t)> probes;
};

/// The case's exact solution, if it has one.
std::optional<Reference> exact_reference(const Case& problem);

/// All are relative.
struct Errors {
  double solution = 0;  ///< at the end, in the l2 norm
  double solution_max = 0;
  /// Of the worst probe, in the l2 norm over all steps. Empty if the wave reaches none.
  std::optional<double> probes;

  /// The larger, or that of the probes alone once the pulse has left.
  [[nodiscard]] double judged(bool pulse_has_left) const {
    return probes && pulse_has_left ? *probes : std::max(solution, probes.value_or(0));
  }
};

class Trial {
 public:
  /// Runs the case to its end. Throws Breakdown if the fields fail.
  Trial(const io::CaseFile& file, kernels::Device& device);

  [[nodiscard]] const Experiment& run() const { return run_; }
  [[nodiscard]] double seconds() const { return seconds_; }
  /// Whether most of a Maxwell run's energy has left the domain, or been absorbed.
  [[nodiscard]] bool pulse_has_left() const { return pulse_has_left_; }
  /// The relative error that its rounding alone may make.
  [[nodiscard]] double rounding() const;

  [[nodiscard]] Reference to_reference() const;
  [[nodiscard]] Errors errors(const Reference& reference) const;

 private:
  [[nodiscard]] double peak_of_fields() const;

  Experiment run_;
  int fields_;  ///< of the solution
  double seconds_ = 0;
  double peak_ = 0;  ///< of the solution fields: at the start, at the end and at the probes
  bool pulse_has_left_ = false;
  std::vector<std::vector<double>> traces_;  ///< [probe and solution field][step], from t = 0
};

}  // namespace escrk::host
