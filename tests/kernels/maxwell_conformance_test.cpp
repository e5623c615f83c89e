#include "tests/kernels/conformance.hpp"
#include "tests/kernels/random_case.hpp"
#include "tests/kernels/textbook.hpp"

namespace escrk::testing {
namespace {

using Maxwell = Conformance;

TEST_P(Maxwell, FollowsTheTextbookScheme) {
  const std::string methods[] = {"RK547", "RK4", "RK427a", "RK(7,4,11)", "ICN(6,4,9)"};
  int turn = 0;
  for (const std::string boundary : {"periodic", "pec", "absorbing"}) {
    for (const int order : {2, 4}) {
      for (const int terms : {0, 1, 2, 3}) {
        const Textbook::Options options{boundary, order, terms % 2 == 1, terms >= 2};
        for (const std::string path : {"fused", "fused", "staged"}) {
          const std::string& name = methods[turn++ % std::size(methods)];
          Overrides overrides = options.overrides(name);
          overrides.push_back("solver.path=" + path);
          EXPECT_LT(largest_difference(run(Textbook::kCase, overrides)->field(0),
                                       Textbook(options).solve(method(name).tableau, 12)),
                    1e-14)
              << ::testing::PrintToString(overrides);
        }
      }
    }
  }
}

/// The textbook reads the source at the stages' times, as we do for all but RK10813.
TEST_P(Maxwell, FollowsTheTextbookSchemeAtHighOrders) {
  const std::string boundaries[] = {"periodic", "pec", "absorbing"};
  int turn = 0;
  for (const int order : {6, 8}) {
    for (const std::string name : {"RK10813", "DOP853", "RK547", "RK4"}) {
      for (const bool poles : {false, true}) {
        const Textbook::Options options{boundaries[turn++ % 3], order, poles, name != "RK10813"};
        EXPECT_LT(largest_difference(run(Textbook::kCase, options.overrides(name))->field(0),
                                     Textbook(options).solve(method(name).tableau, 12)),
                  1e-13)
            << ::testing::PrintToString(options.overrides(name));
      }
    }
  }
}

TEST_P(Maxwell, FusedEqualsStagedAtHighOrders) {
  for (unsigned seed = 0; seed < std::size(kAwkwardSizes); ++seed) {
    const std::string text = random_case(seed, kAwkwardSizes[seed], 7, kHighOrders);
    const Values expected = everything(*solve(text, {"solver.path=staged"}));
    EXPECT_LT(largest_difference(everything(*run(text)), expected), 1e-13 * largest(expected))
        << text;
  }
  const std::string uniform = R"toml(
    problem = "maxwell"
    units = "natural"
    grid = { domain = [0, 2500], cells = 2500, order = 8 }
    medium.chi3 = 0.02
    initial = { E = "sin(0.3*x)", H = "cos(0.7*x)" }
    time = { end = 2, steps = 3 })toml";
  for (const Overrides& variant :
       {Overrides{}, {"grid.order=6", "medium.chi3=0"}, {"method=DOP853"}}) {
    Overrides staged = variant;
    staged.emplace_back("solver.path=staged");
    const Values expected = solve(uniform, staged)->field(0);
    EXPECT_LT(largest_difference(run(uniform, variant)->field(0), expected), 1e-13);
    staged.back() = "precision=single";
    EXPECT_LT(largest_difference(run(uniform, staged)->field(0), expected), 2e-5);
  }
}

TEST_P(Maxwell, FusedEqualsStagedWithRareTerms) {
  for (unsigned seed = 0; seed < std::size(kAwkwardSizes); ++seed) {
    const std::string text = random_case(seed, kAwkwardSizes[seed], 5, kRareTerms);
    const Values expected = everything(*solve(text, {"solver.path=staged"}));
    EXPECT_LT(largest_difference(everything(*run(text)), expected), 1e-13 * largest(expected))
        << text;
  }
}

TEST_P(Maxwell, FusedEqualsStagedOnRandomCases) {
  for (unsigned seed = 0; seed < 4 * std::size(kAwkwardSizes); ++seed) {
    const std::string text = random_case(seed, kAwkwardSizes[seed % std::size(kAwkwardSizes)], 19);
    const bool single = seed % 3 == 0;
    const Values expected = everything(*solve(text, {"solver.path=staged"}));
    const Values found = everything(*run(text, {single ? "precision=single" : "precision=double"}));
    const double tolerance = single ? 2e-5 : 1e-13;
    for (const int back : {1, 2, 3}) {  // the energy, and what was lost and supplied
      const double scale =
          back == 1 ? expected.back() : largest({expected.end() - 3, expected.end()});
      EXPECT_NEAR(found.end()[-back], expected.end()[-back], tolerance * scale + 1e-30) << text;
    }
    EXPECT_LT(largest_difference({found.begin(), found.end() - 3},
                                 {expected.begin(), expected.end() - 3}),
              tolerance)
        << text;
  }
}

TEST_P(Maxwell, SplittingARunChangesNoBit) {
  for (unsigned seed = 100; seed < 112; ++seed) {
    const std::string text = random_case(seed, 1201, 23);
    Experiment split(make_case(text), *device_);
    split.simulation().sample_probes();
    split.advance(1 + seed % 21);
    split.advance(1);
    split.finish();
    EXPECT_EQ(everything(split), everything(*run(text))) << text;
  }
}

TEST_P(Maxwell, PlainPartsOfAWideGridEqualTheStagedPath) {
  const std::string text = R"toml(
    problem = "maxwell"
    units = "natural"
    grid = { domain = [0, 6000], cells = 6000, boundary = "absorbing" }
    medium = { epsilon = 1.2, chi3 = 0.02 }
    layer = [{ from = 1200.3, to = 4500, epsilon = 2, chi3 = 0.01 }]
    initial = { E = "sin(0.3*x)", H = "cos(0.7*x)" }
    probe = [{ name = "p", x = 4400 }]
    time = { end = 1, steps = 3 })toml";
  for (const Overrides& variant :
       {Overrides{"method=RK4"}, Overrides{"method=RK325", "layer[0].mu=1.5"},
        Overrides{"method=RK(7,4,11)", "medium.chi3=0", "layer[0].chi3=0"},
        Overrides{"layer[0].to=1300",
                  "layer[0].poles=[{strength=1, frequency=0.1, damping=0.1}]"}}) {
    Overrides staged = variant;
    staged.emplace_back("solver.path=staged");
    EXPECT_LT(largest_difference(run(text, variant)->field(0), solve(text, staged)->field(0)),
              1e-14)
        << variant[0];
  }
}

