#include <algorithm>
#include <functional>
#include <optional>

#include "solvers/peridynamics/cell_values.hpp"
#include "solvers/peridynamics/operator_choice.hpp"
#include "solvers/peridynamics/setup.hpp"
#include "solvers/peridynamics/stiffness.hpp"
#include "solvers/peridynamics/warnings.hpp"

namespace escrk::solvers::peridynamics {
namespace {

using kernels::peridynamics::Bonds;

constexpr OperatorKind kKinds[] = {OperatorKind::dense, OperatorKind::blas, OperatorKind::banded,
                                   OperatorKind::fft};

const std::string& name_of(OperatorKind kind) { return kOperatorNames[static_cast<int>(kind)]; }

class BarProblem final : public Problem {
 public:
  BarProblem(Setup setup, const Context& context)
      : bar_{std::move(setup), context, {}, {}, {}}, stiffness_(bar_.setup) {
    const Setup& bar = bar_.setup;
    bar_.density = density_of_cells(bar);
    bar_.bonds = {bar.grid.cells,
                  stiffness_.reach(),
                  bar.ends,
                  bar.uniform_bonds,
                  context.precision == Precision::single && context.scheme != Scheme::version_1,
                  std::cref(stiffness_),
                  [this](Index cell) { return stiffness_.row_sum(cell, false); }};
    const OperatorCosts costs = context.device.is_gpu()
                                    ? costs_on_gpu(bar_.bonds, context.precision)
                                    : costs_on_cpu(bar_.bonds);
    bar_.kind = bar.kind ? *bar.kind : costs.cheapest(applies(OperatorKind::fft));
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
    traits.sides = {traits.cells};
    traits.conservative = bar_.setup.steady_force;
    traits.default_phase = 0.5;
    traits.variant = name_of(bar_.kind);
    return traits;
  }

  [[nodiscard]] Layout layout() const override {
    const Setup& setup = bar_.setup;
    Layout layout;
    layout.time_units = "1";
    layout.axes = {setup.crop.axis({"x", "1"}, setup.grid, 0.5, setup.grid.cells)};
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
  [[nodiscard]] EigenvalueBounds eigenvalues() const override {
    if (eigenvalues_) return *eigenvalues_;
    const Bonds& bonds = bar_.bonds;
    double squared = 0;
    for (Index cell = 0; cell < bonds.cells; ++cell) {
      squared = std::max(
          squared, 2 * stiffness_.row_sum(cell, true) / bar_.density(bar_.setup.centre(cell)));
    }
    eigenvalues_ = EigenvalueBounds{std::sqrt(squared), 0};
    return *eigenvalues_;
  }

  [[nodiscard]] std::vector<std::string> warnings(double dt, Index /*steps*/) const override {
    std::vector<std::string> warnings = resolution_warnings(bar_.setup, dt);
    for (const std::string& more : material_warnings(bar_.setup, stiffness_))
      warnings.push_back(more);
    return warnings;
  }

  [[nodiscard]] std::unique_ptr<Simulation> simulate(double dt) const override {
    return make_simulation(bar_, dt, eigenvalues().norm);
  }

 private:
  [[nodiscard]] bool applies(OperatorKind kind) const {
    return kind != OperatorKind::fft ||
           (bar_.bonds.uniform && bar_.context.device.has_fft(bar_.context.precision));
  }

  /// Each of cuFFT's two plans owns a work area. It takes about one complex value per point, and up
  /// to eight if the length has a large prime factor.
  [[nodiscard]] double fft_work_values() const {
    const Index length = kernels::peridynamics::transform_length(bar_.bonds);
    return 2 * 2 * (kernels::peridynamics::has_small_factors(length) ? 1 : 8) *
           static_cast<double>(length);
  }

  [[nodiscard]] double memory_with(OperatorKind kind) const {
    const bool is_gpu = bar_.context.device.is_gpu();
    const double stages =
        std::max<double>(2, static_cast<double>(bar_.context.method.tableau.stages()));
    const double vectors = 10 + (bar_.setup.steady_force ? 0 : 3 * stages + 9);
    const double values = kernels::peridynamics::stored_values(bar_.bonds, kind) +
                          vectors * static_cast<double>(bar_.bonds.cells) +
                          (is_gpu && kind == OperatorKind::fft ? fft_work_values() : 0);
    return values * static_cast<double>(bytes_of(bar_.context.precision)) +
           (is_gpu ? 0 : stiffness_.bytes());
  }

  Bar bar_;
  Stiffness stiffness_;
  mutable std::optional<EigenvalueBounds> eigenvalues_;  ///< found when it is first needed
};

}  // namespace

std::unique_ptr<Problem> make_problem(Setup setup, const Context& context) {
  return std::make_unique<BarProblem>(std::move(setup), context);
}

}  // namespace escrk::solvers::peridynamics
