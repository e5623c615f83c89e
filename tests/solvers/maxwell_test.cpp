#include "tests/kernels/random_case.hpp"

namespace escrk::testing {
namespace {

constexpr const char* kStrongKerr = R"toml(
  problem = "maxwell"
  units = "natural"
  grid = { domain = [-5, 5], cells = 1000 }
  medium.chi3 = 0.1
  initial = { E = "exp(-4*x^2)", direction = "right" }
  time = { end = 2, courant = 1.4 })toml";

/// E = phi(x - v(E) t) with v = 1/sqrt(1 + 3 chi3 E^2), until the shock at t = 3.48.
double simple_wave(double x, double t) {
  double e = 0;
  for (int pass = 0; pass < 200; ++pass)
    e = std::exp(-4 * std::pow(x - t / std::sqrt(1 + 0.3 * e * e), 2));
  return e;
}

TEST(Maxwell, StrongKerrWaveConvergesAtFourthOrder) {
  for (const auto& [cells, expected] : {std::pair{1000, 6.2e-5}, {2000, 3.8e-6}, {4000, 2.4e-7}}) {
    const auto run = solve(kStrongKerr, {fmt::format("grid.cells={}", cells)});
    EXPECT_NEAR(host::Deviation(*run, host::along_x(simple_wave)).relative_max, expected,
                0.03 * expected);
  }
}

TEST(Maxwell, WarnsOnceAShockHasFormed) {
  Experiment run(make_case(kStrongKerr, {"time.end=5"}), cpu());
  run.advance(run.plan().steps / 2);
  EXPECT_TRUE(run.simulation().check().warnings.empty());
  run.finish();
  EXPECT_TRUE(contains(run.simulation().check().warnings.at(0), "not resolved"));
}

TEST(Maxwell, CornersOfTheTrueFieldAreNotRipples) {
  const auto run =
      solve(kStrongKerr,
            {"medium.chi3=0", "initial.E=0", "time.end=3", "layer=[{from=1.003, to=2, mu=3}]",
             "source=[{x=0.004, current='(1 - exp(-t^2/0.1)) * sin(2*pi*t/0.3)'}]"});
  EXPECT_TRUE(run->simulation().check().warnings.empty());
}

TEST(Maxwell, SinglePrecisionHoldsLaserFieldsInSiUnits) {
  const Overrides laser{"units=si",
                        "grid.domain=[-5e-6, 5e-6]",
                        "medium.chi3=1e-21",
                        "initial.E=1e10*exp(-4e12*x^2)",
                        "time.end=2e-6/299792458",
                        "precision=single"};
  const auto exact = [](double x, double t) {
    return 1e10 * simple_wave(x * 1e6, t * 299792458e6);
  };
  EXPECT_NEAR(host::Deviation(*solve(kStrongKerr, laser), host::along_x(exact)).relative_max,
              6.2e-5, 3e-6);
}

TEST(Maxwell, TheStepLimitFollowsTheMedium) {
  const auto limit = [](Overrides overrides) {
    overrides.emplace_back("time.courant=0.01");
    return Experiment(make_case(kStrongKerr, overrides), cpu()).plan().limit.largest / 0.01;
  };
  const double vacuum = 2 * std::sqrt(3.0) * 3 / 7;
  EXPECT_NEAR(limit({}), vacuum, 1e-12);
  EXPECT_NEAR(limit({"grid.order=2", "method=RK4"}), std::sqrt(2.0), 1e-12);
  EXPECT_NEAR(limit({"medium.epsilon=4", "medium.mu=2.25"}), 3 * vacuum, 1e-12);
  EXPECT_NEAR(limit({"layer=[{from=1, to=2, epsilon=0.25}]"}), vacuum / 2, 1e-12);
  EXPECT_NEAR(limit({"medium.chi3=-0.25"}), vacuum / 2, 1e-12);
  EXPECT_NEAR(limit({"grid.boundary=absorbing"}), 1.38, 0.015);
  EXPECT_TRUE(
      contains(refusal([] { solve(kStrongKerr, {"time.courant=1.5"}); }), "courant = 1.484614"));
}

TEST(Maxwell, AWholeRatioGainsNoStep) {
  EXPECT_EQ(solvers::steps_to_reach(0.3, 0.1), 3);
  EXPECT_EQ(solvers::steps_to_reach(1.1, 0.1), 11);
  EXPECT_EQ(solvers::steps_to_reach(1.1000001, 0.1), 12);
}

TEST(Maxwell, PlansAGridOfOver2To32Cells) {
  solvers::Communicator alone;
  const host::Case huge(make_case(kStrongKerr, {"grid.cells=1e10"}), cpu(), alone);
  EXPECT_EQ(huge.plan_steps().steps, 1428571429);
  EXPECT_EQ(huge.memory(), 32e10);
  EXPECT_TRUE(contains(refusal([&] { huge.require_memory(); }), "320 GB"));
}

/// If and only if L is skew-adjoint in the energy's inner product, a step changes the energy by
/// the sum of b_k |(hL)^k u|^2. With RK547 that starts at h^8; any symmetric part would add h^1.
TEST(Maxwell, TheOperatorIsSkewAdjoint) {
  for (unsigned seed = 0; seed < 60; ++seed) {
    const std::string text =
        random_case(seed, kAwkwardSizes[2 + seed % 9], 1, {false, false, {"RK547"}});
    EXPECT_LT(std::abs(solve(text, {"time.end=0.005"})->energy_error()), 1e-15) << text;
  }
}

TEST(Maxwell, StronglyStableMethodsNeverGainEnergyAtTheLimit) {
  const Features linear{
      false, false, {"RK547", "RK4", "SSPRK3", "RK(6,4,9)", "RK(7,4,11)", "ICN(3)", "RK(12,8,17)"}};
  for (unsigned seed = 0; seed < 60; ++seed) {
    const std::string text = random_case(seed, kAwkwardSizes[2 + seed % 9], 50, linear);
    const double limit = Experiment(make_case(text), cpu()).plan().limit.largest;
    Experiment run(make_case(text, {fmt::format("time.end={}", 50 * limit)}), cpu());
    for (double before = 0; run.step() < 50; before = run.energy_error()) {
      run.advance(1);
      ASSERT_LE(run.energy_error(), before + 2e-15) << text;
    }
  }
}

TEST(Maxwell, MethodsWithoutALimitGetAStepThatBarelyGrows) {
  const io::CaseFile file = make_case(
      kStrongKerr,
      {"method=RK325", "medium.chi3=0", "initial.direction=left", "initial.E=cos(pi*x/0.01)"});
  file.find("time.courant").erase();
  Experiment run(file, cpu());
  run.finish();
  EXPECT_NEAR(std::sqrt(1 + run.energy_error()), 2, 0.02)
      << "the grid's fastest mode should just double";
  EXPECT_TRUE(contains(run.plan().warnings.at(0), "no stability limit"));
  EXPECT_TRUE(contains(refusal([] { solve(kStrongKerr, {"method=RK325"}); }), "largest allowed"));
}

}  // namespace
}  // namespace escrk::testing