TEST_P(Maxwell, OneStageIsEulersMethod) {
  const Textbook::Options options{"absorbing", 4, true, true};
  const auto found = run(Textbook::kCase, {"method={a=[], b=[1]}", "grid.boundary=absorbing",
                                           "time.steps=60", Textbook::kPoles, Textbook::kSource});
  EXPECT_LT(largest_difference(found->field(0), Textbook(options).solve({{{}}, {1}}, 60)), 1e-13);
}

TEST_P(Maxwell, ManyPolesStillRun) {
  std::string poles = "medium.poles=[";
  for (int pole = 1; pole <= 16; ++pole)
    poles += fmt::format("{{strength=0.05, frequency={}}},", 0.005 * pole);
  const std::string text = random_case(3, 150, 5, {.methods = {"five"}});
  EXPECT_LT(largest_difference(run(text, {poles + "]"})->field(0),
                               solve(text, {poles + "]", "solver.path=staged"})->field(0)),
            1e-13);
}

TEST_P(Maxwell, EnergyIsExactWhereAPlainSumIsNot) {
  // One cell holds 1/2, and each of the others 2^-61, which a running sum would drop.
  const Experiment start(make_case(R"toml(
    problem = "maxwell"
    units = "natural"
    grid = { domain = [0, 65537], cells = 65537 }
    initial.E = "x < 0.5 ? 1 : 2^(-30)"
    time.end = 1)toml"),
                         *device_);
  EXPECT_EQ(start.simulation().invariants()[0], 0.5 + std::ldexp(1, -45));
}

TEST_P(Maxwell, NoticesAValueThatIsNotFiniteAnywhere) {
  for (const int array : {0, 1, 3}) {
    const Experiment start(
        make_case(random_case(1, 5000, 1), {"medium.poles=[{strength=1, frequency=0.1}]"}),
        *device_);
    device_->upload(static_cast<double*>(start.simulation().state()[array].data) + 4321,
                    Values{NAN});
    start.simulation().advance(0, 0, std::atomic<bool>{false});
    EXPECT_TRUE(contains(start.simulation().check().failure, "finite"));
  }
}

ESCRK_ON_EVERY_BACKEND(Maxwell);

}  // namespace
}  // namespace escrk::testing
