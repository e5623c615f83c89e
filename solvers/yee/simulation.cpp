#include "solvers/yee/simulation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "solvers/maxwell/sample_rows.hpp"
#include "solvers/yee/absorber_watch.hpp"
#include "solvers/yee/initial_state.hpp"
#include "solvers/yee/spectra.hpp"
#include "solvers/yee/stepper.hpp"
#include "solvers/yee/survey.hpp"

namespace escrk::solvers::yee {
namespace {

/// Moves the points of a region between its BoxArray and a plain array, [x][y][channel][z].
template <class Real>
void transfer(const Discretisation& problem, const Region& region, const BoxArray<Real>& array,
              bool writes, const PieceVisitor& visit) {
  using Access = typename BoxArray<Real>::Access;
  const int axis = problem.mesh.dimensions - 1;
  const Index channels = std::ssize(region.channels);
  const Index plane = region.support.size(1) * region.support.size(2) * channels;
  std::vector<Real> plain;
  array.visit_on_host(
      region.support & problem.own, writes ? Access::write : Access::read,
      [&](const View<Real>& host, const Box& piece) {
        plain.resize(piece.size(0) * plane);
        const Index first = (piece.from[0] - region.support.from[0]) * plane;
        if (writes) visit(first, std::ssize(plain), plain.data());
        const Box rows = piece.along(axis, 0, 1);
        for (Index i = 0; i < rows.count() * channels; ++i) {
          const Index row = i / channels;
          Real* stored = host[static_cast<int>(i % channels)].at(
                             rows.from[0] + row / rows.size(1), rows.from[1] + row % rows.size(1)) +
                         piece.from[axis];
          Real* packed = plain.data() + i * piece.size(axis);
          std::copy_n(writes ? packed : stored, piece.size(axis), writes ? stored : packed);
        }
        if (!writes) visit(first, std::ssize(plain), plain.data());
      });
}

template <class Real>
class YeeSimulation final : public Simulation {
 public:
  YeeSimulation(const Discretisation& problem, const Extremes& extremes, double dt)
      : problem_(problem),
        device_(problem.context.device),
        defocuses_(extremes.defocuses()),
        model_(problem),
        stepper_(model_, extremes.least_index(), dt),
        spectra_(model_, dt),
        probes_(model_),
        probe_rows_(problem.context, kBatch,
                    std::ssize(problem.setup.probes) * std::ssize(problem.components)) {
    Index column = 0;
    for (const Probe& probe : problem.setup.probes) {
      for (const int component : problem.components) {
        const SampleGrid grid = sample_grid_at(problem, probe.place, component);
        probes_.add(grid, grid.share(problem.own, problem.mesh), column++);
      }
    }
  }

  void set_initial_state() override {
    yee::set_initial_state(model_, stepper_);
    survey_.reset();
    drained_.lost = -survey().in_absorbers;
    watch_.initial = problem_.energy_unit() * (survey().energy + survey().in_absorbers);
  }

  std::vector<StateArray> state() override { return spectra_.arrays(); }

  std::vector<PackedArray> packed_state() override {
    std::vector<PackedArray> arrays;
    for (std::size_t i = 0; i < problem_.regions.size(); ++i) {
      const Region& region = problem_.regions[i];
      const auto move = [this, i](bool writes) {
        return [this, i, writes](const PieceVisitor& visit) {
          transfer(problem_, problem_.regions[i], stepper_.state()[i], writes, visit);
        };
      };
      arrays.push_back(
          {region.support.count() * std::ssize(region.channels), move(false), move(true)});
    }
    return arrays;
  }

  void compute_field(const Field& field, const PieceVisitor& take) override {
    const SampleGrid grid =
        sample_grid_of(problem_, problem_.setup.snapshots, static_cast<int>(field.first));
    const Box share = grid.share(problem_.own, problem_.mesh);
    if (share.is_empty()) return;
    const Index plane = share.size(1) * share.size(2);
    const Index planes = std::min(std::max<Index>(kPieceCells / plane, 4), share.size(0));
    const kernels::Array<Real> values(device_, planes * plane);
    for (const Box& piece : cut({share}, 0, planes)) {
      Sampler<Real> sampler(model_);
      sampler.add(grid, piece, 0);
      sampler.sample(stepper_.state(), values.data());
      take(piece.from[0] * plane, piece.count(),
           device_.download(values.data(), piece.count()).data());
    }
  }

