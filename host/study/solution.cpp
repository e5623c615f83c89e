#include "host/study/solution.hpp"

#include <cmath>
#include <utility>

#include "host/field_part.hpp"
#include "host/run/driver.hpp"
#include "kernels/stopwatch.hpp"

namespace escrk::host {
namespace {

double coordinate(const Experiment& experiment, int field, Index point) {
  const solvers::Layout& layout = experiment.problem().layout();
  const std::vector<int>& axes = layout.fields[field].axes;
  return axes.empty() ? 0 : layout.axes[axes[0]].at(point) + experiment.simulation().origin();
}

}  // namespace

Experiment::Experiment(const io::CaseFile& file, kernels::Device& device)
    : problem_(file, device, alone_) {
  problem_.require_memory();
  plan_ = problem_.plan_steps();
  simulation_ = problem_.start(plan_.dt);
  initial_ = simulation_->invariants();
}

double Experiment::advance(Index steps) {
  const std::atomic<bool> never{false};
  const Stopwatch watch;
  step_ += simulation_->advance(step_, steps, never);
  const double seconds = watch.seconds();
  for (std::string& warning : check_health(*simulation_, time(), step_))
    warnings_.insert(std::move(warning));
  return seconds;
}

std::vector<double> Experiment::field(int index) const {
  const solvers::Context& context = problem_.context();
  const solvers::Field& field = problem_.layout().fields[index];
  std::vector<double> values(field.count);
  read_field(context, *simulation_, field, [&](Index first, Index count, const void* piece) {
    with_real(context.precision, [&]<class Real>(Real) {
      std::copy_n(static_cast<const Real*>(piece), count, values.begin() + first);
    });
  });
  return values;
}

double Experiment::change(int invariant) const {
  return simulation_->invariants()[invariant] - initial_[invariant];
}

io::CaseFile refined(const io::CaseFile& file, Index cells, Index steps) {
  io::CaseFile copy(file.to_toml(), file.path());
  if (has_grid(copy)) copy.find("grid.cells").set(cells);
  for (const char* key : {"time.dt", "time.courant", "time.steps", "output.crop", "output.stride"})
    copy.find(key).erase();
  if (steps > 0) copy.find("time.steps").set(steps);
  return copy;
}

solvers::Problem::Exact as_reference(const Experiment& experiment) {
  const solvers::Layout& layout = experiment.problem().layout();
  auto fields = std::make_shared<std::vector<io::Samples>>(layout.solution_fields);
  for (int field = 0; field < layout.solution_fields; ++field) {
    io::Samples& samples = (*fields)[field];
    samples.y = experiment.field(field);
    for (Index point = 0; point < std::ssize(samples.y); ++point)
      samples.x.push_back(coordinate(experiment, field, point));
  }
  return [fields, moves = layout.moves](int field, double x, double) {
    const io::Samples& samples = (*fields)[field];
    if (moves && (x < samples.x.front() || x > samples.x.back())) return std::nan("");
    return samples.y.size() == 1 ? samples.y[0] : samples(x);
  };
}

Deviation::Deviation(const Experiment& experiment, const solvers::Problem::Exact& reference) {
  const solvers::Layout& layout = experiment.problem().layout();
  double squares = 0;
  double largest = 0;
  for (int field = 0; field < layout.solution_fields; ++field) {
    std::vector<double>& error = errors.emplace_back(experiment.field(field));
    for (Index point = 0; point < std::ssize(error); ++point) {
      const double expected =
          reference(field, coordinate(experiment, field, point), experiment.time());
      if (layout.moves && std::isnan(expected)) {
        error[point] = 0;
        continue;
      }
      error[point] -= expected;
      squares += expected * expected;
      largest = std::max(largest, std::abs(expected));
      relative_l2 += error[point] * error[point];
      relative_max = std::max(relative_max, std::abs(error[point]));
    }
  }
  if (largest == 0) squares = largest = 1;  // nothing to be relative to
  relative_l2 = std::sqrt(relative_l2 / squares);
  relative_max /= largest;
}

}  // namespace escrk::host
