// Faces between media, against the transfer matrix. Units are natural, and the wavelength is 1.
#include <algorithm>
#include <cmath>
#include <random>

#include "tests/stack.hpp"

namespace escrk::testing {
namespace {

/// From the worst errors over places of the faces, since each place has its own constant.
template <class Make>
double observed_order(Make make, const Overrides& overrides = {}) {
  double coarse = 0;
  double fine = 0;
  for (const double start : {0.0, 0.0031, 0.0077, 0.0163}) {
    Stack stack{start};
    make(stack);
    coarse = std::max(coarse, stack.error(40, overrides));
    fine = std::max(fine, stack.error(160, overrides));
  }
  return std::log(coarse / fine) / std::log(4);
}

TEST(Interfaces, GlassIsOfFourthOrder) {
  EXPECT_GT(observed_order([](Stack& stack) { stack.add(0.8237, 2.25); }), 3.8);
}

TEST(Interfaces, AveragesAreOfSecondOrder) {
  EXPECT_NEAR(
      observed_order([](Stack& stack) { stack.add(0.8237, 2.25); }, {"grid.interfaces=average"}), 2,
      0.2);
}

TEST(Interfaces, MuIsOfThirdOrderAloneAndWithEpsilon) {
  for (const auto& [epsilon, mu] : {std::pair{1.0, 2.0}, {3.0, 1.5}, {2.0, 0.7}}) {
    EXPECT_GT(observed_order([=](Stack& stack) { stack.add(0.8237, epsilon, mu); }), 2.9) << mu;
  }
}

TEST(Interfaces, TwoDispersiveMediaMeetAtThirdOrder) {
  EXPECT_GT(observed_order([](Stack& stack) {
              stack.add_pole(0.5137, 1.1, 4, 0.5).add_pole(0.4421, 2, 0.5, 0.4);
            }),
            2.9);
}

/// The constant of the error swings with the place of a face, so this bounds it by (k dx)^3 in the
/// layer. The reference is a far finer grid.
TEST(Interfaces, GradedAndKerrLayersConvergeAtThirdOrder) {
  for (const auto& [keys, index] : {std::pair{"epsilon='2 + x + sin(3*x)'", 1.9},
                                    {"chi3=0.05", 1.0},
                                    {"epsilon=2, chi3=-0.05", 1.4}}) {
    const auto field = [layer = fmt::format("layer=[{{from=0.0131, to=0.7093, {}}}]", keys)](
                           int cells) {
      return solve(kBench,
                   {layer, fmt::format("grid.cells={}", 3 * cells), "time={end=10, steps=2500}"})
          ->simulation()
          .take_probe_samples();
    };
    const Values reference = field(480);
    for (const int cells : {30, 60, 120, 200})
      EXPECT_LT(largest_difference(field(cells), reference),
                0.01 * std::pow(kTwoPi * index / cells, 3))
          << keys << ", " << cells;
  }
}

TEST(Interfaces, AKinkInAFormulaIsALayersFace) {
  const auto samples = [](const std::string& medium) {
    return solve(kBench, {medium, "grid.cells=120", "time.end=10"})
        ->simulation()
        .take_probe_samples();
  };
  EXPECT_LT(
      largest_difference(
          samples("medium.epsilon=1 + max(0, 2 - 4*abs(x - 0.5))"),
          samples(
              "layer=[{from=0, to=0.5, epsilon='1 + 4*x'}, {from=0.5, to=1, epsilon='5 - 4*x'}]")),
      1e-10);
}

/// Its mirror image gives it a kink there. The reference is a far finer grid.
TEST(Interfaces, AProfileThatSlopesAtAWallKeepsMoreThanSecondOrder) {
  const auto field = [](int cells) {
    return solve(R"toml(
      problem = "maxwell"
      units = "natural"
      method = "DOP853"
      grid = { domain = [0, 4], boundary = "pec", order = 8 }
      medium.mu = "1 + x"
      initial.E = "exp(-(x - 1.5)^2/0.08)"
      probe = [{ name = "p", x = 1 }]
      time = { end = 4, steps = 2000 })toml",
                 {fmt::format("grid.cells={}", cells)})
        ->simulation()
        .take_probe_samples();
  };
  const Values reference = field(1600);
  EXPECT_GT(largest_difference(field(200), reference) / largest_difference(field(400), reference),
            8);
}

TEST(Interfaces, ThinLayersDenseStacksAndHighContrastsAreNoWorseThanAverages) {
  std::mt19937 dice(7);
  const auto between = [&](double low, double high) {
    return low + (high - low) * static_cast<double>(dice()) / std::mt19937::max();
  };
  constexpr int kCells = 100;
  for (const auto& [count, cells, contrast] : {std::tuple{1, 0.3, 100.0},
                                               {1, 2.4, 100.0},
                                               {1, 9.0, 100.0},
                                               {1, 4.0, 4.0},
                                               {150, 0.4, 6.0},
                                               {40, 1.7, 6.0},
                                               {11, 5.0, 6.0}}) {
    double corrected = 0;
    double averaged = 0;
    for (int trial = 0; trial < 2; ++trial) {
      Stack stack{between(0, 0.01)};
      for (int layer = 0; layer < count; ++layer)
        stack.add(between(0.7, 1.3) * cells / kCells, layer % 2 == 0 ? contrast : 1.5);
      corrected += stack.error(kCells, {"time.end=70"});
      averaged += stack.error(kCells, {"time.end=70", "grid.interfaces=average"});
    }
    EXPECT_LE(corrected, averaged) << count << " layers of " << cells << " cells";
  }
}

constexpr const char* kCavity = R"toml(
  problem = "maxwell"
  units = "natural"
  grid = { domain = [0, 120], cells = 120 }
  initial.E = "sin(x*x)"
  time.end = 20000)toml";

