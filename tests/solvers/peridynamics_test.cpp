#include <complex>

#include "host/study/paper.hpp"
#include "kernels/peridynamics/operator.hpp"
#include "solvers/peridynamics/operator_choice.hpp"
#include "tests/support.hpp"

namespace escrk::testing {
namespace {

constexpr const char* kPaperBar = R"toml(
  problem = "peridynamics"
  grid = { domain = [-20, 20], cells = 200 }
  material = { horizon = 5, micromodulus = "4/sqrt(pi) * exp(-r^2)" }
  initial.u = "exp(-x^2)"
  time = { end = 5, steps = 50 })toml";

TEST(Bar, MatchesTheIntegralSolution) {
  const auto run = solve(kPaperBar, {"method=RK(12,8,17)"});
  EXPECT_LT(host::Deviation(*run, host::along_x(host::paper::exact_bar)).relative_max, 1e-9);
}

TEST(Bar, EnergyIncludesTheWorkOfASteadyForce) {
  const auto run =
      solve(kPaperBar, {"material.body_force=exp(-(x - 1)^2)", "material.density=2 + sin(x)"});
  EXPECT_LT(std::abs(run->energy_error()), 1e-13);
}

TEST(Bar, AForceThatDependsOnTimeKeepsEachMethodsOrder) {
  for (const auto& [name, order] : {std::pair{"RK(7,4,11)", 4},
                                    {"RK(12,8,17)", 8},
                                    {"RK(3,2,5)", 2},
                                    {"RK547", 4},
                                    {"SV", 2}}) {
    // A uniform force moves the bar as a whole, and a mode's force drives it at its own frequency.
    const auto error = [&](int steps) {
      const auto run = solve(kPaperBar, {std::string("method=") + name, "initial.u=0",
                                         "material.horizon=7", fmt::format("time.steps={}", steps),
                                         "material.body_force=cos(2*t) * (1 + cos(pi*x/2))"});
      const double squared = 4 * (1 - std::exp(-M_PI * M_PI / 16));
      return host::Deviation(*run,
                             [&](int, const solvers::Point& place, double t) {
                               const double x = place[0];
                               return (1 - std::cos(2 * t)) / 4 +
                                      std::cos(M_PI * x / 2) *
                                          (std::cos(2 * t) - std::cos(std::sqrt(squared) * t)) /
                                          (squared - 4);
                             })
          .relative_max;
    };
    const int steps = order == 8 ? 16 : 80;
    EXPECT_NEAR(std::log2(error(steps) / error(2 * steps)), order, 0.25) << name;
  }
}

/// What the force exp(-x^2) sin(2t) has given the paper's bar by t = 5, summed over its modes.
double energy_of_driven_bar() {
  constexpr double kSpacing = 0.05;
  double energy = 0;
  for (int mode = -200; mode <= 200; ++mode) {
    const double k = mode * kSpacing;
    const double omega = 2 * std::sqrt(1 - std::exp(-k * k / 4));
    // The integral of exp(i rate t) from 0 to 5.
    const auto integral = [](double rate) {
      return std::polar(1.0, 2.5 * rate) * (rate == 0 ? 5 : 2 * std::sin(2.5 * rate) / rate);
    };
    const double response = std::norm(integral(omega + 2) - integral(omega - 2)) / 4;
    energy += kSpacing * std::exp(-k * k / 2) * response / 4;
  }
  return energy;
}

/// The force drives the very frequencies that limit the step.
TEST(Bar, TheEnergyBalancesAtTheDefaultStep) {
  const auto errors = [](const std::string& method) {
    const io::CaseFile file = make_case(
        kPaperBar, {"method=" + method, "initial.u=0", "material.body_force=exp(-x^2) * sin(2*t)"});
    file.find("time.steps").erase();
    Experiment run(file, cpu());
    run.finish();
    return std::pair{run.change() / run.simulation().exchange().supplied - 1,
                     run.change() / energy_of_driven_bar() - 1};
  };
  for (const char* method : {"RK(7,4,11)", "RK(12,8,17)"}) {
    const auto [balance, energy] = errors(method);
    EXPECT_LT(std::abs(balance), 1e-5) << method;
    EXPECT_LT(std::abs(energy), 2e-5) << method;
  }
  // These methods get the energy itself less right at that step, and the balance must show it.
  for (const char* method : {"RK547", "RK4"}) {
    const auto [balance, energy] = errors(method);
    EXPECT_GT(balance / energy, 1.0 / 3) << method;
    EXPECT_LT(balance / energy, 3) << method;
  }
}

TEST(Bar, TheStepLimitIsATrueBound) {
  const Overrides graded{"material.density=1.05 + sin(3*x)", "initial.u=sin(1e3*x*x)",
                         "grid.boundary=free", "time.steps=300"};
  const double limit = Experiment(make_case(kPaperBar, graded), cpu()).plan().limit.largest;
  Overrides at_limit = graded;
  at_limit.push_back(fmt::format("time.end={}", 300 * limit));
  EXPECT_LT(solve(kPaperBar, at_limit)->energy_error(), 0);
}

TEST(Bar, RefusesWhatItCannotSolveByName) {
  const auto message = [](const Overrides& overrides) {
    return refusal([&] { solve(kPaperBar, overrides); });
  };
  EXPECT_TRUE(
      contains(message({"material.horizon=20.5"}), "material.horizon = 20.5: is beyond half"));
  EXPECT_TRUE(contains(message({"material.horizon=0.2"}),
                       "material.horizon = 0.2: does not exceed one cell"));
  EXPECT_TRUE(
      contains(message({"material.micromodulus=2+sin(x)", "solver.operator=fft"}), "uniform"));
  EXPECT_TRUE(contains(message({"grid.cells=2e6", "solver.operator=dense"}), "16.5 TB"));
  EXPECT_TRUE(contains(message({"grid.cells=2e6", "solver.operator=dense"}),
                       R"(would fit: "banded", "fft")"));
}

TEST(Bar, AutoSuitsTheHorizon) {
  const auto chosen = [](const Overrides& overrides) {
    solvers::Communicator alone;
    return host::Case(make_case(kPaperBar, overrides), cpu(), alone).traits().variant;
  };
  EXPECT_EQ(chosen({"grid.cells=16384"}), "fft");
  EXPECT_EQ(chosen({"grid.cells=16384", "material.horizon=0.008"}), "banded");
  EXPECT_EQ(chosen({"grid.cells=4096", "material.horizon=20", "material.micromodulus=2+sin(x)"}),
            "dense");
}

/// Launches make transforms dear on a GPU, where a CPU already takes `fft` at a reach of 20.
TEST(Bar, AutoGoesByTheCostsOfAGpuOnOne) {
  using kernels::peridynamics::OperatorKind;
  const auto chosen = [](Index cells, Index reach, bool uniform) {
    return solvers::peridynamics::costs_on_gpu({cells, reach, {}, uniform}, Precision::double_)
        .cheapest(uniform);
  };
  EXPECT_EQ(chosen(16384, 200, true), OperatorKind::banded);
  EXPECT_EQ(chosen(1 << 22, 2000, true), OperatorKind::fft);
  EXPECT_EQ(chosen(16384, 8000, false), OperatorKind::dense);
}

TEST(Bar, TileIndicesSurviveHugeMatrices) {
  using namespace kernels::peridynamics;  // NOLINT(google-build-using-namespace)
  for (const Index column : {Index{0}, Index{362}, Index{363}, Index{65535}, Index{1} << 26}) {
    for (const Index row : {Index{0}, column / 2, column}) {
      const TilePlace place = tile_place(column * (column + 1) / 2 + row);
      EXPECT_EQ(std::pair(place.row, place.column), std::pair(row, column));
    }
  }
}

}  // namespace
}  // namespace escrk::testing