  Index advance(Index step, Index count, const std::atomic<bool>& stop) override {
    constexpr Index kLargeGrid = Index{1} << 21;  // on which a few steps take a noticeable time
    const bool is_large =
        problem_.mesh.points.count() / problem_.context.ranks.size() >= kLargeGrid;
    Index done = 0;
    Index waiting = 0;  // rows of probe samples
    while (done < count && !(is_large && done > 0 && problem_.context.ranks.any(stop))) {
      stepper_.take_step(step + done++);
      survey_.reset();
      observe(step + done, waiting++);
      if (waiting == kBatch) collect(std::exchange(waiting, 0));
      if ((step + done) % kDrainSteps == 0) drain_tallies();
    }
    collect(waiting);
    device_.synchronize();
    has_stepped_ = true;
    return done;
  }

  std::vector<double> invariants() override { return {problem_.energy_unit() * survey().energy}; }

  /// What is in the absorbers has left the domain.
  Exchange exchange() override {
    const double unit = problem_.energy_unit();
    return {unit * (drained_.supplied + survey().supplied),
            unit * (drained_.lost + survey().lost + survey().in_absorbers)};
  }

  [[nodiscard]] std::vector<double> tallies() const override {
    std::vector<double> values{drained_.supplied, drained_.lost, peak_energy_};
    if (problem_.mesh.has_absorbers())
      values.insert(values.end(),
                    {watch_.initial, watch_.most_supplied, watch_.most_lost, watch_.energy_then});
    return values;
  }

  void restore_tallies(const std::vector<double>& values) override {
    drained_ = {values.at(0), values.at(1)};
    peak_energy_ = values.at(2);
    if (problem_.mesh.has_absorbers())
      watch_ = {values.at(3), values.at(4), values.at(5), values.at(6)};
    has_stepped_ = true;
    stepper_.fill_ghosts();
  }

  /// Of a uniform medium.
  [[nodiscard]] Cost cost() const override {
    const StageChain& plan = problem_.plan;
    const auto channels = static_cast<double>(problem_.components.size());
    const auto electric = static_cast<double>(problem_.electric.size());
    double differences = 0;
    for (const int component : problem_.components)
      differences += static_cast<double>(problem_.curl_of(component).size());
    double updates = 0;  // operations on a channel
    double moves = 0;    // of a copy of the state, to or from memory
    for (int i = 0; i < plan.count(); ++i) {
      const auto& [sources, own, side] = plan.stages[i];
      updates += 2 + 2 * static_cast<double>(sources.size()) + (side ? 1 : 0);
      moves += (i == 0 ? 2 : 3) + (side ? 2 : 0);
      for (const StageChain::Source& source : sources) moves += source.value == i ? 0 : 1;
    }
    const double nodal = electric * (2 * problem_.setup.order + 3) + 11;
    const double law = problem_.steps_displacement ? nodal : problem_.is_nonlinear() ? 2 : 0;
    return {plan.count() * (differences * (problem_.setup.order + 1) - channels + law) +
                updates * channels,
            problem_.is_nonlinear() ? static_cast<double>(plan.count()) : 0,
            (problem_.fuses_stages ? 2 : moves) * channels * sizeof(Real)};
  }

  Health check() override {
    const Survey found = survey();
    if (found.softening >= 1 || (defocuses_ && !std::isfinite(found.energy))) {
      return {
          "epsilon + 2 chi2 E + 3 chi3 E^2 has come to zero, where waves become infinitely fast, "
          "or near enough to need a shorter step; lower the field",
          {}};
    }
    if (!std::isfinite(found.energy + found.in_absorbers))
      return {
          "the fields are no longer finite; they are too strong for this precision, or the step is "
          "too long",
          {}};
    spectra_.update_tables();

    Health health;
    if (!has_stepped_) warn_of_initial_fields(found, health.warnings);
    // A plane wave of N cells has ripple/energy = (2 sin(pi/N))^6, and the square of that as shock.
    const auto ripple_of = [](double cells) {
      return std::pow(2 * std::sin(std::numbers::pi / cells), 6);
    };
    constexpr double kFewestKerrCells = 7.5;
    const double fewest_cells = problem_.setup.order == 2 ? 9 : 6;
    peak_energy_ = std::max(peak_energy_, found.energy);
    if (found.ripple > ripple_of(fewest_cells) * peak_energy_ ||
        found.shock > std::pow(ripple_of(kFewestKerrCells), 2) * peak_energy_) {
      health.warnings.emplace_back(
          "the field is not resolved: it has ripples at the scale of the grid (a Kerr shock, a "
          "collapsing beam, or too few cells per wavelength). The energy can look perfect all the "
          "same; refine the grid");
    }
    const double unit = problem_.energy_unit();
    if (problem_.mesh.has_absorbers())
      watch_.look(unit * found.energy, unit * peak_energy_, exchange(), health);
    return health;
  }

  void sample_probes() override {
    observe(0, 0);
    collect(1);
  }
  std::vector<double> take_probe_samples() override { return std::exchange(probe_samples_, {}); }
  std::vector<Monitor*> monitors() override { return spectra_.tables(); }

