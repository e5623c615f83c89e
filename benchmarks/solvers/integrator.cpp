// The library's steppers against Odeint's, with the same tableau, right-hand side and flags.
#include <array>

#include <escrk/stepper.hpp>

#include "benchmarks/peers/odeint.hpp"
#include "benchmarks/race.hpp"
#include "kernels/stopwatch.hpp"

namespace escrk::benchmarks {
namespace {

template <class State, class Rhs>
void race_steppers(const char* title, const State& start, Rhs rhs, int steps) {
  std::vector<State> states(3, start);
  const auto rival = [&](const char* name, auto stepper, State& state) {
    return Rival{name, [=, &state]() mutable {
                   const Stopwatch watch;
                   for (int step = 0; step < steps; ++step) stepper.do_step(rhs, state, 0, 1e-4);
                   return steps / watch.seconds();
                 }};
  };
  const Race race(
      title,
      {rival("Boost.Odeint", odeint_rk547<State>(), states[0]),
       rival("escrk::Stepper", Stepper<rk547, State>(), states[1]),
       rival("escrk::DynamicStepper", DynamicStepper<State>(rk547.dynamic()), states[2])},
      15, "steps/s");
  race.compare(1, 0);
  race.compare(2, 0);
  for (const State& state : states) {
    if (!(std::abs(state[1] - states[0][1]) < 1e-8))
      throw std::runtime_error("the steppers disagree");
  }
}

}  // namespace

void integrator() {
  using Spin = std::array<double, 3>;
  race_steppers(
      "A rigid body, 3 unknowns", Spin{1, 1, 1},
      [](const Spin& w, Spin& slope, double) {
        slope = {-2 * w[1] * w[2], 1.5 * w[2] * w[0], -0.25 * w[0] * w[1]};
      },
      300'000);

  using Many = std::vector<double>;
  race_steppers(
      "Logistic growth, a million unknowns", Many(1'000'000, 0.1),
      [](const Many& u, Many& slope, double) {
        std::transform(u.begin(), u.end(), slope.begin(), [](double x) { return x * (1 - x); });
      },
      3);
}

}  // namespace escrk::benchmarks
