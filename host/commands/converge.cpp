#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "host/case/placement.hpp"
#include "host/commands/commands.hpp"
#include "host/machine.hpp"
#include "host/study/target.hpp"
#include "host/study/trial.hpp"
#include "io/errors.hpp"
#include "io/limits.hpp"

namespace escrk::host {
namespace {

/// The errors of one quantity down a method's levels.
class Column {
 public:
  explicit Column(std::string name) : name_(std::move(name)) {}

  /// An order is observed only between two errors that both stand above rounding.
  void add(std::optional<double> error, double rounding, Json& row,
           std::vector<std::string>& line) {
    const bool is_rounding = error && std::abs(*error) <= rounding;
    const double size = error && !is_rounding ? std::abs(*error) : 0;
    const bool has_order = size > 0 && previous_ > 0;
    const double order = has_order ? std::log2(previous_ / size) : 0;
    previous_ = size;
    row[name_ + "_error"] = error ? Json(*error) : Json();
    row[name_ + "_order"] = has_order ? Json(order) : Json();
    row[name_ + "_at_rounding"] = is_rounding;
    line.push_back(error ? fmt::format("{: .3e}{}", *error, is_rounding ? "*" : "") : " -");
    line.push_back(has_order ? fmt::format("{:5.2f}", order) : "");
  }

 private:
  std::string name_;
  double previous_ = 0;
};

class Convergence {
 public:
  Convergence(const ConvergeOptions& options, kernels::Device& device)
      : options_(options), device_(device) {}

  void add_method(const io::CaseFile& file) {
    const Case coarsest(file, device_, alone_);
    coarsest.require_memory();
    const StepPlan plan = coarsest.plan_steps();
    for (const std::string& warning : plan.warnings) Console(true, false).warn(warning);
    sides_ = coarsest.traits().sides;
    cells_ = resolution_of(coarsest.traits());
    most_cells_ = static_cast<double>(cells_) *
                  std::pow(io::limits::kCells / static_cast<double>(coarsest.traits().cells),
                           1 / static_cast<double>(sides_.size()));
    steps_ = plan.steps;
    step_factor_ = 2;
    if (options_.refine_grid) {  // a dispersive equation's limit falls faster than dx
      const Case finer(refined(file, 2 * cells_, 0), device_, alone_);
      const double growth = finer.problem().eigenvalues().norm / plan.eigenvalues.norm;
      while (static_cast<double>(step_factor_) * 1.2 < growth) step_factor_ *= 2;
    }
    has_grid_ = has_grid(file);
    has_probes_ = !coarsest.layout().probes.empty();
    problem_ = coarsest.name();
    time_units_ = coarsest.layout().time_units;

    require_room(at_level(file, options_.levels - 1), "the finest level", "");
    const Reference reference = find_reference(file, coarsest);
    Columns columns;
    std::vector<Errors> errors;
    std::vector<Level> levels;
    for (int level = 0; level < options_.levels; ++level) {
      const Trial trial(at_level(file, level), device_);
      errors.push_back(trial.errors(reference));
      levels.push_back({static_cast<double>(resolution_of(trial.run().problem().traits())),
                        static_cast<double>(trial.run().plan().steps), 0,
                        kSolutionRounding * trial.rounding()});
      add_row(trial, errors.back(), columns);
      pulse_has_left_ = trial.pulse_has_left();
      // Every level's window loses the same light, so the errors do not show that.
      if (level + 1 == options_.levels && coarsest.layout().moves) {
        for (const std::string& warning : trial.run().warnings())
          Console(true, false).warn(warning);
      }
    }
    reaches_probes_ = errors.back().probes.has_value();
    for (std::size_t i = 0; i < levels.size(); ++i)
      levels[i].error = errors[i].judged(pulse_has_left_);
    add_verdict(coarsest.context().method.name, reach_target(levels, options_.target, most_cells_));
  }

  void report() const {
    const Console console(true, false);
    if (pulse_has_left_ && !reaches_probes_) {
      console.warn(
          "most of the energy has left the domain, so the solution's error is that of what "
          "remains. Add a [[probe]] that the pulse passes, or end the run sooner");
    }
    const Json study{
        {"study", "converge"},
        {"problem", problem_},
        {"time_units", time_units_},
        {"refined", options_.refine_grid ? "step and grid" : "step"},
        {"reference", reference_},
        {"target", options_.target},
        {"judged_by",
         !reaches_probes_ ? "solution" : (pulse_has_left_ ? "probes" : "solution and probes")},
        {"rows", rows_},
        {"to_reach_target", reaches_}};
    std::vector<std::vector<std::string>> lines{
        {"method", "cells", "steps", "dt", " solution", "order", " energy", "order"}};
    if (has_probes_) lines[0].insert(lines[0].end(), {" probes", "order"});
    lines.insert(lines.end(), lines_.begin(), lines_.end());
    options_.report.write(
        study,
        fmt::format("{}\n\nErrors are relative: the solution's{} in the l2 norm, against {}.\n"
                    "* at rounding level\n\n{}",
                    to_table(lines), has_probes_ ? " and the worst probe's" : "", reference_,
                    conclusion()),
        console);
    if (options_.report.csv) console.note(conclusion());
  }

