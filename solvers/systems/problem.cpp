#include <algorithm>
#include <array>

#include "kernels/cpu/executor.hpp"
#include "solvers/features.hpp"
#include "solvers/systems/simulation.hpp"

namespace escrk::solvers::systems {
namespace {

std::vector<double> at_zero(const std::vector<Profile>& profiles) {
  std::vector<double> values;
  values.reserve(profiles.size());
  for (const Profile& profile : profiles) values.push_back(profile(0));
  return values;
}

struct Forcing {
  double gain = 0;  ///< the most that it alone adds to the length of the state
  double rate = 0;  ///< at which it changes, as an angular frequency
};

/// From samples, so a jump counts as a change within a 4096th of the run.
template <class System>
Forcing survey_forcing(const Setup& setup) {
  if (setup.forced_until == 0 || !is_forced(setup)) return {};
  constexpr int kSamples = 4096;
  const double spacing = setup.forced_until / kSamples;
  using State = std::array<double, System::kComponents>;
  State before{};
  double largest_slope = 0;
  double largest_change = 0;
  Forcing forcing;
  State sum{};
  for (int sample = 0; sample < kSamples; ++sample) {
    std::vector<double> parameters;
    for (const Profile& entry : setup.parameters)
      parameters.push_back(entry((sample + 0.5) * spacing));
    State slope{};
    System::slope(parameters.data(), [](int) { return 0.0; }, slope.data());
    double length = 0;
    for (int c = 0; c < System::kComponents; ++c) {
      largest_slope = std::max(largest_slope, std::abs(slope[c]));
      if (sample > 0) largest_change = std::max(largest_change, std::abs(slope[c] - before[c]));
      length = std::hypot(length, sum[c] += spacing * slope[c]);
    }
    forcing.gain = std::max(forcing.gain, length);
    before = slope;
  }
  if (largest_slope > 0) forcing.rate = largest_change / largest_slope / spacing;
  return forcing;
}

class SystemProblem final : public Problem {
 public:
  SystemProblem(Setup setup, const Context& context)
      : setup_(std::move(setup)), context_(context), system_(descriptions()[setup_.system]) {}

  [[nodiscard]] Traits traits() const override {
    Traits traits;
    traits.cells = setup_.grid.cells;
    traits.sides = {traits.cells};
    traits.values_per_cell = static_cast<double>(system_.components.size());
    traits.nonlinear = system_.nonlinear;
    traits.default_phase = system_.grid ? 0.5 : 0.1;
    traits.conservative = !is_forced(setup_);
    for (const Profile& entry : setup_.parameters) traits.stage_sources |= !entry.constant;
    return traits;
  }

  [[nodiscard]] Layout layout() const override {
    Layout layout;
    layout.time_units = "1";
    if (system_.grid)
      layout.axes = {setup_.crop.axis({"x", "1"}, setup_.grid, 0, setup_.grid.cells)};
    for (const Component& component : system_.components) {
      const int array = static_cast<int>(layout.fields.size());
      const Quantity quantity{component.name, "1"};
      layout.fields.push_back(system_.grid ? field_on(quantity, layout, 0, array)
                                           : Field{quantity, {}, array, 0, 1, 1, 1});
    }
    layout.solution_fields = static_cast<int>(layout.fields.size());
    for (const Invariant& invariant : system_.invariants)
      layout.invariants.push_back({invariant.name, "1"});
    return layout;
  }

  [[nodiscard]] double memory() const override {
    const std::size_t arrays = (3 + context_.method.tableau.stages()) * setup_.initial.size() + 2;
    return static_cast<double>(arrays) *
           static_cast<double>(setup_.grid.cells * bytes_of(context_.precision));
  }

  [[nodiscard]] EigenvalueBounds eigenvalues() const override {
    double amplitude = 0;
    for (Index point = 0; point < setup_.grid.cells; ++point) {
      double length = 0;
      for (const Profile& component : setup_.initial) {
        length = std::hypot(length, component(setup_.grid.x(static_cast<double>(point))));
      }
      amplitude = std::max(amplitude, length);
    }
    EigenvalueBounds eigenvalues;
    with_system(setup_.system, [&]<class System>(System) {
      Forcing forcing;
      if constexpr (requires { System::power; }) forcing = survey_forcing<System>(setup_);
      eigenvalues.norm =
          std::max(forcing.rate, System::norm(at_zero(setup_.parameters).data(),
                                              amplitude + forcing.gain, setup_.grid.dx()));
    });
    return eigenvalues;
  }

  [[nodiscard]] std::vector<std::string> warnings(double dt, Index steps) const override {
    constexpr double kUnresolvedShare = 0.03;
    const auto is_unresolved = [](const Profile& profile, Span over, double spacing) {
      return find_unresolved(profile, over, spacing).share > kUnresolvedShare;
    };
    std::vector<std::string> found;
    if (std::ranges::any_of(setup_.parameters, [&](const Profile& forcing) {
          return is_unresolved(forcing, {0, dt * static_cast<double>(steps)}, dt);
        })) {
      found.emplace_back(
          "the forcing is not resolved: it changes within a few steps; raise time.steps");
    }
    constexpr Index kStepsForAJump = 1000;
    if (steps < kStepsForAJump && std::ranges::any_of(
                                      setup_.parameters,
                                      [&](const Profile& forcing) {
                                        const Unresolved part = find_unresolved(
                                            forcing, {0, dt * static_cast<double>(steps)}, dt);
                                        return part.share <= kUnresolvedShare &&
                                               part.with_steps > 3 * kUnresolvedShare;
                                      })) {
      found.emplace_back(
          "the forcing jumps, which puts its impulse off by up to that of one step; raise "
          "time.steps");
    }
    const Grid& grid = setup_.grid;
    if (std::ranges::any_of(setup_.initial, [&](const Profile& component) {
          return is_unresolved(component, {grid.left, grid.right}, grid.dx());
        })) {
      found.emplace_back(
          "the initial state is not resolved: it changes within a few cells; raise grid.cells");
    }
    return found;
  }

  [[nodiscard]] Exact exact() const override {
    Exact solution;
    with_system(setup_.system, [&]<class System>(System) {
      if constexpr (requires { System::exact; }) {
        solution = [p = at_zero(setup_.parameters), start = at_zero(setup_.initial)](
                       int field, const Point&, double t) {
          return System::exact(p.data(), start.data(), t).at(field);
        };
      }
    });
    return solution;
  }

  [[nodiscard]] std::unique_ptr<Simulation> simulate(double dt) const override {
    if (context_.device.is_gpu()) return simulate_on_gpu(setup_, context_, dt);
    return simulate_with(kernels::cpu::Executor(context_.device.threads()), setup_, context_, dt);
  }

 private:
  Setup setup_;
  const Context& context_;
  const Description& system_;
};

}  // namespace

const std::vector<Description>& descriptions() {
  static const std::vector<Description> all = std::apply(
      [](auto... systems) { return std::vector<Description>{decltype(systems)::describe()...}; },
      Systems{});
  return all;
}

bool is_forced(const Setup& setup) {
  auto entry = setup.parameters.begin();
  for (const Parameter& parameter : descriptions()[setup.system].parameters) {
    for (std::size_t i = 0; i < parameter.value.size(); ++i, ++entry) {
      if (parameter.kind == Parameter::forcing && entry->constant != 0.0) return true;
    }
  }
  return false;
}

std::unique_ptr<Problem> make_problem(Setup setup, const Context& context) {
  return std::make_unique<SystemProblem>(std::move(setup), context);
}

}  // namespace escrk::solvers::systems