 private:
  static constexpr Index kBatch = 64;  ///< the steps whose probe samples come to the host together
  static constexpr Index kDrainSteps = 1024;

  const Survey& survey() {
    if (!survey_) survey_ = Surveyor<Real>(model_, stepper_.state()).survey();
    return *survey_;
  }

  void observe(Index step, Index row) {
    probes_.sample(stepper_.state(), probe_rows_.row(row));
    spectra_.add(stepper_.state(), step);
  }

  void collect(Index rows) {
    const std::span<const double> values = probe_rows_.collect(rows);
    probe_samples_.insert(probe_samples_.end(), values.begin(), values.end());
  }

  /// In single precision, a point's tally would in time grow too large to take another step's.
  void drain_tallies() {
    if (sizeof(Real) == sizeof(double) || problem_.regions.size() == 1) return;
    drained_.supplied += std::exchange(survey_.emplace(survey()).supplied, 0);
    drained_.lost += std::exchange(survey_->lost, 0);
    for (std::size_t i = 1; i < problem_.regions.size(); ++i) {
      const BoxArray<Real>& array = stepper_.state()[i];
      if (array.box().is_empty()) continue;
      model_.kernels->run(passes::Product<Real>{array.view()[problem_.regions[i].tally()],
                                                model_.zero, model_.zero},
                          array.box(), passes::Planes::in_order);
    }
  }

  void warn_of_initial_fields(const Survey& found, std::vector<std::string>& warnings) const {
    if (constexpr double kTrace = 1e-3; found.in_absorbers > kTrace * found.energy) {
      warnings.push_back(fmt::format(
          "the initial field does not vanish at an absorbing boundary, so the absorbers start with "
          "{:.2g} times the domain's energy. Unless the field is uniform along that axis, some of "
          "that will come in, or stay as a static field",
          found.in_absorbers / found.energy));
    }
    constexpr double kFarFromFree = 0.1;
    for (const bool is_electric : {true, false}) {
      const double share = Surveyor<Real>(model_, stepper_.state()).divergence(is_electric);
      if (share <= kFarFromFree) continue;
      warnings.push_back(fmt::format(
          "the initial {0} is far from divergence-free: div {0} is {1:.0f}% of its gradient. That "
          "is a static {2}, whose field stays where it is for ever",
          is_electric ? "D" : "B", 100 * share, is_electric ? "charge" : "magnetic charge"));
    }
  }

  const Discretisation& problem_;
  kernels::Device& device_;
  bool defocuses_;
  DeviceModel<Real> model_;
  Stepper<Real> stepper_;
  Spectra<Real> spectra_;
  Sampler<Real> probes_;
  maxwell::SampleRows<Real> probe_rows_;
  std::vector<double> probe_samples_;
  std::optional<Survey> survey_;
  Exchange drained_;  ///< in the state's units
  double peak_energy_ = 0;
  AbsorberWatch watch_;
  bool has_stepped_ = false;
};

template <class Real>
double values_needed(const Discretisation& problem) {
  const auto size_of = [&](const Box& box, Index channels) {
    const Packing<Real> packing(box, static_cast<int>(channels), problem.mesh.dimensions);
    return box.is_empty() ? 0
                          : static_cast<double>(packing.plane) * static_cast<double>(box.size(0));
  };
  double values = 0;
  for (const Region& region : problem.regions) {
    const Packing<Real> packing = State<Real>::packing_of(problem, region);
    values += copies_of_state(problem) * static_cast<double>(packing.plane) *
              static_cast<double>(packing.box.size(0));
  }
  static_cast<void>(recipes_of(problem).transformed(
      [&](const Recipe& recipe) { return values += size_of(recipe.box, 1); }));
  values += size_of(problem.stored(problem.anisotropy.nodes), problem.mesh.dimensions == 3 ? 3 : 1);
  if (problem.steps_displacement)
    values += size_of(problem.own, std::ssize(problem.electric));  // to find the first D
  for (const auto& [grid, frequencies] : spectral_grids(problem))
    values += static_cast<double>(grid.share(problem.own, problem.mesh).count()) *
              static_cast<double>(1 + 2 * frequencies->size());
  return values;
}

}  // namespace

std::unique_ptr<Simulation> make_simulation(const Discretisation& problem, const Extremes& extremes,
                                            double dt) {
  return with_real(problem.context.precision, [&]<class Real>(Real) -> std::unique_ptr<Simulation> {
    return std::make_unique<YeeSimulation<Real>>(problem, extremes, dt);
  });
}

double bytes_needed(const Discretisation& problem) {
  return with_real(problem.context.precision,
                   [&]<class Real>(Real) { return values_needed<Real>(problem) * sizeof(Real); });
}

}  // namespace escrk::solvers::yee