 private:
  static constexpr double kSolutionRounding = 10;  // times that of the energy

  struct Columns {
    Column solution{"solution"};
    Column energy{"energy"};
    Column probe{"probe"};
  };

  void add_row(const Trial& trial, const Errors& errors, Columns& columns) {
    const Experiment& run = trial.run();
    const Case& problem = run.problem();
    const double energy_error = run.energy_error();
    const bool has_energy = problem.traits().conservative && std::isfinite(energy_error);

    Json row{{"method", problem.context().method.name},
             {"cells", problem.traits().cells},
             {"steps", run.plan().steps},
             {"dt", run.plan().dt}};
    if (sides_.size() > 1) row["sides"] = problem.traits().sides;
    std::vector<std::string> line{row["method"], describe_sides(problem.traits().sides),
                                  row["steps"].dump(), fmt::format("{:.4e}", run.plan().dt)};
    const double rounding = trial.rounding();
    columns.solution.add(errors.solution, kSolutionRounding * rounding, row, line);
    columns.energy.add(has_energy ? std::optional(energy_error) : std::nullopt, rounding, row,
                       line);
    row["solution_max_error"] = errors.solution_max;
    if (has_probes_) columns.probe.add(errors.probes, kSolutionRounding * rounding, row, line);
    rows_.push_back(row);
    lines_.push_back(line);
  }

  void add_verdict(const std::string& method, const Reach& reach) {
    const bool is_named = reach.obstacle.empty();
    const bool is_measured = is_named && reach.order == 0;
    const std::vector<Index> sides = at_resolution(sides_, static_cast<Index>(reach.level.cells));
    const auto steps = static_cast<Index>(reach.level.steps);
    reaches_.push_back(
        {{"method", method},
         {"basis", is_named ? Json(is_measured ? "measured" : "extrapolated") : Json()},
         {"cells", is_named ? Json(cells_in(sides)) : Json()},
         {"steps", is_named ? Json(steps) : Json()},
         {"error", is_measured ? Json(reach.level.error) : Json()},
         {"order", reach.order > 0 ? Json(reach.order) : Json()},
         {"obstacle", is_named ? Json() : Json(reach.obstacle)}});
    if (sides.size() > 1) reaches_.back()["sides"] = is_named ? Json(sides) : Json();
    const std::string size = fmt::format(
        "{}{} steps",
        options_.refine_grid ? fmt::format("{} cells and ", describe_sides(sides)) : "", steps);
    verdicts_ += "\n  " + method + ": ";
    if (!is_named) {
      verdicts_ += fmt::format("no {} can be named: {}", options_.refine_grid ? "grid" : "step",
                               reach.obstacle);
    } else if (is_measured) {
      verdicts_ += fmt::format("{} (measured: {:.2e})", size, reach.level.error);
    } else {
      verdicts_ +=
          fmt::format("about {} (extrapolated at order {:.1f}; not run)", size, reach.order);
    }
  }

  [[nodiscard]] std::string conclusion() const {
    const char* where = !reaches_probes_  ? "in the solution"
                        : pulse_has_left_ ? "at the probes, since the pulse has left"
                                          : "in the solution and at the probes";
    const bool omits_grid = has_grid_ && !options_.refine_grid;
    return fmt::format("To reach an error of {:g} {}:{}{}", options_.target, where, verdicts_,
                       omits_grid
                           ? fmt::format("\nThe grid stayed at {} cells; --grid refines it too.",
                                         describe_sides(sides_))
                           : "");
  }

  [[nodiscard]] io::CaseFile at_level(const io::CaseFile& file, int level) const {
    const double steps = static_cast<double>(steps_) * std::pow(step_factor_, level);
    const double cells = std::ldexp(static_cast<double>(cells_), options_.refine_grid ? level : 0);
    if (steps > io::limits::kSteps || cells > most_cells_) {
      throw io::InputError(
          fmt::format("--levels {}: goes over the limit on steps or cells", options_.levels));
    }
    return refined(file, static_cast<Index>(cells), static_cast<Index>(steps));
  }

