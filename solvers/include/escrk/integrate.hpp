// Integrates state' = f(state, t) in equal steps. Needs nothing but the standard library.
#pragma once

#include <cstdint>

#include <escrk/stepper.hpp>

namespace escrk {
namespace detail {

struct NoObserver {
  template <class State, class Time>
  void operator()(const State& /*state*/, Time /*t*/) const {}
};

template <class Stepper, class Rhs, class State, class Observer>
void integrate(Stepper stepper, Rhs& rhs, State& state, double start, double dt, std::int64_t steps,
               Observer& observer) {
  // Times are products, so their rounding does not pile up.
  const auto time = [&](std::int64_t step) { return start + static_cast<double>(step) * dt; };
  observer(std::as_const(state), start);
  for (std::int64_t step = 0; step < steps; ++step) {
    stepper.do_step(rhs, state, time(step), dt);
    observer(std::as_const(state), time(step + 1));
  }
}

}  // namespace detail

/// Takes `steps` steps with a built-in tableau, as in integrate<escrk::rk547>(...).
/// observer(state, t) sees the start and the end of every step.
template <const auto& Method, class Rhs, class State, class Observer = detail::NoObserver>
void integrate(Rhs&& rhs, State& state, double start, double dt, std::int64_t steps,
               Observer&& observer = {}) {
  detail::integrate(Stepper<Method, State>{}, rhs, state, start, dt, steps, observer);
}

/// The same with any tableau.
template <class Rhs, class State, class Observer = detail::NoObserver>
void integrate(const Tableau& tableau, Rhs&& rhs, State& state, double start, double dt,
               std::int64_t steps, Observer&& observer = {}) {
  detail::integrate(DynamicStepper<State>(tableau), rhs, state, start, dt, steps, observer);
}

}  // namespace escrk
