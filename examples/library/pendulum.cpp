// Swings a pendulum with a built-in method, then with one chosen at run time.
#include <array>
#include <cmath>
#include <cstdio>

#include <escrk/integrate.hpp>
#include <escrk/methods.hpp>

int main() {
  using State = std::array<double, 2>;
  const auto pendulum = [](const State& u, State& slope, double /*t*/) {
    slope = {u[1], -std::sin(u[0])};
  };
  const auto energy = [](const State& u) { return u[1] * u[1] / 2 - std::cos(u[0]); };

  const State start{1, 0};
  State state = start;
  double drift = 0;
  escrk::integrate<escrk::rk547>(pendulum, state, 0.0, 0.01, 1000,
                                 [&](const State& u, double /*t*/) {
                                   drift = std::fmax(drift, std::abs(energy(u) - energy(start)));
                                 });
  std::printf("RK547: angle %.8f, largest energy drift %.1e\n", state[0], drift);

  state = start;
  escrk::integrate(escrk::method("RK4").tableau, pendulum, state, 0.0, 0.01, 1000);
  std::printf("RK4:   angle %.8f\n", state[0]);
}
