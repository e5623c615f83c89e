#include <fmt/core.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "solvers/last_action.hpp"
#include "solvers/with_setup.hpp"
#include "solvers/yee/simulation.hpp"
#include "solvers/yee/spectra.hpp"
#include "solvers/yee/warnings.hpp"

namespace escrk::solvers::yee {
namespace {

class YeeProblem final : public Problem, public WithSetup<Setup> {
 public:
  YeeProblem(Setup setup, const Context& context)
      : problem_(std::move(setup), context), setup_(problem_.setup) {}

  [[nodiscard]] const Setup& setup() const override { return setup_; }

  [[nodiscard]] Traits traits() const override {
    const Mesh& mesh = problem_.mesh;
    Traits traits;
    double values = 0;
    for (const Region& region : problem_.regions)
      values +=
          static_cast<double>(region.support.count()) * static_cast<double>(region.channels.size());
    for (const auto& [grid, frequencies] : spectral_grids(problem_))
      values += 2 * static_cast<double>(grid.samples().count()) *
                static_cast<double>(frequencies->size());
    traits.crossing_time = HUGE_VAL;
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      traits.sides.push_back(mesh.grids[axis].cells);
      traits.cells *= mesh.grids[axis].cells;
      traits.crossing_time = std::min(traits.crossing_time, mesh.spacing(axis) / setup_.units.c);
    }
    traits.values_per_cell = values / static_cast<double>(traits.cells);
    traits.nonlinear = problem_.is_nonlinear();
    traits.stage_sources = !problem_.currents.empty();
    traits.conservative = std::ranges::all_of(
        problem_.regions, [&](const Region& region) { return keeps_energy(region); });
    traits.distributed = true;
    traits.scans_cells = has_formulas(problem_.medium) || may_defocus();
    traits.steps_per_check = 64;
    // Sources may strengthen the field until its waves are faster than the bounds know.
    const double limit = problem_.context.method.analysis.stability_limit;
    if (may_defocus() && traits.stage_sources && limit > 0) traits.default_phase = 0.7 * limit;
    traits.variant = fmt::format("{}D, order {}", mesh.dimensions, setup_.order);
    if (problem_.components.size() == 3) traits.variant += problem_.has(kEz) ? ", Ez" : ", Hz";
    if (setup_.is_staged) traits.variant += ", staged";
    return traits;
  }

  [[nodiscard]] Layout layout() const override {
    Layout layout;
    layout.time_units = unit("s");
    add_axes(layout, setup_.snapshots, "");
    const std::vector<int> stored = components_of(problem_, setup_.snapshots);
    for (const int component : problem_.components) {
      layout.fields.push_back(
          {{kComponentNames[component], unit(is_electric(component) ? "V/m" : "A/m")},
           axes_of(component, 0),
           Field::kComputed,
           component,
           1,
           sample_grid_of(problem_, setup_.snapshots, component).samples().count(),
           1,
           std::ranges::count(stored, component) > 0});
    }
    layout.solution_fields = static_cast<int>(problem_.electric.size());
    layout.invariants = {{"energy", unit(setup_.dimensions == 3 ? "J" : "J/m")}};
    for (const Probe& probe : setup_.probes) layout.probes.push_back(probe.name);
    for (const Transform& transform : setup_.transforms) add_transform(layout, transform);
    return layout;
  }

  [[nodiscard]] double memory() const override { return bytes_needed(problem_); }

  [[nodiscard]] std::string advice_to_fit(double bytes) const override {
    const bool is_double = problem_.context.precision == Precision::double_;
    return is_double && memory() / 2 < bytes ? "precision = \"single\" would fit" : "";
  }

  [[nodiscard]] EigenvalueBounds eigenvalues() const override {
    if (!eigenvalues_) eigenvalues_ = bound_eigenvalues(problem_, extremes());
    return *eigenvalues_;
  }

  [[nodiscard]] std::vector<std::string> warnings(double dt, Index /*steps*/) const override {
    return setup_warnings(problem_, extremes(), eigenvalues(), dt);
  }

  [[nodiscard]] Monitors monitors(double /*dt*/) const override { return flux_tables(problem_); }

  [[nodiscard]] double driven_until(double end, double dt, double share) const override {
    double last = 0;
    for (const Source& source : setup_.sources)
      last = std::max(last, last_action(source.signal, end, dt, share) + source.lag);
    return last;
  }

  [[nodiscard]] std::unique_ptr<Simulation> simulate(double dt) const override {
    return make_simulation(problem_, extremes(), dt);
  }

 private:
  [[nodiscard]] const char* unit(const char* si) const { return setup_.units.si ? si : "1"; }

  [[nodiscard]] const Extremes& extremes() const {
    if (!extremes_) extremes_ = find_extremes(problem_);
    return *extremes_;
  }

  /// As far as can be told without visiting the points.
  [[nodiscard]] bool may_defocus() const {
    return std::ranges::any_of(problem_.medium.materials(), [&](const Material& material) {
      return !(bounds_of(material.chi3, problem_.mesh).low >= 0) || may_be_nonzero(material.chi2);
    });
  }

  [[nodiscard]] bool keeps_energy(const Region& region) const {
    if (region.kind != Region::Kind::oscillator) return region.kind == Region::Kind::fields;
    const Pole& pole = problem_.oscillators[region.index];
    return pole.damping == 0 && pole.response != maxwell::Response::relaxation;
  }

  /// The whole and the half points of each axis in turn.
  void add_axes(Layout& layout, const Selection& selection, const std::string& group) const {
    for (int i = 0; i < 2 * setup_.dimensions; ++i) {
      layout.axes.push_back(coordinates_of(problem_, selection, i / 2, i % 2 == 1));
      layout.axes.back().quantity.name.insert(0, group);
    }
  }

  [[nodiscard]] std::vector<int> axes_of(int component, int first) const {
    std::vector<int> axes;
    for (int axis = 0; axis < setup_.dimensions; ++axis)
      axes.push_back(first + 2 * axis + (staggering_of(component).is_half(axis) ? 1 : 0));
    return axes;
  }

  void add_transform(Layout& layout, const Transform& transform) const {
    const std::string group = "dft/" + transform.name + "/";
    const auto first = static_cast<int>(layout.axes.size());
    const Index frequencies = std::ssize(transform.frequencies);
    add_axes(layout, transform.selection, group);
    layout.axes.push_back({.quantity = {group + "frequency", unit("Hz")},
                           .size = frequencies,
                           .listed = transform.frequencies});
    for (const int component : components_of(problem_, transform.selection)) {
      std::vector<int> axes = axes_of(component, first);
      axes.push_back(first + 2 * setup_.dimensions);
      const auto array = static_cast<int>(layout.transforms.size() / 2);
      const Index count =
          sample_grid_of(problem_, transform.selection, component).samples().count() * frequencies;
      for (const Index part : {0, 1}) {
        layout.transforms.push_back(
            {{group + kComponentNames[component] + (part == 0 ? "_real" : "_imag"),
              unit(is_electric(component) ? "V/(m Hz)" : "A/(m Hz)")},
             axes,
             array,
             part,
             2,
             count,
             1});
      }
    }
  }

  Discretisation problem_;
  const Setup& setup_;
  mutable std::optional<Extremes> extremes_;
  mutable std::optional<EigenvalueBounds> eigenvalues_;
};

}  // namespace

std::unique_ptr<Problem> make_problem(Setup setup, const Context& context) {
  return std::make_unique<YeeProblem>(std::move(setup), context);
}

}  // namespace escrk::solvers::yee
