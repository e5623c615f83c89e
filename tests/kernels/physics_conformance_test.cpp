// Theory and the paper, on grids small enough for the emulated GPU.
#include <algorithm>
#include <cmath>
#include <map>

#include "host/study/paper.hpp"
#include "tests/kernels/conformance.hpp"
#include "tests/transfer_matrix.hpp"

namespace escrk::testing {
namespace {

using Physics = Conformance;

/// The pulse has wavelength 1, at 30 cells. It sends E = -K/2 each way.
constexpr const char* kSheet = R"toml(
  problem = "maxwell"
  units = "natural"
  grid = { domain = [-1, 2], cells = 90, boundary = "absorbing" }
  source = [{ x = -0.51, current = "exp(-((t - 2.5)/0.6)^2) * sin(2*pi*(t - 2.5))" }]
  probe = [{ name = "behind", x = 1.6 }]
  time.end = 9)toml";

double sheet_current(double t) {
  return std::exp(-std::pow((t - 2.5) / 0.6, 2)) * std::sin(kTwoPi * (t - 2.5));
}

/// Of K^2/2, which is the power that a sheet radiates in vacuum.
double radiated_energy() {
  return 0.6 * std::sqrt(std::numbers::pi / 2) * (1 - std::exp(-std::pow(0.6 * kTwoPi, 2) / 2)) / 4;
}

TEST_P(Physics, ASheetRadiatesItsCurrentAndTheEnergyLeaves) {
  const auto found = run(kSheet);
  const Values samples = found->simulation().take_probe_samples();
  for (Index step = 0; step <= found->step(); ++step)
    ASSERT_NEAR(samples[2 * step], -sheet_current(found->plan().time(step) - 2.11) / 2, 3e-4);
  const solvers::Exchange exchange = found->simulation().exchange();
  EXPECT_NEAR(exchange.supplied / radiated_energy(), 1, 2e-4);
  EXPECT_NEAR(exchange.lost / exchange.supplied, 1, 1e-5);
}

TEST_P(Physics, AOneWaySheetSendsLittleBack) {
  for (const std::string direction : {"left", "right"}) {
    const auto found = run(kSheet, {"source[0].direction=" + direction, "time.end=8"});
    const Values samples = found->simulation().take_probe_samples();
    for (Index step = 0; step <= found->step(); ++step) {
      const double sent = -sheet_current(found->plan().time(step) - 2.11) / 2;
      ASSERT_NEAR(samples[2 * step], direction == "right" ? sent : 0, 3e-4);
    }
    const solvers::Exchange exchange = found->simulation().exchange();
    EXPECT_NEAR(exchange.supplied / radiated_energy(), 0.5, 2e-4);
    EXPECT_NEAR(exchange.lost / exchange.supplied, 1, 1e-5);
  }
}

TEST_P(Physics, ALossySlabFollowsTheTransferMatrixAndKeepsTheBalance) {
  const auto found = run(kSheet, {"time.end=14",
                                  "layer=[{from=0.01, to=0.71, epsilon=1.2, mu=1.1, "
                                  "poles=[{strength=0.3, frequency=1.3, damping=0.4}]}]"});
  const Values samples = found->simulation().take_probe_samples();
  Complex behind = 0;
  Complex vacuum = 0;
  for (Index step = 0; step <= found->step(); ++step) {
    const double t = found->plan().time(step);
    behind += samples[2 * step] * std::polar(1.0, kTwoPi * t);
    vacuum -= sheet_current(t - 2.11) / 2 * std::polar(1.0, kTwoPi * t);
  }
  const Complex epsilon = 1.2 + 0.3 * 1.69 / Complex(0.69, -0.4);
  EXPECT_LT(std::abs(behind / vacuum - transmission({{0.7, epsilon, 1.1}}, 1)), 3e-3);
  EXPECT_LT(std::abs(imbalance(*found)), 2e-5);
}

TEST_P(Physics, AKerrWaveSteepensAndLeavesWithoutAnEcho) {
  Experiment wave(make_case(R"toml(
    problem = "maxwell"
    units = "natural"
    grid = { domain = [-2.5, 2.5], cells = 200, boundary = "absorbing" }
    medium.chi3 = 0.01
    initial = { E = "exp(-4*x^2)", direction = "right" }
    time = { end = 7, steps = 210 })toml"),
                  *device_);
  wave.advance(30);
  const auto simple_wave = [](double x, double t) {  // E = phi(x - v(E) t)
    double e = 0;
    for (int pass = 0; pass < 50; ++pass)
      e = std::exp(-4 * std::pow(x - t / std::sqrt(1 + 0.03 * e * e), 2));
    return e;
  };
  EXPECT_LT(host::Deviation(wave, host::along_x(simple_wave)).relative_max, 5e-5);
  wave.finish();
  EXPECT_LT(largest(wave.field(0)), 1e-5);
  EXPECT_LT(std::abs(imbalance(wave)), 1e-6);
}

/// The cheapest figure of each table that has a grid, but for Kerr's field errors, whose reference
/// is a run on 32,000 cells.
TEST_P(Physics, ASampleOfThePapersFiguresReproduces) {
  std::map<std::string, host::paper::Figure> cheapest;
  for (const host::paper::Figure& figure : host::paper::figures()) {
    const bool needs_reference =
        figure.table.starts_with("Kerr") && !figure.quantity.starts_with("energy");
    if (figure.cells <= 1 || needs_reference || figure.table.ends_with("cpu") ||
        figure.table == "KerrEfficiency")
      continue;
    const auto& known = cheapest.emplace(figure.table, figure).first->second;
    if (figure.cells * figure.steps < known.cells * known.steps) cheapest[figure.table] = figure;
  }
  ASSERT_EQ(cheapest.size(), 6);
  host::paper::Laboratory laboratory(*device_, cpu());
  for (const auto& [table, figure] : cheapest) {
    const double value = laboratory.compute(figure);
    EXPECT_TRUE(figure.matches(value)) << table << ": " << value << ", not " << figure.expected();
  }
}

ESCRK_ON_EVERY_BACKEND(Physics);

}  // namespace
}  // namespace escrk::testing
