#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "solvers/last_action.hpp"
#include "solvers/maxwell/dispersion.hpp"
#include "solvers/maxwell/flux.hpp"
#include "solvers/maxwell/source_currents.hpp"
#include "solvers/maxwell/warnings.hpp"
#include "solvers/maxwell/window_schedule.hpp"
#include "solvers/step_limit.hpp"
#include "solvers/with_setup.hpp"

namespace escrk::solvers::maxwell {
namespace {

/// Maxima over the cells, from which the operator's norm follows.
struct Extremes {
  double speed_squared = 0;     ///< 1/(epsilon mu), over coupled pairs of points
  double coupling_squared = 0;  ///< sum over poles of strength omega^2/epsilon
  double resonance = 0;
  double damping = 0;
  double relaxation = 0;  ///< the fastest rate at which relaxations take the field

  static Extremes merge(const Extremes& a, const Extremes& b) {
    return {std::max(a.speed_squared, b.speed_squared),
            std::max(a.coupling_squared, b.coupling_squared), std::max(a.resonance, b.resonance),
            std::max(a.damping, b.damping), std::max(a.relaxation, b.relaxation)};
  }
};

class MaxwellProblem final : public Problem, public WithSetup<Setup> {
 public:
  MaxwellProblem(Setup setup, const Context& context) : problem_(std::move(setup), context) {
    const Index ranks = context.ranks.size();
    const Index needed =
        std::max(2, problem_.stencil.radius()) * std::ssize(problem_.tableau.b) + 2;
    if (ranks > 1 &&
        (problem_.setup.grid.cells + 2 * std::min(problem_.mesh.pad, kAbsorberCells)) / ranks <
            needed) {
      throw BadSetting("grid.cells", "too few to feed " + std::to_string(ranks) +
                                         " ranks: each needs at least " + std::to_string(needed) +
                                         " cells for the halo of one step");
    }
  }

  [[nodiscard]] const Setup& setup() const override { return problem_.setup; }

  [[nodiscard]] Traits traits() const override {
    const Setup& setup = problem_.setup;
    const Medium& medium = problem_.medium;
    Traits traits;
    traits.cells = setup.grid.cells;
    traits.sides = {traits.cells};
    traits.values_per_cell =
        2 + 2 * problem_.interfaces.pole_slots() + (problem_.has_heat() ? 1 : 0);
    traits.nonlinear = medium.is_nonlinear();
    traits.stage_sources = !setup.sources.empty() && !shapes_currents(problem_);
    traits.conservative = setup.sources.empty() && problem_.mesh.pad == 0 && !medium.has_damping();
    traits.distributed = true;
    traits.scans_cells = !medium.is_uniform() || medium.may_defocus();
    traits.crossing_time = setup.grid.dx() / setup.units.c;
    // On a short grid, a pulse could come and go between two checks.
    constexpr Index kShortGrid = 512;
    if (medium.may_defocus() || setup.grid.cells < kShortGrid) traits.steps_per_check = 64;
    if (medium.may_defocus() && !setup.sources.empty()) traits.default_phase = defocused_phase();
    if (setup.path == kernels::maxwell::Path::fused) {
      traits.fewest_steps = problem_.context.device.is_gpu() ? 8 : kernels::maxwell::kMaxVisitSteps;
    }
    traits.variant = "order " + std::to_string(setup.order) +
                     (setup.path == kernels::maxwell::Path::staged ? ", staged" : "");
    if (problem_.mesh.pad > kAbsorberCells)
      traits.variant += ", absorbers of " + std::to_string(problem_.mesh.pad) + " cells";
    return traits;
  }

  [[nodiscard]] Layout layout() const override {
    const Setup& setup = problem_.setup;
    const Mesh& mesh = problem_.mesh;
    const auto units = [&](const char* si) { return setup.units.si ? si : "1"; };
    const Index nodes = mesh.grid.cells + (mesh.lattice.walls ? 1 : 0);
    Layout layout;
    layout.time_units = units("s");
    layout.axes = {setup.crop.axis({"x", units("m")}, mesh.grid, 0, nodes),
                   setup.crop.axis({"x_half", units("m")}, mesh.grid, 0.5, mesh.grid.cells)};
    layout.fields = {field_on({"E", units("V/m")}, layout, 0, 0, mesh.pad),
                     field_on({"H", units("A/m")}, layout, 1, 1, mesh.pad, 1 / problem_.impedance)};
    layout.moves = mesh.moves;
    layout.invariants = {{"energy", units("J/m^2")}};
    for (const Probe& probe : setup.probes) layout.probes.push_back(probe.name);
    return layout;
  }

