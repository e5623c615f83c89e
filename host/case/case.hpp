// A case file, checked and turned into a problem on a device.
#pragma once

#include "host/case/reader.hpp"
#include "solvers/step_limit.hpp"

namespace escrk::host {

struct Stepping {
  Index steps = 0;
  double dt = 0;
  double end = 0;

  [[nodiscard]] double time(Index step) const {
    return step == steps ? end : static_cast<double>(step) * dt;
  }
};

struct StepPlan : Stepping {
  solvers::EigenvalueBounds eigenvalues;
  solvers::StepLimit limit{};
  std::vector<std::string> warnings;
};

struct OutputSettings {
  Index snapshots = 0;
  bool checkpoints = true;
  double checkpoint_seconds = 0;
};

/// Whether the case's problem has a grid, and so could use a GPU.
bool has_grid(const io::CaseFile& file);

/// Lets formulas use [constants], and c0, eps0 and mu0 in the case's units. A Case does so itself.
void define_constants(const io::CaseFile& file);

/// Throws io::InputError for anything wrong with the case. Defaults are written into `file`.
class Case {
 public:
  /// Takes no time or memory in proportion to the grid.
  Case(io::CaseFile file, kernels::Device& device, solvers::Communicator& ranks,
       Inputs inputs = {});
  Case(const Case&) = delete;
  Case& operator=(const Case&) = delete;

  /// The bytes that this rank needs on its device.
  [[nodiscard]] double memory() const;
  /// Collective.
  void require_memory() const;
  /// Collective. Checks the step against the method's limit, and writes time.steps into the file.
  [[nodiscard]] StepPlan plan_steps() const;
  /// Collective.
  [[nodiscard]] std::unique_ptr<solvers::Simulation> start(double dt) const;
  /// From the [exact] section, or else from the problem. Empty if neither has one.
  [[nodiscard]] solvers::Problem::Exact exact() const;

  [[nodiscard]] const io::CaseFile& file() const { return file_; }
  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] const solvers::Context& context() const { return context_; }
  [[nodiscard]] const solvers::Problem& problem() const { return *problem_; }
  [[nodiscard]] const solvers::Traits& traits() const { return traits_; }
  [[nodiscard]] const solvers::Layout& layout() const { return layout_; }
  [[nodiscard]] const Inputs& inputs() const { return inputs_; }
  [[nodiscard]] const OutputSettings& output() const { return output_; }
  /// The share of the peak energy at which a run ends early, or 0.
  [[nodiscard]] double until_decayed() const { return until_decayed_; }

 private:
  [[nodiscard]] io::Entry step_entry() const;
  bool fits_with_averages(StepPlan& plan) const;
  [[nodiscard]] std::vector<std::string> order_warnings() const;

  io::CaseFile file_;
  std::string name_;
  solvers::Context context_;
  Inputs inputs_;
  double end_ = 0;
  double until_decayed_ = 0;
  OutputSettings output_;
  std::unique_ptr<solvers::Problem> problem_;
  mutable solvers::Traits traits_;  ///< planning the steps may change the interfaces
  solvers::Layout layout_;
};

}  // namespace escrk::host
