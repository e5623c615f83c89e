#pragma once

#include <boost/fusion/container/generation/make_vector.hpp>
#include <boost/numeric/odeint/algebra/array_algebra.hpp>
#include <boost/numeric/odeint/stepper/explicit_generic_rk.hpp>

#include <escrk/tableau.hpp>

namespace escrk::benchmarks {

/// Odeint's own generic stepper, which its RK4 also uses, with RK547's coefficients.
template <class State>
auto odeint_rk547() {
  namespace odeint = boost::numeric::odeint;
  using Stepper =
      odeint::explicit_generic_rk<5, 4, State, double, State, double,
                                  typename odeint::algebra_dispatcher<State>::algebra_type,
                                  odeint::default_operations, odeint::initially_resizer>;
  const auto& [a, b] = rk547;
  return Stepper(boost::fusion::make_vector(
                     boost::array<double, 1>{a[1][0]}, boost::array<double, 2>{a[2][0], a[2][1]},
                     boost::array<double, 3>{a[3][0], a[3][1], a[3][2]},
                     boost::array<double, 4>{a[4][0], a[4][1], a[4][2], a[4][3]}),
                 {b[0], b[1], b[2], b[3], b[4]},
                 {0, rk547.c(1), rk547.c(2), rk547.c(3), rk547.c(4)});
}

}  // namespace escrk::benchmarks
