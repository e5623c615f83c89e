#include <algorithm>
#include <optional>

#include "solvers/maxwell/frame.hpp"
#include "solvers/maxwell/initial_state.hpp"
#include "solvers/maxwell/ledger.hpp"
#include "solvers/maxwell/probes.hpp"
#include "solvers/maxwell/source_currents.hpp"
#include "solvers/maxwell/warnings.hpp"
#include "solvers/maxwell/window_schedule.hpp"

namespace escrk::solvers::maxwell {
namespace {

using kernels::Array;
using kernels::maxwell::Density;
using kernels::maxwell::Survey;

template <class Real>
class MaxwellSimulation final : public Simulation {
 public:
  MaxwellSimulation(const Discretisation& problem, double dt)
      : problem_(problem),
        device_(problem.context.device),
        ranks_(problem.context.ranks),
        dt_(dt),
        sources_(problem, dt),
        probes_(problem, dt),
        ledger_(problem, dt),
        ripple_limits_(ripple_limits(problem)),
        source_amplitude_(source_amplitude(problem, problem.setup.end)) {
    if (const auto& window = problem.setup.moving_window)
      schedule_.emplace(*window, problem.mesh, dt);
    build_frame();
    for (Array<Real>& state : states_) state = {device_, model_->arrays() * model_->pitch};
  }

  void set_initial_state() override {
    double peak_among_poles = 0;
    double peak_elsewhere = 0;
    for (Index first = 0; first < model_->cells; first += kPieceCells) {
      const InitialFields fields = initial_fields(problem_, model_->offset + first,
                                                  std::min(kPieceCells, model_->cells - first));
      device_.upload(now() + first, std::vector<Real>(fields.e.begin(), fields.e.end()));
      device_.upload(now() + model_->pitch + first,
                     std::vector<Real>(fields.h.begin(), fields.h.end()));
      for (Index array = 0; array < std::ssize(fields.poles); ++array) {
        const std::vector<double>& values = fields.poles[array];
        device_.upload(now() + (2 + array) * model_->pitch + first,
                       std::vector<Real>(values.begin(), values.end()));
      }
      peak_among_poles = std::max(peak_among_poles, fields.peak_among_poles);
      peak_elsewhere = std::max(peak_elsewhere, fields.peak_elsewhere);
    }
    if (ranks_.reduce(peak_among_poles, kernels::Greater{}) >
        1e-6 * ranks_.reduce(peak_elsewhere, kernels::Greater{})) {
      throw BadSetting(
          "initial.direction",
          "needs the pulse to start outside media with poles, whose impedance "
          "depends on frequency; start it in a plain medium, or launch it with a [[source]]");
    }
    if (model_->has_heat) drained_heat_ = -sum({Density::heat_ends, dt_ / problem_.time_unit});
  }

  std::vector<StateArray> state() override {
    std::vector<StateArray> arrays;
    for (int field = 0; field < model_->arrays(); ++field) {
      // The right wall's E, always zero, is the first ghost cell.
      const Index wall = field == 0 && model_->lattice.walls ? 1 : 0;
      arrays.push_back({now() + field * model_->pitch, model_->offset,
                        model_->cells + (frame_->has_right_neighbour() ? 0 : wall),
                        model_->lattice.cells + wall});
    }
    return arrays;
  }

  Index advance(Index step, Index count, const std::atomic<bool>& stop) override {
    // A visit to a large grid takes seconds, so it must be possible to drop one half-way.
    constexpr Index kLargeGrid = Index{1} << 21;
    const bool large =
        model_->lattice.cells / ranks_.size() * model_->pairs() >= kLargeGrid && !device_.is_gpu();
    Index done = 0;
    for (bool stopped = false; done < count && !stopped;) {
      const Index longest = frame_->batch_steps();
      const Index batch = std::min(longest - (step + done) % longest, count - done);
      load_currents(step + done, batch);
      Index taken = 0;
      for (Index visits = divide_up(batch, frame_->visit_steps()); visits > 0; --visits) {
        const auto steps = static_cast<int>(divide_up(batch - taken, visits));
        frame_->visit(now(), next(), taken, steps, large ? &stop : nullptr);
        stopped = large && ranks_.any(stop);
        if (stopped) break;
        std::swap(states_[0], states_[1]);
        taken += steps;
      }
      probes_.add(frame_->probe_samples(taken));
      ledger_.add(frame_->meter_samples(taken), currents_);
      done += taken;
      if (taken > 0 && (step + done) % kLongestBatch == 0) drain_heat();
      if (schedule_) move_window(schedule_->origin_at(step + done));
    }
    device_.synchronize();
    steps_ = static_cast<double>(step + done);
    survey_.reset();
    energy_.reset();
    return done;
  }

  std::vector<double> invariants() override {
    if (!energy_) energy_ = energy_unit() * sum({Density::energy}, domain(), survey().density);
    return {*energy_};
  }

