#include <algorithm>

#include "solvers/peridynamics/setup.hpp"

namespace escrk::solvers::peridynamics {
namespace {

using kernels::peridynamics::Bonds;

constexpr OperatorKind kKinds[] = {OperatorKind::dense, OperatorKind::blas, OperatorKind::banded,
                                   OperatorKind::fft};

const std::string& name_of(OperatorKind kind) { return kOperatorNames[static_cast<int>(kind)]; }

/// The longest bond with r < horizon. One that equals the horizon up to rounding is left out.
Index reach_of(const Setup& setup) {
  constexpr double kRounding = 1e-12;
  const auto cells = static_cast<double>(setup.grid.cells);
  const double reach = std::ceil(setup.horizon / setup.grid.dx() * (1 - kRounding)) - 1;
  if (reach < 1) {
    throw BadSetting("material.horizon",
                     "does not exceed one cell, so there are no bonds; lengthen it or raise "
                     "grid.cells");
  }
  if (setup.periodic && 2 * reach >= cells) {
    throw BadSetting("material.horizon",
                     "is beyond half of the periodic domain, so two cells would be bonded "
                     "twice; shorten it or widen grid.domain");
  }
  return static_cast<Index>(std::min(reach, cells - 1));
}

class BarProblem final : public Problem {
 public:
  BarProblem(Setup setup, const Context& context) : bar_{std::move(setup), context, {}, {}} {
    const Setup& bar = bar_.setup;
    bar_.bonds = {bar.grid.cells,
                  reach_of(bar),
                  bar.periodic,
                  bar.uniform_bonds,
                  [this](Index left, Index length) { return stiffness(left, length); },
                  [this](Index cell) { return row_sum(cell, false); }};
    bar_.kind = bar.kind ? *bar.kind : fastest();
    if (bar_.kind == OperatorKind::fft && !bar.uniform_bonds) {
      throw BadSetting("solver.operator",
                       "needs a uniform material, but material.micromodulus depends "
                       "on x; use \"banded\" or \"auto\"");
    }
  }
  BarProblem(const BarProblem&) = delete;
  BarProblem& operator=(const BarProblem&) = delete;

  [[nodiscard]] Traits traits() const override {
    Traits traits;
    traits.cells = bar_.setup.grid.cells;
    traits.conservative = bar_.setup.steady_force;
    traits.second_order = true;
    traits.default_phase = 0.5;
    traits.variant = name_of(bar_.kind);
    return traits;
  }

  [[nodiscard]] Layout layout() const override {
    const Setup& setup = bar_.setup;
    Layout layout;
    layout.time_units = "1";
    layout.axes = {setup.window.crop({"x", "1"}, setup.grid, 0.5, setup.grid.cells)};
    layout.fields = {field_on({"u", "1"}, layout, 0, 0), field_on({"v", "1"}, layout, 0, 1)};
    layout.invariants = {{"energy", "1"}, {"momentum", "1"}};
    return layout;
  }

  [[nodiscard]] double memory() const override { return memory_with(bar_.kind); }

  [[nodiscard]] std::string advice_to_fit(double bytes) const override {
    std::string names;
    for (const OperatorKind kind : kKinds) {
      if (applies(kind) && memory_with(kind) <= bytes) {
        names += (names.empty() ? "\"" : ", \"") + name_of(kind) + '"';
      }
    }
    return names.empty() ? "no solver.operator would fit"
                         : "solver.operator = \"" + name_of(bar_.kind) +
                               "\" is too large; these would fit: " + names;
  }

  /// Gershgorin's theorem bounds the squared frequencies by 2 sum |w_ij| / density_i.
  [[nodiscard]] Spectrum spectrum() const override {
    const Bonds& bonds = bar_.bonds;
    double squared = 0;
    for (Index cell = 0; cell < bonds.cells; ++cell) {
      squared = std::max(squared, 2 * row_sum(cell, true) / bar_.setup.density(bar_.centre(cell)));
    }
    return {std::sqrt(squared), 0};
  }

