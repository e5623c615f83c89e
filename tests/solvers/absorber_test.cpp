// What absorbers return, against a domain too wide for anything to come back.
#include "tests/support.hpp"

namespace escrk::testing {
namespace {

/// The domain is [-1, 1], and the wide one `width` times that.
double echo(const std::string& text, Overrides overrides, int cells, int width) {
  overrides.push_back(fmt::format("grid.cells={}", cells));
  const Values open = solve(text, overrides)->simulation().take_probe_samples();
  overrides.insert(overrides.end(), {fmt::format("grid.domain=[-{0}, {0}]", width),
                                     fmt::format("grid.cells={}", cells * width)});
  const Values wide = solve(text, overrides)->simulation().take_probe_samples();
  return largest_difference(open, wide) / largest(wide);
}

TEST(Absorbers, ReturnUnderAMillionthNearAStopBandOnAnyGrid) {
  const std::string plasma = R"toml(
    problem = "maxwell"
    units = "natural"
    grid = { domain = [-1, 1], boundary = "absorbing" }
    medium.poles = [{ strength = 810000, frequency = 1e-3 }]
    source = [{ x = 0, current = "exp(-((t - 8)/2)^2) * sin(2*pi*t)" }]
    probe = [{ name = "p", x = 0.9 }]
    time = { end = 24, courant = 1.1 })toml";
  for (const int cells : {40, 100, 400, 800}) EXPECT_LT(echo(plasma, {}, cells, 13), 1e-6) << cells;
  for (const Overrides& variant :
       {Overrides{"source[0].current=exp(-((t - 3)/0.6)^2) * sin(t - 3)"},
        Overrides{"medium.poles=[{strength=1, frequency=0.8}]", "medium.epsilon=2"},
        Overrides{"medium.poles[0].damping=1e-2", "grid.order=2"},
        Overrides{"medium.poles=[]",
                  "layer=[{from=0.5, to=99, poles=[{strength=1e6, frequency=1e-3}]}]"}}) {
    EXPECT_LT(echo(plasma, variant, 600, 13), 1e-6) << variant[0];
  }
}

TEST(Absorbers, ReturnLittleOfAStrongKerrWaveOnAnyGrid) {
  const std::string kerr = R"toml(
    problem = "maxwell"
    units = "natural"
    grid = { domain = [-1, 1], boundary = "absorbing" }
    medium.chi3 = 0.01
    source = [{ x = 0, current = "2 * exp(-((t - 2)/0.5)^2)" }]
    probe = [{ name = "p", x = 0.5 }]
    time = { end = 7, courant = 1.2 })toml";
  for (const int cells : {100, 400, 1600}) EXPECT_LT(echo(kerr, {}, cells, 4), 1e-5) << cells;
  for (const Overrides& variant :
       {Overrides{"medium.chi3=-0.01"}, Overrides{"medium.epsilon=2.25", "medium.chi3=0.0225"},
        Overrides{"medium.poles=[{strength=1, frequency=9}]", "medium.chi3=0.02"},
        Overrides{"source[0].current=2 * exp(-((t - 2)/0.5)^2) * cos(5*t)"}}) {
    EXPECT_LT(echo(kerr, variant, 400, 4), 1e-5) << variant[0];
  }
}

TEST(Absorbers, ReturnLittleWhereKerrAndDispersionMeet) {
  const std::string both = R"toml(
    problem = "maxwell"
    units = "natural"
    grid = { domain = [-1, 1], boundary = "absorbing" }
    medium = { chi3 = 0.003, poles = [{ strength = 1e6, frequency = 8e-4 }] }
    source = [{ x = 0.7, current = "2 * exp(-((t - 7.5)/1.5)^2) * sin(2*pi*t)" }]
    probe = [{ name = "p", x = 0.9 }]
    time = { end = 19, courant = 0.8 })toml";
  EXPECT_LT(echo(both, {}, 100, 11), 1e-5);
  EXPECT_LT(echo(both, {"medium.poles=[{strength=1, frequency=2}]", "medium.chi3=0.02"}, 100, 11),
            1e-5);
}

TEST(Absorbers, SayWhenAStopBandIsTooLowForThem) {
  const auto warnings = [](const Overrides& overrides) {
    return Experiment(make_case(R"toml(
      problem = "maxwell"
      units = "natural"
      grid = { domain = [0, 1], cells = 20, boundary = "absorbing" }
      medium.poles = [{ strength = 3, frequency = 1e-3 }]
      time.end = 1000)toml",
                                overrides),
                      cpu())
        .plan()
        .warnings;
  };
  EXPECT_TRUE(contains(warnings({}).at(0), "grid.absorber = 477")) << "6/(2 pi 1e-3 sqrt(1 + 3))";
  EXPECT_TRUE(warnings({"grid.absorber=477"}).empty());
  EXPECT_TRUE(warnings({"time.end=1"}).empty());
}

}  // namespace
}  // namespace escrk::testing
