#include "tests/kernels/conformance.hpp"
#include "tests/kernels/random_case.hpp"

namespace escrk::testing {
namespace {

using Maxwell = Conformance;

/// The scheme as the paper writes it, sharing nothing with the product but the tableau: unscaled,
/// in extended precision, with explicit indices. dx = 1.
Values textbook(const Tableau& tableau, int cells, bool walls, int order, int steps,
                long double dt) {
  using State = std::vector<long double>;
  const auto e = [&](const State& u, int j) -> long double {
    if (!walls) return u[(j + cells) % cells];
    return j == 0 || j == cells ? 0 : (j < 0 ? -u[-j] : (j > cells ? -u[2 * cells - j] : u[j]));
  };
  const auto h = [&](const State& u, int j) {
    return u[cells + (walls ? (j < 0 ? -1 - j : (j >= cells ? 2 * cells - 1 - j : j))
                            : (j + cells) % cells)];
  };
  const long double near = order == 4 ? 27.0L / 24 : 1;
  const long double far = order == 4 ? -1.0L / 24 : 0;
  State u(2 * static_cast<std::size_t>(cells));
  for (int j = 0; j < cells; ++j) {
    u[j] = walls && j == 0 ? 0 : std::cos(0.4L * j);
    u[cells + j] = std::sin(0.9L * (j + 0.5L));
  }
  for (int step = 0; step < steps; ++step) {
    std::vector<State> slopes;
    State y = u;
    for (std::size_t i = 0; i < tableau.stages(); ++i) {
      State& k = slopes.emplace_back(u.size());
      for (int j = 0; j < cells; ++j) {
        k[j] = (near * (h(y, j) - h(y, j - 1)) + far * (h(y, j + 1) - h(y, j - 2))) /
               (2 + std::sin(static_cast<long double>(j)) + 3 * 0.1L * y[j] * y[j]);
        k[cells + j] = (near * (e(y, j + 1) - e(y, j)) + far * (e(y, j + 2) - e(y, j - 1))) /
                       (1.5L + 0.01L * (j + 0.5L));
      }
      y = u;
      for (std::size_t n = 0; n < u.size(); ++n) {
        for (std::size_t m = 0; m <= i; ++m)
          y[n] += dt * tableau.weights_after(i)[m] * slopes[m][n];
      }
    }
    u = y;
  }
  return {u.begin(), u.begin() + cells};
}

TEST_P(Maxwell, FollowsTheTextbookScheme) {
  const std::string text = R"toml(
    problem = "maxwell"
    units = "natural"
    grid = { domain = [0, 37], cells = 37 }
    medium = { epsilon = "2 + sin(x)", mu = "1.5 + 0.01*x", chi3 = 0.1 }
    initial = { E = "cos(0.4*x)", H = "sin(0.9*x)" }
    time = { end = 6, steps = 12 })toml";
  for (const std::string name : {"RK547", "RK4", "RK427a", "RK(7,4,11)"}) {
    for (const int variant : {0, 1, 2, 3, 4, 7}) {
      const bool walls = variant % 2 == 1;
      const int order = variant / 2 % 2 == 0 ? 4 : 2;
      Values found =
          run(text, {"method=" + name, walls ? "grid.boundary=pec" : "grid.boundary=periodic",
                     fmt::format("grid.order={}", order),
                     variant < 4 ? "solver.path=fused" : "solver.path=staged"})
              ->field(0);
      if (walls) {
        EXPECT_EQ(found.back(), 0);
        found.pop_back();
      }
      EXPECT_LT(
          largest_difference(found, textbook(method(name).tableau, 37, walls, order, 12, 0.5L)),
          1e-14)
          << name << " " << variant;
    }
  }
}

TEST_P(Maxwell, FusedEqualsStagedOnRandomCases) {
  for (unsigned seed = 0; seed < 4 * std::size(kAwkwardSizes); ++seed) {
    const std::string text = random_case(seed, kAwkwardSizes[seed % std::size(kAwkwardSizes)], 19);
    const bool single = seed % 3 == 0;
    const Values expected = everything(*solve(text, {"solver.path=staged"}));
    const Values found = everything(*run(text, {single ? "precision=single" : "precision=double"}));
    const double tolerance = single ? 2e-5 : 1e-13;
    EXPECT_NEAR(found.back(), expected.back(), tolerance * expected.back() + 1e-30) << text;
    EXPECT_LT(largest_difference({found.begin(), found.end() - 1},
                                 {expected.begin(), expected.end() - 1}),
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