  [[nodiscard]] double memory() const override {
    const int poles = problem_.interfaces.pole_slots();
    const bool staged = problem_.setup.path == kernels::maxwell::Path::staged;
    const double states =
        2 + (staged ? 1 + static_cast<double>(problem_.context.method.tableau.stages()) : 0);
    double arrays = states * 2 * (1 + poles) + (problem_.has_heat() ? 2 : 0);
    if (!problem_.is_uniform()) arrays += 3 * poles;
    for (const auto property :
         {&Material::epsilon, &Material::mu, &Material::chi3, &Material::chi2}) {
      arrays += problem_.uniform(property) ? 0 : 1;
    }
    return arrays * static_cast<double>(problem_.share.count) *
           static_cast<double>(bytes_of(problem_.context.precision));
  }

  [[nodiscard]] EigenvalueBounds eigenvalues() const override {
    const Setup& setup = problem_.setup;
    const Extremes& extremes = this->extremes();
    const double stencil = problem_.stencil.norm() * setup.units.c / setup.grid.dx();
    // A moving window's absorbers pass through every medium.
    const double absorbers = setup.moving_window
                                 ? absorber_peak_loss(problem_.mesh.pad) * setup.units.c /
                                       setup.grid.dx() * std::sqrt(extremes.speed_squared)
                                 : std::max(problem_.peak_loss(false), problem_.peak_loss(true));
    return {highest_frequency(stencil * stencil * extremes.speed_squared, extremes.coupling_squared,
                              extremes.resonance),
            std::max(extremes.damping, extremes.relaxation + absorbers)};
  }

  bool average_interfaces() override {
    const bool changes = problem_.interfaces.is_corrected();
    problem_.interfaces = Interfaces(problem_.medium, problem_.mesh.track());
    extremes_.reset();
    return changes;
  }

  [[nodiscard]] std::vector<std::string> warnings(double dt, Index steps) const override {
    if (problem_.setup.moving_window) require_stable_path(dt);
    std::vector<std::string> found = setup_warnings(problem_, dt, dt * static_cast<double>(steps));
    if (problem_.medium.has(Response::relaxation)) check_stiffness(problem_, eigenvalues(), found);
    if (problem_.setup.moving_window) {
      const double fastest = problem_.setup.units.c * std::sqrt(extremes().speed_squared);
      check_window(problem_, dt, dt * static_cast<double>(steps), fastest, found);
    }
    return found;
  }

  [[nodiscard]] Monitors monitors(double dt) const override {
    Monitors all;
    for (const Flux& flux : problem_.setup.fluxes) all.push_back(flux_monitor(problem_, flux, dt));
    return all;
  }

  [[nodiscard]] double driven_until(double end, double dt, double share) const override {
    double last = 0;
    const auto& window = problem_.setup.moving_window;
    for (const Source& source : problem_.setup.sources) {
      const double left_behind =
          window ? WindowSchedule(*window, problem_.mesh, dt).stay_of(source.x, end).to : end;
      last = std::max(last, std::min(last_action(source.current, end, dt, share), left_behind));
    }
    return last;
  }

  /// D'Alembert's solution, in a closed, uniform and linear medium.
  [[nodiscard]] Exact exact() const override {
    const Medium& medium = problem_.medium;
    const Setup& setup = problem_.setup;
    if (!medium.is_uniform() || medium.is_nonlinear() || medium.pole_slots() > 0 ||
        !traits().conservative)
      return {};
    const MediumSamples cell = medium.sample(0, 1);
    const double speed = setup.units.c / std::sqrt(cell.epsilon[0] * cell.mu[0]);
    const double impedance = setup.units.impedance() * std::sqrt(cell.mu[0] / cell.epsilon[0]);
    // The half of E that travels right (+1) or left (-1), continued beyond the ends.
    const auto wave = [&setup, impedance](double x, int sense) {
      const double length = setup.grid.right - setup.grid.left;
      const double period = setup.boundary == Boundary::pec ? 2 * length : length;
      double offset = x - setup.grid.left;
      offset -= period * std::floor(offset / period);
      const bool mirrored = offset > length;
      const double at = setup.grid.left + (mirrored ? period - offset : offset);
      const double e = setup.initial_e(at);
      const double h =
          setup.direction == 0 ? impedance * setup.initial_h(at) : -setup.direction * e;
      return ((mirrored ? -e : e) - sense * h) / 2;
    };
    return [=](int, const Point& place, double t) {
      return wave(place[0] - speed * t, 1) + wave(place[0] + speed * t, -1);
    };
  }

  [[nodiscard]] std::unique_ptr<Simulation> simulate(double dt) const override {
    return make_simulation(problem_, dt);
  }

