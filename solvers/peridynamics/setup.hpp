// The linear peridynamic bar:
//   density u_tt(x) = integral over |y - x| < horizon of C (u(y) - u(x)) dy + b(x, t).
#pragma once

#include "kernels/peridynamics/operator.hpp"
#include "solvers/profile.hpp"

namespace escrk::solvers::peridynamics {

using kernels::peridynamics::End;
using kernels::peridynamics::OperatorKind;

inline const std::vector<std::string> kOperatorNames{"dense", "blas", "banded", "fft"};

/// How formulas become numbers on the grid.
enum class Quadrature : std::uint8_t {
  corrected,  ///< bonds have the moments of the integral, and a jump counts where it lies
  point,      ///< everything is sampled at points
};

/// A formula in two variables.
struct Surface {
  std::function<double(double, double)> checked;    ///< refuses a value that is not finite
  std::function<double(double, double)> unchecked;  ///< for points that the case need not define
  Outline outline;

  double operator()(double first, double second) const { return checked(first, second); }
  explicit operator bool() const { return static_cast<bool>(checked); }
};

struct Setup {
  Grid grid;  ///< unknowns are at cell centres
  kernels::peridynamics::Ends ends;
  double duration = 0;
  Profile density = 1;
  double horizon = 0;
  Surface micromodulus;       ///< of the bond's length r and its midpoint x
  bool uniform_bonds = true;  ///< whether it ignores x
  Surface body_force;         ///< of x and t; empty for none
  bool steady_force = true;
  Profile initial_u;
  Profile initial_v;
  Quadrature quadrature = Quadrature::corrected;
  std::optional<OperatorKind> kind;  ///< the fastest if empty
  Crop crop;

  [[nodiscard]] bool is_corrected() const { return quadrature == Quadrature::corrected; }
  [[nodiscard]] Span domain() const { return {grid.left, grid.right}; }
  [[nodiscard]] double centre(Index cell) const { return grid.x(static_cast<double>(cell) + 0.5); }
  /// A distance too small to matter, yet beyond the rounding of x. What lies exactly on a jump is
  /// moved right by it, so that it falls on one side whichever way the formula rounds.
  [[nodiscard]] double nudge() const {
    return 7.3e-10 * grid.dx() + 1e-14 * std::max(std::abs(grid.left), std::abs(grid.right));
  }
  /// The cell's width around `x`.
  [[nodiscard]] Span cell_around(double x) const {
    return {std::max(grid.left, x - grid.dx() / 2), std::min(grid.right, x + grid.dx() / 2)};
  }
};

std::unique_ptr<Problem> make_problem(Setup setup, const Context& context);

/// The bar on its grid, with the operator chosen.
struct Bar {
  Setup setup;
  const Context& context;
  Profile density;  ///< of the cell that has its centre at x
  kernels::peridynamics::Bonds bonds;
  OperatorKind kind;
};

/// `frequency` bounds those of the bar.
std::unique_ptr<Simulation> make_simulation(const Bar& bar, double dt, double frequency);

}  // namespace escrk::solvers::peridynamics