  /// Refuses a study at once, rather than after its coarser levels.
  void require_room(const io::CaseFile& file, const char* run, const char* advice) {
    if (!options_.refine_grid) return;
    const Case problem(io::CaseFile(file.to_toml(), file.path()), device_, alone_);
    const double free = free_memory(device_, alone_).bytes;
    if (problem.memory() <= free) return;
    throw io::InputError(
        fmt::format("--levels {}: {} has {} cells, and needs {} of memory, but {} is free; use "
                    "fewer levels or a "
                    "coarser grid.cells{}",
                    options_.levels, run, describe_sides(problem.traits().sides),
                    format_bytes(problem.memory()), format_bytes(free), advice));
  }

  /// On a fixed grid the equation's exact solution is not the limit, so a finer run stands in.
  Reference find_reference(const io::CaseFile& file, const Case& coarsest) {
    const bool applies = options_.refine_grid || !has_grid_ || file.root()["exact"];
    if (auto exact = exact_reference(coarsest); exact && applies) {
      reference_ = "the exact solution";
      return *exact;
    }
    reference_ = "a run four times finer than the finest, in double precision";
    const io::CaseFile finest = at_level(file, options_.levels + 1);
    const solvers::Traits& traits = coarsest.traits();
    const Analysis& analysis = coarsest.context().method.analysis;
    if ((traits.nonlinear || traits.stage_sources ? analysis.nonlinear_order
                                                  : analysis.linear_order) < 4) {
      finest.find("method").set("RK547");
    }
    const io::Entry order = finest.find("grid.order");
    if (options_.refine_grid && order && order.number() < 4) order.set(Index{4});
    finest.find("precision").set("double");
    require_room(finest, "the reference, four times finer than the finest level,",
                 ", or give an [exact] solution");

    // Either change may lower the limit on the step.
    const io::Entry steps = finest.find("time.steps");
    const Case changed(
        refined(finest, options_.refine_grid ? cells_ << (options_.levels + 1) : cells_, 0),
        device_, alone_);
    const StepPlan plan = changed.plan_steps();
    while (plan.end / steps.number() > plan.limit.largest * (1 + 1e-9))
      steps.set(2 * static_cast<Index>(steps.number()));
    return Trial(finest, device_).to_reference();
  }

  const ConvergeOptions& options_;
  kernels::Device& device_;
  solvers::Communicator alone_;
  std::vector<Index> sides_;  ///< of the coarsest grid
  Index cells_ = 0;           ///< its resolution
  double most_cells_ = 0;     ///< the resolution at which the limit on cells is reached
  Index steps_ = 0;
  Index step_factor_ = 2;
  bool has_grid_ = false;
  bool has_probes_ = false;
  bool reaches_probes_ = false;
  bool pulse_has_left_ = false;
  std::string problem_;
  std::string time_units_;
  std::string reference_;
  Json rows_ = Json::array();
  Json reaches_ = Json::array();
  std::vector<std::vector<std::string>> lines_;
  std::string verdicts_;
};

/// Judged by a run one level finer than the finest, which is about the work of the whole study.
bool study_repays_a_gpu(const ConvergeOptions& options) {
  const io::CaseFile file = options.input.load();
  if (options.machine.backend != "auto" || !has_grid(file)) return false;
  if (!options.methods.empty()) file.find("method").set(options.methods.front());
  solvers::Communicator alone;
  const auto cpu = open_device({"cpu", 1}, alone, false);
  const Case problem(file, *cpu, alone);
  const auto dimensions = problem.traits().dimensions();
  Effort effort = Effort::of(problem);
  effort.steps = std::ldexp(effort.steps, options.levels);
  if (options.refine_grid) effort.bytes = std::ldexp(effort.bytes, dimensions * options.levels);
  return effort.repays_a_gpu();
}

}  // namespace

int converge(const ConvergeOptions& options) {
  const io::CaseFile file = options.input.load();
  if (options.refine_grid && !has_grid(file))
    file.find("problem").fail("has no grid for --grid to refine");
  for (const std::string& name : options.methods) method_named(name);
  options.report.check();
  solvers::Communicator alone;
  std::string fallback;
  const auto device = open_device(options.machine, alone, study_repays_a_gpu(options), &fallback);
  if (!fallback.empty()) Console(true, false).note(fallback);

  Convergence study(options, *device);
  if (options.methods.empty()) study.add_method(file);
  for (const std::string& name : options.methods) {
    const io::CaseFile variant = options.input.load();
    variant.find("method").set(name);
    study.add_method(variant);
  }
  study.report();
  return 0;
}

}  // namespace escrk::host
