// Problems that the generic integrator solves: ODEs, and PDEs on a periodic grid.
//
// A system is a struct with
//   kComponents                    unknowns per point
//   describe()                     its Description
//   slope(p, u, out)               the right-hand side at a point, from parameters p and Stencil u
//   density(invariant, p, u)       that point's share of an invariant
//   norm(p, amplitude, dx)         a bound on the frequencies, given the largest |u|
//   power(p, u)                    if an ODE has a forcing, the rate at which that does work
//   exact(p, start, t)             optionally, the solution of an ODE as an array
// and is listed in registry.hpp.
#pragma once

#include <array>

#include "solvers/profile.hpp"

namespace escrk::solvers::systems {

inline constexpr int kMaxParameters = 8;
/// How far a stencil may reach.
inline constexpr int kRadius = 2;

struct Parameter {
  enum Kind : std::uint8_t { any, positive, forcing };  ///< a forcing may depend on t
  std::string name;
  std::vector<double> value;  ///< the default; several entries make a vector
  Kind kind = any;
};

struct Component {
  std::string name;
  std::string initial;  ///< the default, as a formula
};

struct Invariant {
  std::string name;
  bool is_root = false;  ///< whether it is the square root of the sum of densities
};

/// Defaults are the paper's.
struct Description {
  std::string name;
  std::vector<Component> components;
  std::vector<Parameter> parameters;
  std::vector<Invariant> invariants;
  double end;
  std::optional<Grid> grid = std::nullopt;
  bool nonlinear = true;
  bool second_order = false;
};

/// The unknowns around a point. Components are stored one after another.
template <class Real, bool Wraps>
struct Stencil {
  const Real* values;
  Index points;
  Index point;
  Real inverse_dx;

  ESCRK_POINTWISE Real operator()(int component, int offset = 0) const {
    return values[component * points + (Wraps ? wrap(point + offset, points) : point + offset)];
  }
};

struct Setup {
  std::size_t system = 0;           ///< its place in descriptions()
  Grid grid;                        ///< one cell of width 1 for an ODE
  std::vector<Profile> parameters;  ///< all entries in a row, as functions of t
  std::vector<Profile> initial;
  /// The time up to which the default step must allow for the forcing; 0 if the case has a step.
  double forced_until = 0;
  Crop crop;
};

const std::vector<Description>& descriptions();
bool is_forced(const Setup& setup);
std::unique_ptr<Problem> make_problem(Setup setup, const Context& context);
/// Defined by the CUDA back end.
std::unique_ptr<Simulation> simulate_on_gpu(const Setup& setup, const Context& context, double dt);

}  // namespace escrk::solvers::systems
