#include <gtest/gtest.h>

#include <boost/numeric/odeint/integrate/integrate_n_steps.hpp>
#include <complex>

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
void expect_order(int order) {
  const auto error = [](int steps) {
    Pair fixed{1, 1};
    Values dynamic{1};
    integrate<Method>(kDecay, fixed, 0, 2.0 / steps, steps);
    integrate(Method.dynamic(), kDecay, dynamic, 0, 2.0 / steps, steps);
    EXPECT_NEAR(fixed[1], dynamic[0], 1e-15);
    return fixed[0] - 0.2;
  };
  EXPECT_NEAR(std::log2(error(100) / error(200)), order, 0.1);
}

TEST(Integrator, EachTableauHasItsOrder) {
  expect_order<rk547>(4);
  expect_order<rk4>(4);
  expect_order<ssprk3>(3);
  expect_order<rk325>(2);
  expect_order<rk427a>(2);
  expect_order<rk427b>(2);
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
