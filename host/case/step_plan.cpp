// The [time] section, against the method's limit.
#include <fmt/core.h>

#include "host/case/case.hpp"
#include "io/limits.hpp"

namespace escrk::host {
namespace {

/// To seven digits, and never upwards, so that the printed limit is itself allowed.
std::string rounded_down(double value) {
  const double unit = std::pow(10.0, std::floor(std::log10(value)) - 6);
  return fmt::format("{:.7g}", value > 0 ? std::floor(value / unit) * unit : 0);
}

constexpr double kStepRounding = 1e-9;  // the paper's steps sit exactly at the limit

bool allows(const solvers::StepLimit& limit, double dt) {
  return dt <= limit.largest * (1 + kStepRounding);
}

}  // namespace

/// Whichever of steps, dt and courant is given. One from --set takes the place of the file's.
io::Entry Case::step_entry() const {
  const io::Entry time = file_.root()["time"];
  const io::Entry entries[] = {time["steps"], time["dt"], time["courant"]};
  const bool overridden =
      std::any_of(entries, entries + 3, std::mem_fn(&io::Entry::is_from_command_line));
  io::Entry chosen = entries[0];
  int given = 0;
  for (const io::Entry& entry : entries) {
    if (overridden && !entry.is_from_command_line()) entry.erase();
    if (!entry) continue;
    if (++given > 1)
      entry.fail("give at most one of steps, dt and courant; " + chosen.name() + " is set too");
    chosen = entry;
  }
  if (time["courant"] && traits_.crossing_time == 0)
    chosen.fail("has a meaning only for maxwell; give steps or dt");
  return chosen;
}

std::vector<std::string> Case::order_warnings() const {
  const Method& method = context_.method;
  const int order = method.analysis.nonlinear_order;
  const std::string falls = order == 2 ? "second order" : fmt::format("order {}", order);
  if (method.linear_only && traits_.nonlinear) {
    return {
        fmt::format("{} is made for linear problems; on this nonlinear one it falls to {}, and "
                    "loses its energy order. Use RK547",
                    method.name, falls)};
  }
  if (order < method.analysis.linear_order && traits_.stage_sources) {
    return {fmt::format("{} falls to {} with a source that depends on time{}", method.name, falls,
                        order < 4 ? ". RK547 keeps fourth order" : "")};
  }
  return {};
}

/// Corrected interfaces can lower the limit a little where poles or mu jump. A step that was chosen
/// for cell averages still runs, with them, unless the case names its rule.
bool Case::fits_with_averages(StepPlan& plan) const {
  const io::Entry rule = file_.root()["grid"]["interfaces"];
  if (rule || !problem_->average_interfaces()) return false;
  plan.warnings.push_back(fmt::format(
      "this step needs grid.interfaces = \"average\", which is of second order; corrected "
      "interfaces allow dt = {}",
      rounded_down(plan.limit.largest)));
  rule.set("average");
  traits_ = problem_->traits();
  plan.eigenvalues = problem_->eigenvalues();
  plan.limit = solvers::step_limit(context_.method, plan.eigenvalues, end_, context_.precision);
  return allows(plan.limit, plan.dt);
}

StepPlan Case::plan_steps() const {
  const Method& method = context_.method;
  const io::Entry time = file_.root()["time"];
  const io::Entry entry = step_entry();
  double steps = 0;
  if (time["steps"]) steps = static_cast<double>(entry.count(1, io::limits::kSteps));
  if (time["dt"]) steps = solvers::steps_to_reach(end_, entry.positive());
  if (time["courant"])
    steps = solvers::steps_to_reach(end_, entry.positive() * traits_.crossing_time);

  StepPlan plan;
  plan.eigenvalues = problem_->eigenvalues();
  plan.limit = solvers::step_limit(method, plan.eigenvalues, end_, context_.precision);
  if (!entry) {
    constexpr double kStepsWithoutScale = 100;  // for a state at rest, which only a forcing moves
    const double dt =
        plan.eigenvalues.norm == 0
            ? end_ / kStepsWithoutScale
            : std::min(plan.limit.automatic, traits_.default_phase / plan.eigenvalues.norm);
    steps = dt > 0 ? solvers::steps_to_reach(end_, dt) : HUGE_VAL;
  }
  if (!(steps <= static_cast<double>(io::limits::kSteps))) {
    (entry ? entry : time["end"])
        .fail(fmt::format("needs {:.3g} steps, over the limit of {}", steps, io::limits::kSteps));
  }
  static_cast<Stepping&>(plan) = {static_cast<Index>(steps), end_ / steps, end_};

  plan.warnings = order_warnings();
  const double largest = plan.limit.largest;
  if (!allows(plan.limit, plan.dt) && !fits_with_averages(plan)) {
    const std::string courant =
        traits_.crossing_time > 0
            ? fmt::format("courant = {}, ", rounded_down(largest / traits_.crossing_time))
            : "";
    entry.fail(fmt::format(
        "the step {:.7g} {}; the largest allowed is dt = {} ({}or at least {:.0f} steps)", plan.dt,
        plan.limit.by_growth ? "lets rounding noise grow too far over this run, since " +
                                   method.name + " has no stability limit"
                             : "is over the step limit with " + method.name,
        rounded_down(largest), courant, std::ceil(end_ / (largest * (1 + kStepRounding)))));
  }

  constexpr double kUnnoticeable = 1.0001;
  const double growth =
      plan.limit.by_growth ? solvers::worst_growth(method, plan.eigenvalues, plan.dt, end_) : 1;
  if (growth > kUnnoticeable) {
    plan.warnings.push_back(
        fmt::format("{} has no stability limit, so the step is {} by its growth: the worst mode "
                    "grows by a factor of {:.6g} over the run",
                    method.name, entry ? "checked" : "chosen", growth));
  }
  for (const auto& more : {inputs_.warnings, problem_->warnings(plan.dt, plan.steps)})
    plan.warnings.insert(plan.warnings.end(), more.begin(), more.end());
  entry.erase();
  time["steps"].set(plan.steps);
  return plan;
}

}  // namespace escrk::host