/// Noise holds the fastest mode, which would grow at once beyond the true limit.
TEST(Interfaces, DielectricsKeepTheStepLimitOfTheAverage) {
  for (const int order : {2, 4, 6, 8}) {
    for (const double epsilon : {1.02, 2.25, 100.0}) {
      Overrides overrides{fmt::format("grid.order={}", order), "method=RK547",
                          fmt::format("layer=[{{from=30.3, to=60.7, epsilon={}}}]", epsilon),
                          "grid.interfaces=average"};
      const double limit = Experiment(make_case(kCavity, overrides), cpu()).plan().limit.largest;
      overrides.back() = "grid.interfaces=corrected";
      overrides.push_back(fmt::format("time.dt={}", limit));
      const auto run = solve(kCavity, overrides);
      EXPECT_NEAR(run->plan().limit.largest / limit, 1, 1e-14);
      EXPECT_LT(run->energy_error(), 0);
    }
  }
}

TEST(Interfaces, AStepThatOnlyAveragesAllowStillRunsWithThem) {
  Overrides overrides{"layer=[{from=30.3, to=60.7, poles=[{strength=50, frequency=0.05}]}]",
                      "time.end=1000", "grid.interfaces=average"};
  overrides.push_back(fmt::format(
      "time.dt={}", Experiment(make_case(kCavity, overrides), cpu()).plan().limit.largest));
  const Values expected = solve(kCavity, overrides)->field(0);
  overrides[2] = "grid.interfaces=corrected";
  EXPECT_TRUE(contains(refusal([&] { solve(kCavity, overrides); }), "step limit"));
  overrides.erase(overrides.begin() + 2);
  const auto run = solve(kCavity, overrides);
  EXPECT_EQ(run->field(0), expected);
  EXPECT_TRUE(contains(run->plan().warnings.at(0), "grid.interfaces"));
}

TEST(Interfaces, APeriodicDomainHasNoSpecialPlace) {
  const auto field = [](const std::string& layers, double centre) {
    return solve(kCavity, {"layer=" + layers, "time.end=100",
                           fmt::format("initial.E=exp(-((x - {})/6)^2)", centre)})
        ->field(0);
  };
  const Values expected =
      field("[{from=19.2, to=20.4, epsilon=4}, {from=50.3, to=70, epsilon=2}]", 80);
  Values found = field(
      "[{from=119.2, to=120, epsilon=4}, {from=0, to=0.4, epsilon=4}, {from=30.3, to=50, "
      "epsilon=2}]",
      60);
  std::rotate(found.begin(), found.end() - 20, found.end());
  EXPECT_LT(largest_difference(found, expected), 1e-9);
}

/// A corrected face spreads each pole by a cell, so that one cell holds both.
TEST(Interfaces, FallingBackOnAveragesFreesThePolesRoom) {
  const std::string text = R"toml(
    problem = "maxwell"
    units = "natural"
    grid = { domain = [0, 100], cells = 100 }
    layer = [{ from = 20.5, to = 50.5, poles = [{ strength = 9, frequency = 0.2 }] },
             { from = 50.5, to = 80.5, poles = [{ strength = 8, frequency = 0.21 }] }]
    time = { end = 0.756, steps = 1 })toml";
  for (const auto& [steps, poles] : {std::pair{"time.steps=1", 1}, {"time.steps=2", 2}}) {
    const Experiment run(make_case(text, {steps}), cpu());
    EXPECT_EQ(run.problem().traits().values_per_cell, 2 + 2 * poles);
    EXPECT_EQ(std::ssize(run.simulation().state()), 2 + 2 * poles);
  }
}

}  // namespace
}  // namespace escrk::testing
