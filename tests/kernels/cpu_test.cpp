#include <hwy/highway.h>

#include <set>

#include "tests/kernels/random_case.hpp"
#include "tests/kernels/yee_random_case.hpp"

namespace escrk::testing {
namespace {

/// Calls test() once for each instruction set that both the build and this CPU have.
template <class Test>
void on_every_vector_target(Test test) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    hwy::GetChosenTarget().Update(hwy::SupportedTargets());
    SCOPED_TRACE(kernels::cpu::vector_target());
    test();
  }
  hwy::SetSupportedTargetsForTest(0);
  hwy::GetChosenTarget().Update(hwy::SupportedTargets());
}

/// Tiles of a uniform medium in double precision are then 256 cells.
constexpr kernels::cpu::Caches kTinyCaches{1024, 8192};

Features features_of(unsigned seed) {
  if (seed % 5 == 2) return kRareTerms;
  return seed % 5 == 3 ? kHighOrders : Features{};
}

TEST(Cpu, EveryVectorTargetEqualsTheStagedPath) {
  const auto tiled = kernels::cpu::open_device(2, kTinyCaches);
  std::set<std::string> targets;
  on_every_vector_target([&] {
    targets.insert(kernels::cpu::vector_target());
    for (unsigned seed = 0; seed < 6 * std::size(kAwkwardSizes); ++seed) {
      const std::string text = random_case(
          1000 + seed, kAwkwardSizes[seed % std::size(kAwkwardSizes)], 11, features_of(seed));
      const bool single = seed % 5 == 0;
      const auto found = solve(text, {single ? "precision=single" : "precision=double"},
                               seed % 3 == 0 ? cpu() : *tiled);
      EXPECT_LT(largest_difference(found->field(0), solve(text, {"solver.path=staged"})->field(0)),
                single ? 2e-5 : 1e-13)
          << text;
    }
  });
  EXPECT_EQ(targets.size(), hwy::SupportedAndGeneratedTargets().size());
}

TEST(Cpu, EveryVectorTargetEqualsTheStagedPathInPlanesAndVolumes) {
  const std::vector<std::vector<Index>> grids{{7, 17}, {19, 67}, {5, 3, 7}, {3, 4, 37}};
  const auto after_steps = [](const RandomYeeCase& random, const Overrides& overrides) {
    Experiment experiment(make_case(random.text, overrides), cpu());
    experiment.advance(RandomYeeCase::kSteps);
    return everything(experiment);
  };
  for (unsigned seed = 0; seed < 3 * grids.size(); ++seed) {
    RandomYeeCase random(4000 + seed, grids[seed % grids.size()]);
    if (seed >= grids.size()) random.add_objects();
    const Values expected = after_steps(random, {"solver.path=staged"});
    const bool single = seed % 3 == 0;
    on_every_vector_target([&] {
      const Values found = after_steps(random, {single ? "precision=single" : "precision=double"});
      EXPECT_LT(largest_difference(found, expected), (single ? 2e-5 : 1e-13) * largest(expected))
          << random.text;
    });
  }
}

TEST(Cpu, EveryVectorTargetMultipliesBonds) {
  const std::string bar = R"toml(
    problem = "peridynamics"
    grid = { domain = [-20, 20], cells = 1031 }
    material = { horizon = 4, micromodulus = "exp(-r^2)" }
    initial.u = "exp(-(x - 19)^2)"
    time = { end = 1, steps = 3 })toml";
  const Values expected = everything(*solve(bar, {"solver.operator=blas"}));
  on_every_vector_target([&] {
    for (const std::string kind : {"dense", "banded"}) {
      EXPECT_LT(largest_difference(everything(*solve(bar, {"solver.operator=" + kind})), expected),
                1e-13);
      EXPECT_LT(
          largest_difference(
              everything(*solve(bar, {"solver.operator=" + kind, "precision=single"})), expected),
          1e-5);
    }
  });
  const auto threaded = kernels::cpu::open_device(3);
  for (const std::string kind : {"dense", "banded", "fft"}) {
    EXPECT_EQ(everything(*solve(bar, {"solver.operator=" + kind}, *threaded)),
              everything(*solve(bar, {"solver.operator=" + kind})));
  }
}

TEST(Cpu, BitsDependOnNeitherThreadsNorTiles) {
  for (unsigned seed = 0; seed < 40; ++seed) {
    const std::string text = random_case(2000 + seed, 9001, 70, features_of(seed));
    const Overrides precision{seed % 4 == 0 ? "precision=single" : "precision=double"};
    const Values expected = everything(*solve(text, precision));
    EXPECT_EQ(everything(*solve(text, precision, *kernels::cpu::open_device(3))), expected) << text;
    EXPECT_EQ(everything(*solve(text, precision, *kernels::cpu::open_device(2, kTinyCaches))),
              expected)
        << text;
  }
}

TEST(Cpu, FlushesSubnormalsAndRestoresTheCallersMode) {
  const auto found = solve(R"toml(
    problem = "maxwell"
    units = "natural"
    grid = { domain = [-40, 40], cells = 4000 }
    initial.E = "exp(-x^2)"
    time.end = 0.1)toml");
  for (const double value : found->field(0)) EXPECT_NE(std::fpclassify(value), FP_SUBNORMAL);
  const volatile double smallest = std::numeric_limits<double>::min();
  EXPECT_EQ(std::fpclassify(smallest / 2), FP_SUBNORMAL);
}

}  // namespace
}  // namespace escrk::testing
