#include "host/study/solution.hpp"

#include <fmt/core.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <utility>

#include "host/field_part.hpp"
#include "host/run/driver.hpp"
#include "io/limits.hpp"
#include "kernels/stopwatch.hpp"

namespace escrk::host {
namespace {

solvers::Point place_of(const Experiment& experiment, int field, Index point) {
  const solvers::Layout& layout = experiment.problem().layout();
  const std::vector<int>& axes = layout.fields[field].axes;
  solvers::Point place{};
  for (auto a = axes.size(); a-- > 0; point /= layout.axes[axes[a]].size)
    place[a] = layout.axes[axes[a]].at(point % layout.axes[axes[a]].size);
  place[0] += experiment.simulation().origin();
  return place;
}

/// Lagrange's weights for up to eight points of an axis around a coordinate.
struct AxisWeights {
  AxisWeights() = default;
  AxisWeights(const solvers::Axis& axis, double coordinate) : size(axis.size) {
    const double s = (coordinate - axis.at(0)) / axis.spacing;
    first = std::clamp<Index>(std::llround(s), 0, size - 1);
    if (std::abs(s - static_cast<double>(first)) < 1e-9) return;
    count = std::min<Index>(std::ssize(weights), size);
    first = std::clamp<Index>(static_cast<Index>(s) + 1 - count / 2, 0, size - count);
    for (Index j = 0; j < count; ++j) {
      weights[j] = 1;
      for (Index k = 0; k < count; ++k)
        weights[j] *=
            k == j ? 1 : (s - static_cast<double>(first + k)) / static_cast<double>(j - k);
    }
  }

  Index size = 1;
  Index first = 0;
  Index count = 1;
  std::array<double, 8> weights{1};
};

/// Each field is interpolated from its own staggered points, one axis after another.
solvers::Problem::Exact as_reference_in_space(const Experiment& experiment) {
  const solvers::Layout& layout = experiment.problem().layout();
  auto fields = std::make_shared<std::vector<std::vector<double>>>();
  for (int field = 0; field < layout.solution_fields; ++field)
    fields->push_back(experiment.field(field));
  return [fields, layout](int field, const solvers::Point& place, double) {
    const std::vector<int>& axes = layout.fields[field].axes;
    std::array<AxisWeights, 3> along;
    for (std::size_t a = 0; a < axes.size(); ++a) along[a] = {layout.axes[axes[a]], place[a]};
    const auto& [x, y, z] = along;
    double sum = 0;
    for (Index i = 0; i < x.count; ++i) {
      for (Index j = 0; j < y.count; ++j) {
        const double* row = &(*fields)[field][((x.first + i) * y.size + y.first + j) * z.size];
        for (Index k = 0; k < z.count; ++k)
          sum += x.weights[i] * y.weights[j] * z.weights[k] * row[z.first + k];
      }
    }
    return sum;
  };
}

/// The grid.cells of a case in two or three dimensions, which may be formulas.
std::vector<Index> sides_in(const io::CaseFile& file) {
  const io::CaseFile copy(file.to_toml(), file.path());
  define_constants(copy);
  std::vector<Index> sides;
  for (const io::Entry& side : copy.find("grid.cells").items(3))
    sides.push_back(side.count(1, io::limits::kCells));
  return sides;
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

Index resolution_of(const solvers::Traits& traits) { return std::ranges::max(traits.sides); }

std::vector<Index> at_resolution(std::vector<Index> sides, Index resolution) {
  const double factor =
      static_cast<double>(resolution) / static_cast<double>(std::ranges::max(sides));
  for (Index& side : sides)
    side = std::max<Index>(std::llround(factor * static_cast<double>(side)), 1);
  return sides;
}

Index cells_in(const std::vector<Index>& sides) {
  return std::accumulate(sides.begin(), sides.end(), Index{1}, std::multiplies{});
}

std::string describe_sides(const std::vector<Index>& sides) {
  return fmt::format("{}", fmt::join(sides, " x "));
}

void set_sides(const io::CaseFile& file, const std::vector<Index>& sides) {
  if (sides.size() == 1) return file.find("grid.cells").set(sides[0]);
  file.find("grid.cells").set(std::vector<double>(sides.begin(), sides.end()));
}

io::CaseFile refined(const io::CaseFile& file, Index resolution, Index steps) {
  io::CaseFile copy(file.to_toml(), file.path());
  if (has_grid(copy)) {
    set_sides(copy, dimensions_of(copy.root()) > 1 ? at_resolution(sides_in(file), resolution)
                                                   : std::vector{resolution});
  }
  for (const char* key : {"time.dt", "time.courant", "time.steps", "output.crop", "output.stride",
                          "output.plane", "output.components", "dft"})
    copy.find(key).erase();
  if (steps > 0) copy.find("time.steps").set(steps);
  return copy;
}

solvers::Problem::Exact as_reference(const Experiment& experiment) {
  if (experiment.problem().traits().dimensions() > 1) return as_reference_in_space(experiment);
  const solvers::Layout& layout = experiment.problem().layout();
  auto fields = std::make_shared<std::vector<io::Samples>>(layout.solution_fields);
  for (int field = 0; field < layout.solution_fields; ++field) {
    io::Samples& samples = (*fields)[field];
    samples.y = experiment.field(field);
    for (Index point = 0; point < std::ssize(samples.y); ++point)
      samples.x.push_back(place_of(experiment, field, point)[0]);
  }
  return [fields, moves = layout.moves](int field, const solvers::Point& place, double) {
    const double x = place[0];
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
          reference(field, place_of(experiment, field, point), experiment.time());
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