  [[nodiscard]] double origin() const override {
    return static_cast<double>(origin_) * problem_.mesh.grid.dx();
  }

  Exchange exchange() override {
    Exchange totals = ledger_.totals();
    if (model_->has_heat) {
      const double step = dt_ / problem_.time_unit;
      totals.lost +=
          step * (drained_heat_ + sum({Density::heat, step}) + sum({Density::heat_ends, step}));
      totals.peak_gain = 0;
    }
    const double unit = energy_unit();
    return {unit * totals.supplied, unit * totals.lost, unit * totals.peak_gain,
            unit * source_amplitude_ * source_amplitude_};
  }

  [[nodiscard]] std::vector<double> tallies() const override {
    const auto& [work, largest_work, near_residual, lost, peak_gain] = ledger_.sums;
    return {work, largest_work, near_residual, lost, peak_gain, drained_heat_, peak_field_, steps_};
  }

  void restore_tallies(const std::vector<double>& values) override {
    if (values.empty()) return;
    ledger_.sums = {values.at(0), values.at(1), values.at(2), values.at(3), values.at(4)};
    drained_heat_ = values.at(5);
    peak_field_ = values.at(6);
    steps_ = values.at(7);
    if (!schedule_) return;
    origin_ = schedule_->origin_at(static_cast<Index>(steps_));
    build_frame();
  }

  /// Of a uniform medium.
  [[nodiscard]] Cost cost() const override {
    const double stages = model_->stage_count;
    const double terms = nonzero_weights(problem_.context.method.tableau);
    const double passes = problem_.setup.path == kernels::maxwell::Path::fused
                              ? 2.0 / frame_->visit_steps()
                              : 2 * stages + terms;
    return {stages * (2 * (model_->stencil.order - 1) + (model_->nonlinear ? 2 : 1)) + 2 * terms,
            model_->nonlinear ? stages : 0, passes * 2 * sizeof(Real)};
  }

  Health check() override {
    const Survey found = survey();
    if (!std::isfinite(found.density)) {
      return {problem_.medium.may_defocus()
                  ? "the fields are no longer finite; epsilon + 2 chi2 E + 3 chi3 E^2 probably "
                    "came near "
                    "zero, so lower the field or shorten the step"
                  : "the fields are no longer finite; they are too strong for this precision, or "
                    "the step is too long",
              {}};
    }
    if (found.defocusing >= 1)
      return {problem_.medium.has_chi2() ? kQuadraticFailure : kDefocusingFailure, {}};

    // Ripples count against the strongest field of the run, even before it comes or after it has
    // gone.
    peak_field_ = std::max({peak_field_, found.field, source_amplitude_});
    Health health;
    if (found.ripple > ripple_limits_.ripple * peak_field_ ||
        found.shock > ripple_limits_.shock * peak_field_ || has_weak_shock(found)) {
      health.warnings.emplace_back(
          "the field is not resolved: it has ripples at the scale of the grid (a Kerr shock, or "
          "too few cells per wavelength). The energy can look perfect all the same; refine the "
          "grid");
    }
    // What a window loses counts against the pulse as it is now, unless next to none is left.
    constexpr double kRemnant = 0.01;
    if (auto& watch = probes_.watch())
      watch->report(std::max(found.field, kRemnant * peak_field_), health.warnings);
    return health;
  }

  void sample_probes() override { probes_.add(frame_->probe(now())); }
  std::vector<double> take_probe_samples() override { return probes_.take(); }
  std::vector<Monitor*> monitors() override { return probes_.monitors(); }
  [[nodiscard]] bool feeds_monitors() const override {
    const double back = problem_.mesh.grid.left + origin();
    return std::ranges::any_of(problem_.setup.fluxes,
                               [&](const Flux& flux) { return flux.x >= back; });
  }

 private:
  static constexpr Index kLongestBatch = 256;

  /// A front breaks once its rate of steepening, times the time that it has spent in a Kerr medium,
  /// reaches 1. In an open domain that time is at most one crossing of the medium, including what a
  /// moving window has left behind.
  [[nodiscard]] bool has_weak_shock(const Survey& found) const {
    const double courant = dt_ / problem_.time_unit * problem_.stencil.scale();
    const double travelled = steps_ * courant * found.speed;
    const double behind = origin_ > 0 ? problem_.medium.bare_kerr_cells(origin_) : 0;
    const double cells = problem_.mesh.pad > 0 ? std::min(travelled, found.kerr_cells + behind)
                                               : travelled * found.kerr_cells /
                                                     static_cast<double>(problem_.mesh.grid.cells);
    return found.steepening * cells > 2;
  }