 private:
  /// A negative chi3, or any chi2, speeds up the waves of sources, which the bounds do not know
  /// of. This allows for them in the default step, with room for the field to grow by a quarter.
  [[nodiscard]] double defocused_phase() const {
    const Setup& setup = problem_.setup;
    const double field = 1.25 * source_amplitude(problem_, setup.end);
    double softening = 0;
    const auto look_at = [&](const Material& material, double place) {
      const double x = std::clamp(place, setup.grid.left, setup.reach());
      softening =
          std::max(softening, (2 * std::abs(material.chi2(x)) - 3 * material.chi3(x) * field) *
                                  field / material.epsilon(x));
    };
    for (const Source& source : setup.sources) look_at(setup.medium, source.x);
    for (const Layer& layer : setup.layers) look_at(layer.material, (layer.from + layer.to) / 2);
    const double limit = problem_.context.method.analysis.stability_limit;
    constexpr double kWithinTheDefault = 0.01;
    if (softening < kWithinTheDefault || limit == 0) return HUGE_VAL;
    return 0.85 * limit * std::sqrt(std::max(1 - softening, 0.1));
  }

  /// A run that is extended keeps its step, but takes the window further into a graded medium.
  void require_stable_path(double dt) const {
    const Context& context = problem_.context;
    const StepLimit limit =
        step_limit(context.method, eigenvalues(), problem_.setup.end, context.precision);
    if (limit.by_growth || dt <= limit.largest * (1 + 1e-8)) return;
    throw BadSetting(
        "time.end",
        fmt::format("time.end takes the window into a medium that needs dt <= {:.6g}, but this "
                    "run's step is {:.6g}; start a new run with this end",
                    limit.largest, dt));
  }

  /// Collective the first time.
  [[nodiscard]] const Extremes& extremes() const {
    if (!extremes_) extremes_ = problem_.context.ranks.reduce(scan(), Extremes::merge);
    return *extremes_;
  }

  /// This rank's share of the cells.
  [[nodiscard]] Extremes scan() const {
    const Index end = problem_.share.first + (traits().scans_cells ? problem_.share.count : 1);
    Extremes extremes;
    for (Index first = problem_.share.first; first < end; first += kPieceCells)
      extremes = Extremes::merge(extremes, scan(first, std::min(kPieceCells, end - first)));

    // Ahead of a moving window, one look at each level zone is enough.
    constexpr Index kLook = 256;
    const Communicator& ranks = problem_.context.ranks;
    const Index track_end = problem_.mesh.track().lattice.cells;
    for (Index first = problem_.mesh.lattice.cells, look = 0; first < track_end; ++look) {
      if (look % ranks.size() == ranks.rank())
        extremes = Extremes::merge(extremes, scan(first, kLook));
      first = std::max(first + kLook, problem_.medium.level_until(first + kLook - 1));
    }
    return extremes;
  }

  [[nodiscard]] Extremes scan(Index first, Index count) const {
    const Medium& medium = problem_.medium;
    const int radius = problem_.stencil.radius();
    Extremes extremes;
    MediumSamples cells = problem_.interfaces.sample(first - radius, count + 2 * radius);
    const std::vector<double> dips = problem_.interfaces.dips(first, count);
    if (medium.may_defocus()) {  // a negative chi3 speeds waves up
      problem_.sample_initial(problem_.setup.initial_e, first, count, 0, [&](Index i, double e) {
        cells.epsilon[radius + i] += 3 * std::min(cells.chi3[radius + i], 0.0) * e * e -
                                     2 * std::abs(cells.chi2[radius + i] * e);
      });
    }
    for (Index i = radius; i < radius + count; ++i) {
      const double epsilon = cells.epsilon[i];
      if (epsilon <= 0)
        throw std::runtime_error(std::string("at t = 0: ") +
                                 (medium.has_chi2() ? kQuadraticFailure : kDefocusingFailure));
      const double mu = *std::min_element(&cells.mu[i - radius], &cells.mu[i + radius]);
      Extremes here{1 / ((epsilon + dips[i - radius]) * mu)};
      double own_rate = 0;
      for (int slot = 0; slot < cells.slots; ++slot) {
        const Pole& pole = cells.poles[i * cells.slots + slot];
        const double omega = Discretisation::angular(pole.frequency);
        if (pole.response == Response::relaxation) {
          here.relaxation += omega * pole.strength / epsilon;
          own_rate = std::max(own_rate, omega);
          continue;
        }
        if (pole.response == Response::lorentz)
          here.coupling_squared += pole.strength * omega * omega / epsilon;
        here.resonance = std::max(here.resonance, omega);
        here.damping = std::max(here.damping, Discretisation::angular(pole.damping));
      }
      here.relaxation += own_rate;
      extremes = Extremes::merge(extremes, here);
    }
    return extremes;
  }

  Discretisation problem_;
  mutable std::optional<Extremes> extremes_;
};

}  // namespace

std::unique_ptr<Problem> make_problem(Setup setup, const Context& context) {
  design_absorbers(setup, context.scheme);
  return std::make_unique<MaxwellProblem>(std::move(setup), context);
}

}  // namespace escrk::solvers::maxwell
