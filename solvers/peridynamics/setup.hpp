// The linear peridynamic bar:
//   density u_tt(x) = integral over |y - x| < horizon of C (u(y) - u(x)) dy + b(x, t).
#pragma once

#include "kernels/peridynamics/operator.hpp"
#include "solvers/profile.hpp"

namespace escrk::solvers::peridynamics {

using kernels::peridynamics::OperatorKind;

inline const std::vector<std::string> kOperatorNames{"dense", "blas", "banded", "fft"};

struct Setup {
  Grid grid;  ///< unknowns are at cell centres
  bool periodic = true;
  Profile density = 1;
  double horizon = 0;
  std::function<double(double r, double x)> micromodulus;  ///< x is the bond's midpoint
  bool uniform_bonds = true;                               ///< whether it ignores x
  std::function<double(double x, double t)> body_force;    ///< empty for none
  bool steady_force = true;
  Profile initial_u;
  Profile initial_v;
  std::optional<OperatorKind> kind;  ///< the fastest if empty
  Window window;
};

std::unique_ptr<Problem> make_problem(Setup setup, const Context& context);

/// The bar on its grid, with the operator chosen.
struct Bar {
  Setup setup;
  const Context& context;
  kernels::peridynamics::Bonds bonds;
  OperatorKind kind;

  [[nodiscard]] double centre(Index cell) const {
    return setup.grid.x(static_cast<double>(cell) + 0.5);
  }
};

std::unique_ptr<Simulation> make_simulation(const Bar& bar, double dt);

}  // namespace escrk::solvers::peridynamics