  [[nodiscard]] double energy_unit() const {
    return problem_.setup.units.eps0() * problem_.mesh.grid.dx();
  }
  [[nodiscard]] Real* now() const { return states_[0].data() + model_->ghosts; }
  [[nodiscard]] Real* next() const { return states_[1].data() + model_->ghosts; }
  [[nodiscard]] Share domain() const { return {0, problem_.mesh.grid.cells}; }

  const Survey& survey() {
    if (!survey_)
      survey_ =
          ranks_.reduce(frame_->cell_kernels().survey(now()), kernels::maxwell::MergeSurveys{});
    return *survey_;
  }

  double sum(Density density) { return sum(density, domain()); }
  /// Over cells of the domain, which is without the absorbers. `largest` bounds the terms.
  double sum(Density density, Share cells, std::optional<double> largest = std::nullopt) {
    const auto local = [&](Index cell) {
      return std::clamp<Index>(cell - model_->offset, 0, model_->cells);
    };
    const Index first = local(problem_.mesh.pad + cells.first);
    const Index last = local(problem_.mesh.pad + cells.first + cells.count);
    if (!largest)
      largest = ranks_.reduce(frame_->cell_kernels().largest(density, now(), first, last),
                              kernels::Greater{});
    if (!std::isfinite(*largest)) return *largest;
    const kernels::FixedPointScale scale(*largest);
    return scale.value(ranks_.reduce(frame_->cell_kernels().sum(density, now(), first, last, scale),
                                     kernels::Plus{}));
  }

  /// In single precision, a cell's heat would in time grow too large to take another step's.
  void drain_heat() {
    if (!model_->has_heat) return;
    drained_heat_ += sum({Density::heat, dt_ / problem_.time_unit});
    frame_->cell_kernels().clear_heat(now());
  }

  void load_currents(Index first_step, Index steps) {
    currents_.resize(steps * model_->stage_count * model_->sources);
    if (currents_.empty()) return;
    sources_.fill(first_step, steps, currents_);
    frame_->load_currents(currents_);
  }

  void build_frame() {
    const Mesh mesh = problem_.mesh.moved_to(origin_);
    probes_.place(mesh);
    ledger_.place(mesh);
    device_.synchronize();  // queued work may still use the last frame
    frame_.reset();
    frame_.emplace(problem_, mesh, dt_, probes_.cells(), ledger_.cells(),
                   schedule_ ? schedule_->period() : kLongestBatch);
    model_ = &frame_->model();
  }

  /// The energy and the heat in the cells that the domain gives up are lost. The cells that it
  /// takes from the absorber ahead bring a little back.
  void move_window(Index origin) {
    const Index jump = origin - origin_;
    if (jump == 0) return;
    const Index cells = problem_.mesh.grid.cells;
    const Index traded = std::min(jump, cells);
    book({0, traded}, 1);
    for (Index left = jump; left > 0; std::swap(states_[0], states_[1]))
      left -= frame_->shift(now(), next(), left);
    const bool keeps_frame = problem_.is_featureless(origin_, origin);
    origin_ = origin;
    if (!keeps_frame) {
      build_frame();
      // Kernels leave the poles' arrays alone where there are no poles, so both states need zeros.
      device_.copy(states_[1].data(), states_[0].data(), states_[0].size() * sizeof(Real));
    }
    book({cells - traded, traded}, -1);
  }

  /// Enters some of the domain's cells as leaving it (+1), or as joining it (-1).
  void book(Share cells, double sense) {
    ledger_.sums.lost += sense * sum({Density::energy}, cells);
    if (!model_->has_heat) return;
    const double step = dt_ / problem_.time_unit;
    drained_heat_ +=
        sense * (sum({Density::heat, step}, cells) + sum({Density::heat_ends, step}, cells));
  }

  const Discretisation& problem_;
  kernels::Device& device_;
  Communicator& ranks_;
  double dt_;
  SourceCurrents sources_;
  Probes probes_;
  Ledger ledger_;
  std::optional<WindowSchedule> schedule_;
  Index origin_ = 0;  ///< the cells that the window has come
  std::optional<Frame<Real>> frame_;
  const kernels::maxwell::Model<Real>* model_ = nullptr;  ///< the frame's
  Array<Real> states_[2];  ///< the present one, and room for the next
  std::vector<double> currents_;
  std::optional<Survey> survey_;
  std::optional<double> energy_;
  double drained_heat_ = 0;
  RippleLimits ripple_limits_;
  double source_amplitude_;
  double peak_field_ = 0;
  double steps_ = 0;  ///< since t = 0
};

}  // namespace

std::unique_ptr<Simulation> make_simulation(const Discretisation& problem, double dt) {
  return with_real(problem.context.precision, [&]<class Real>(Real) -> std::unique_ptr<Simulation> {
    return std::make_unique<MaxwellSimulation<Real>>(problem, dt);
  });
}

}  // namespace escrk::solvers::maxwell
