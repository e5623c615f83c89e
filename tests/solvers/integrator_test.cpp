#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <boost/numeric/odeint/integrate/integrate_n_steps.hpp>
#include <cmath>
#include <complex>
#include <stdexcept>
#include <string>
#include <vector>

#include <escrk/integrate.hpp>

namespace escrk {
namespace {

using Pair = std::array<double, 2>;
using Values = std::vector<double>;

/// u' = -2 t u^2, solved by 1/(1 + t^2).
const auto kDecay = [](const auto& u, auto& slope, double t) {
  for (std::size_t i = 0; i < u.size(); ++i) slope[i] = -2 * t * u[i] * u[i];
};

template <const auto& Method>
void expect_order(int order, int coarse_steps = 100) {
  const auto error = [](int steps) {
    Pair fixed{1, 1};
    Values dynamic{1};
    integrate<Method>(kDecay, fixed, 0, 2.0 / steps, steps);
    integrate(Method.dynamic(), kDecay, dynamic, 0, 2.0 / steps, steps);
    EXPECT_NEAR(fixed[1], dynamic[0], 1e-15);
    return fixed[0] - 0.2;
  };
  EXPECT_NEAR(std::log2(error(coarse_steps) / error(2 * coarse_steps)), order, 0.1);
}

TEST(Integrator, EachTableauUpToFourthOrderHasItsOrder) {
  expect_order<rk547>(4);
  expect_order<rk4>(4);
  expect_order<ssprk3>(3);
  expect_order<rk325>(2);
  expect_order<rk427a>(2);
  expect_order<rk427b>(2);
  expect_order<rk10813>(4);
}

using Wide = std::array<long double, 2>;

/// Expects these orders of the errors in phase and in energy on u' = i (1 + kerr |u|^2) u, between
/// `steps` and 4/3 as many.
template <const auto& Method>
void expect_rotation_orders(double kerr, long double end, int steps, int phase_order,
                            int energy_order) {
  const auto errors = [&](int count) {
    const auto rotate = [&](const Wide& u, Wide& slope, long double) {
      const long double omega = 1 + kerr * (u[0] * u[0] + u[1] * u[1]);
      slope = {-omega * u[1], omega * u[0]};
    };
    Wide u{1, 0};
    integrate<Method>(rotate, u, 0, end / count, count);
    const auto ratio = std::complex(u[0], u[1]) / std::polar(1.0L, (1 + kerr) * end);
    return Pair{static_cast<double>(std::arg(ratio)), static_cast<double>(std::norm(ratio) - 1)};
  };
  const Pair coarse = errors(steps);
  const Pair fine = errors(steps / 3 * 4);
  EXPECT_NEAR(std::log(coarse[0] / fine[0]) / std::log(4.0 / 3), phase_order, 0.2);
  EXPECT_NEAR(std::log(coarse[1] / fine[1]) / std::log(4.0 / 3), energy_order, 0.2);
}

TEST(Integrator, TheEighthOrderTableauxHaveTheirOrdersOfSolutionAndEnergy) {
  expect_rotation_orders<rk10813>(0, 24, 36, 8, 13);
  expect_rotation_orders<rk10813>(0.5, 2.4, 600, 4, 5);
  expect_rotation_orders<dop853>(0, 24, 72, 8, 9);
  expect_rotation_orders<dop853>(0.5, 24, 150, 8, 9);
}

TEST(Integrator, TakesComplexValuesAndAnObserver) {
  using State = std::vector<std::complex<float>>;
  State state{1};
  Values times;
  integrate<rk547>(
      [](const State& u, State& slope, double) { slope[0] = std::complex(0.F, 1.F) * u[0]; }, state,
      1, 0.1, 10, [&](const State&, double t) { times.push_back(t); });
  EXPECT_LT(std::abs(state[0] - std::polar(1.F, 1.F)), 1e-6);
  ASSERT_EQ(times.size(), 11);
  EXPECT_EQ(times.back(), 2);
}

TEST(Integrator, SumsStagesWithManyTerms) {
  Tableau wide{{}, Values(11, 1.0 / 11)};  // eleven Euler steps in one
  for (std::size_t i = 0; i < 11; ++i) wide.a.emplace_back(i, 1.0 / 11);
  Values state{1};
  integrate(wide, [](const Values& u, Values& slope, double) { slope = u; }, state, 0, 1, 1);
  EXPECT_NEAR(state[0], std::pow(1 + 1.0 / 11, 11), 1e-14);
}

/// Slope 0 is kept but has no weight in the end, and slope 2 is never used.
constexpr FixedTableau<4> kWasteful{{{}, {0.5}, {0.25, 0.25}, {0, 1, 0}}, {0, 0.75, 0, 0.25}};

template <class State>
void expect_slopes_of_zeros(const State& start) {
  Tableau wide{{}, Values(11, 1.0 / 11)};
  for (std::size_t i = 0; i < 11; ++i) wide.a.emplace_back(i, 1.0 / 11);
  Tableau long_row = wide;  // whose tenth slope is spent in a second pass
  long_row.b[9] = 0;

  const auto check = [&](auto stepper) {
    State state = start;
    int calls = 0;
    int failing_call = -1;
    const auto rhs = [&](const State&, State& slope, double) {
      EXPECT_EQ(std::count(slope.begin(), slope.end(), 0.0), std::ssize(state)) << calls;
      std::fill(slope.begin(), slope.end(), 1.0);
      if (calls++ == failing_call) throw std::range_error("out of range");
    };
    for (int step = 0; step < 3; ++step) stepper.do_step(rhs, state, 0, 0.1);
    failing_call = calls + 1;
    EXPECT_THROW(stepper.do_step(rhs, state, 0, 0.1), std::range_error);
    stepper.do_step(rhs, state, 0, 0.1);
    if constexpr (std::is_same_v<State, Values>) state.resize(10, 7);
    stepper.do_step(rhs, state, 0, 0.1);
  };
  check(Stepper<rk547, State>());
  check(Stepper<rk4, State>());
  check(Stepper<kWasteful, State>());
  check(VerletStepper<State>());
  for (const Tableau& tableau : {rk547.dynamic(), kWasteful.dynamic(), wide, long_row})
    check(DynamicStepper<State>(tableau));
}

TEST(Integrator, EverySlopeStartsAsZeros) {
  expect_slopes_of_zeros(Values{1, 2, 3, 4});
  expect_slopes_of_zeros(Pair{1, 2});
}

TEST(Integrator, HoldsTheEndsOfARodWhoseSlopesAreNotWritten) {
  Values rod{1, 0, 0, 0, 0};
  const auto heat = [](const Values& u, Values& slope, double) {
    for (std::size_t i = 1; i < 4; ++i) slope[i] = u[i - 1] - 2 * u[i] + u[i + 1];
  };
  integrate<rk547>(heat, rod, 0, 0.01, 500);
  EXPECT_EQ(rod[0], 1);
  const double root = std::sqrt(2.0);  // the two even modes decay at 2 - root and 2 + root
  EXPECT_NEAR(
      rod[2],
      0.5 - (1 + root) / 4 * std::exp(-5 * (2 - root)) + (root - 1) / 4 * std::exp(-5 * (2 + root)),
      1e-10);
}

TEST(Integrator, TakesARealNumberOfSteps) {
  const auto steps_taken = [](auto steps) {
    Pair state{1, 1};
    int observed = 0;
    integrate<rk4>(kDecay, state, 0, 1e-3, steps, [&](const Pair&, double) { ++observed; });
    return observed - 1;
  };
  EXPECT_EQ(steps_taken(0.3 / 0.1), 3);
  EXPECT_EQ(steps_taken(0.3 / 0.1F), 3);
  EXPECT_EQ(steps_taken((1000.3 - 1000.2) / 0.1), 1);
  EXPECT_EQ(steps_taken(0.9F / 0.3F), 3);
  EXPECT_EQ(steps_taken(2.9), 2);
  EXPECT_EQ(steps_taken(0.0), 0);
  EXPECT_EQ(steps_taken(std::size_t{4}), 4);
  for (const double steps : {-3.0, 1e30, std::nan("")})
    EXPECT_THROW(steps_taken(steps), std::invalid_argument);
  for (const double dt : {0.01, 1e-17, -0.01}) {
    try {
      Values state{1};
      integrate(rk4.dynamic(), kDecay, state, 0.0, 10.0, dt);
      ADD_FAILURE() << dt;
    } catch (const std::invalid_argument& error) {
      EXPECT_NE(std::string(error.what()).find("(start, end, dt)"), std::string::npos);
    }
  }
}

int allocations = 0;

template <class T>
struct Counting : std::allocator<T> {
  template <class Other>
  struct rebind {
    using other = Counting<Other>;
  };
  T* allocate(std::size_t count) {
    ++allocations;
    return std::allocator<T>::allocate(count);
  }
};

TEST(Integrator, AllocatesOnlyInTheFirstStep) {
  using State = std::vector<double, Counting<double>>;
  const auto expect_none = [](auto stepper) {
    State state(100, 1);
    allocations = 0;
    stepper.do_step(kDecay, state, 0, 0.1);
    EXPECT_GT(std::exchange(allocations, 0), 0);
    stepper.do_step(kDecay, state, 0.1, 0.1);
    EXPECT_EQ(allocations, 0);
  };
  expect_none(Stepper<rk547, State>());
  expect_none(DynamicStepper<State>(rk547.dynamic()));
}

TEST(Integrator, PlugsIntoOdeint) {
  const auto expect_solves = [](const auto& stepper) {
    Values state{1};
    int observed = 0;
    boost::numeric::odeint::integrate_n_steps(stepper, kDecay, state, 0.0, 0.01, 200,
                                              [&](const Values&, double) { ++observed; });
    EXPECT_NEAR(state[0], 0.2, 1e-9);
    EXPECT_EQ(observed, 201);
  };
  expect_solves(Stepper<rk547, Values>());
  expect_solves(DynamicStepper<Values>(rk4.dynamic()));
}

}  // namespace
}  // namespace escrk
