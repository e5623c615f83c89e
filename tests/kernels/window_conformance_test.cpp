#include "tests/kernels/conformance.hpp"

namespace escrk::testing {
namespace {

using MovingWindow = Conformance;

/// The window jumps into a damped layer, past a source and a probe, and out into a level medium.
constexpr const char* kWindowCase = R"toml(
  problem = "maxwell"
  units = "natural"
  grid = { domain = [0, 300], cells = 300, boundary = "absorbing" }
  window = { speed = 9, start = 2 }
  medium.chi3 = 0.01
  layer = [{ from = 150.3, to = 340, poles = [{ strength = 1, frequency = 0.1, damping = 0.02 }] }]
  source = [{ x = 330.2, current = "sin(0.3*t)" }, { x = 1050, current = "sin(0.2*t)" }]
  probe = [{ name = "p", x = 333.3 }]
  initial.E = "exp(-((x - 200)/30)^2) * sin(0.3*x)"
  time = { end = 100, steps = 125 })toml";

TEST_P(MovingWindow, FusedEqualsStaged) {
  const Values expected = everything(*solve(kWindowCase, {"solver.path=staged"}));
  const auto fused = run(kWindowCase);
  EXPECT_EQ(fused->simulation().origin(), 882);
  EXPECT_GT(largest(fused->field(0)), 0.1);
  EXPECT_LT(largest_difference(everything(*fused), expected), 1e-13 * largest(expected));
}

TEST_P(MovingWindow, SplittingARunChangesNoBit) {
  const Overrides slower{"window.speed=1.3", "time.end=60"};
  Experiment split(make_case(kWindowCase, slower), *device_);
  split.simulation().sample_probes();
  for (const Index steps : {7, 1, 29}) split.advance(steps);
  split.finish();
  EXPECT_EQ(everything(split), everything(*run(kWindowCase, slower)));
}

ESCRK_ON_EVERY_BACKEND(MovingWindow);

}  // namespace
}  // namespace escrk::testing
