#include "host/run/manual_run.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "host/field_part.hpp"
#include "host/run/driver.hpp"
#include "host/run/run.hpp"
#include "io/errors.hpp"
#include "kernels/stopwatch.hpp"

namespace escrk::host {

ManualRun::ManualRun(const CaseOptions& input, const MachineOptions& machine, Log& log)
    : placed_(place_case(input, machine, alone_)), burst_(problem().traits().fewest_steps) {
  problem().require_memory();
  const StepPlan plan = problem().plan_steps();
  stepping_ = {plan.steps, plan.dt, plan.end};
  simulation_ = problem().start(plan.dt);
  announce(placed_, plan, log);
  initial_energy_ = energy();
  peaks_.initial = simulation_->energy_scale();
  simulation_->sample_probes();
  check(log);
}

void ManualRun::advance(Index steps, Log& log, const StopToken& stop) {
  if (steps < 0 || steps > stepping_.steps - step_) {
    throw io::InputError(fmt::format("cannot take {} steps: {} are left before time.end = {:.6g}",
                                     steps, stepping_.steps - step_, stepping_.end));
  }
  const solvers::Traits& traits = problem().traits();
  const Index first = step_;
  const Stopwatch since_first;
  while (step_ < first + steps && !stop.requested()) {
    const Index next_check = (step_ / traits.steps_per_check + 1) * traits.steps_per_check;
    const Index target = std::min({step_ + burst_, next_check, first + steps});
    const Stopwatch watch;
    const Index taken = simulation_->advance(step_, target - step_, stop.requested());
    if (taken == 0) break;
    step_ += taken;
    burst_ = next_burst(traits, watch.seconds() / static_cast<double>(taken));
    simulation_->take_probe_samples();  // or they would pile up
    if (step_ == next_check || step_ == first + steps) check(log);
    log.show({0, step_ - first, steps, traits.cells, since_first.seconds()});
  }
}

void ManualRun::check(Log& log) {
  for (const std::string& warning : check_health(*simulation_, time(), step_)) {
    if (warned_.insert(warning).second) log.warn(fmt::format("at t = {:.6g}, {}", time(), warning));
  }
  const Audit audit(*simulation_, initial_energy_, peaks_);
  peaks_ = audit.peaks;
  if (const std::string failure = audit.blow_up(problem()); !failure.empty())
    throw Breakdown(failure, time(), step_);
  if (step_ < stepping_.steps) return;
  if (const std::string warning = audit.warning(problem(), stepping_); !warning.empty())
    log.warn(warning);
}

const solvers::Field& ManualRun::field(const std::string& name) const {
  std::vector<std::string> names;
  for (const solvers::Field& field : problem().layout().fields) {
    if (field.quantity.name == name) return field;
    names.push_back(field.quantity.name);
  }
  throw io::InputError(
      fmt::format("{}: there is no such field; this case has {}", name, fmt::join(names, ", ")));
}

void ManualRun::read(const solvers::Field& field, void* values) const {
  const Index element = bytes_of(problem().context().precision);
  read_field(problem().context(), *simulation_, field,
             [&](Index first, Index count, const void* piece) {
               std::memcpy(static_cast<char*>(values) + first * element, piece, count * element);
             });
}

}  // namespace escrk::host