  [[nodiscard]] std::unique_ptr<Simulation> simulate(double dt) const override {
    return make_simulation(bar_, dt);
  }

 private:
  [[nodiscard]] double evaluate(Index left, Index length) const {
    const Grid& grid = bar_.setup.grid;
    const auto cells = static_cast<double>(grid.cells);
    const double middle = std::fmod(static_cast<double>(2 * left + length + 1) / 2, cells);
    return grid.dx() *
           bar_.setup.micromodulus(static_cast<double>(length) * grid.dx(), grid.x(middle));
  }

  /// Uniform bonds by length, with the sums of those up to each length.
  struct Tabulated {
    double stiffness = 0;
    long double sum = 0;
    long double absolute_sum = 0;
  };

  [[nodiscard]] const Tabulated& tabulated(Index length) const {
    while (std::ssize(table_) <= length) {
      const double w = evaluate(0, std::ssize(table_));
      table_.push_back({w, table_.back().sum + w, table_.back().absolute_sum + std::abs(w)});
    }
    return table_[length];
  }

  [[nodiscard]] double stiffness(Index left, Index length) const {
    return bar_.bonds.uniform ? tabulated(length).stiffness : evaluate(left, length);
  }

  [[nodiscard]] double row_sum(Index cell, bool absolute) const {
    const Bonds& bonds = bar_.bonds;
    long double sum = 0;
    for (const bool rightward : {false, true}) {
      const Index room = rightward ? bonds.cells - 1 - cell : cell;
      const Index reach = bonds.periodic ? bonds.reach : std::min(bonds.reach, room);
      if (bonds.uniform) sum += absolute ? tabulated(reach).absolute_sum : tabulated(reach).sum;
      for (Index length = 1; !bonds.uniform && length <= reach; ++length) {
        const double w = evaluate(rightward ? cell : wrap(cell - length, bonds.cells), length);
        sum += absolute ? std::abs(w) : w;
      }
    }
    return static_cast<double>(sum);
  }

  [[nodiscard]] bool applies(OperatorKind kind) const {
    return kind != OperatorKind::fft ||
           (bar_.bonds.uniform && bar_.context.device.has_fft(bar_.context.precision));
  }

  [[nodiscard]] double memory_with(OperatorKind kind) const {
    const double stages =
        std::max<double>(2, static_cast<double>(bar_.context.method.tableau.stages()));
    const double vectors = 10 + (bar_.setup.steady_force ? 0 : 3 * stages);
    return (kernels::peridynamics::stored_values(bar_.bonds, kind) +
            vectors * static_cast<double>(bar_.bonds.cells)) *
           static_cast<double>(bytes_of(bar_.context.precision));
  }

  /// By a model rather than by timing, so that the same case always gives the same bits. Costs are
  /// rough nanoseconds per cell and pass on one AVX-512 core.
  [[nodiscard]] OperatorKind fastest() const {
    const Bonds& bonds = bar_.bonds;
    const auto cells = static_cast<double>(bonds.cells);
    const auto reach = static_cast<double>(bonds.reach);
    const double pairs = bonds.periodic ? reach : reach * (1 - reach / (2 * cells));
    const double banded = (bonds.uniform ? 1.9 : 3.0) * pairs;
    const double dense = 0.5 * (cells + kernels::peridynamics::kTile);
    const double fft = applies(OperatorKind::fft) ? 2.3 * std::log2(cells) : HUGE_VAL;
    if (fft < std::min(banded, dense)) return OperatorKind::fft;
    return banded <= dense ? OperatorKind::banded : OperatorKind::dense;
  }

  Bar bar_;
  mutable std::vector<Tabulated> table_{1};
};

}  // namespace

std::unique_ptr<Problem> make_problem(Setup setup, const Context& context) {
  return std::make_unique<BarProblem>(std::move(setup), context);
}

}  // namespace escrk::solvers::peridynamics
