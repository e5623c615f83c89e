#include <numbers>

#include <escrk/integrate.hpp>

#include "tests/kernels/conformance.hpp"

namespace escrk::testing {
namespace {

using Peridynamics = Conformance;
using Systems = Conformance;

constexpr const char* kBar = R"toml(
  problem = "peridynamics"
  grid = { domain = [-10, 10], cells = 301 }
  material = { horizon = 3, micromodulus = "4/sqrt(pi) * exp(-r^2)" }
  initial = { u = "exp(-(x - 8)^2)", v = "0.1*sin(x)" }
  time = { end = 0.6, steps = 3 })toml";

const std::vector<std::string> kOperators{"dense", "blas", "banded", "fft"};

/// Newton's law bond by bond, and the library's plain stepper.
Values bond_by_bond(const std::string& name, bool periodic, bool graded) {
  constexpr int kCells = 301;
  constexpr double kDx = 20.0 / kCells;
  const auto x = [](double i) { return -10 + (i + 0.5) * kDx; };
  Values state(2 * std::size_t{kCells});
  for (int i = 0; i < kCells; ++i) {
    state[i] = std::exp(-std::pow(x(i) - 8, 2));
    state[kCells + i] = 0.1 * std::sin(x(i));
  }
  const auto rhs = [&](const Values& w, Values& slope, double t) {
    for (int i = 0; i < kCells; ++i) {
      double force = std::cos(x(i) + 3 * t);
      for (int j = i - 45; j <= i + 45; ++j) {
        if (!periodic && (j < 0 || j >= kCells)) continue;
        const double middle = std::fmod(x((i + j) / 2.0) + 30 + 1e-14, 20) - 10;
        force += kDx * std::exp(-std::pow((j - i) * kDx, 2)) * (graded ? 2 + 0.1 * middle : 2) *
                 (w[(j + kCells) % kCells] - w[i]);
      }
      slope[i] = w[kCells + i];
      slope[kCells + i] = force / (2 + std::sin(x(i)));
    }
  };
  if (name == "SV") {
    VerletStepper<Values> stepper;
    for (int step = 0; step < 3; ++step) stepper.do_step(rhs, state, 0.2 * step, 0.2);
  } else {
    integrate(method(name).tableau, rhs, state, 0, 0.2, 3);
  }
  return {state.begin() + kCells, state.end()};
}

TEST_P(Peridynamics, EveryOperatorFollowsNewtonsLaw) {
  for (const std::string name : {"RK547", "SSPRK3", "SV"}) {
    for (const int variant : {0, 1, 2, 3}) {
      const bool periodic = variant % 2 == 0;
      const bool graded = variant >= 2;
      const Values expected = bond_by_bond(name, periodic, graded);
      for (const std::string& kind : kOperators) {
        if (graded && kind == "fft") continue;
        const auto found =
            run(kBar, {"method=" + name, "solver.operator=" + kind,
                       periodic ? "grid.boundary=periodic" : "grid.boundary=free",
                       graded ? "material.micromodulus=exp(-r^2)*(2 + 0.1*x)"
                              : "material.micromodulus=2*exp(-r^2)",
                       "material.density=2 + sin(x)", "material.body_force=cos(x + 3*t)"});
        EXPECT_LT(largest_difference(found->field(1), expected), 1e-13)
            << name << " " << kind << " " << variant;
      }
    }
  }
}

TEST_P(Peridynamics, OperatorsAgreeToRounding) {
  for (const Overrides& variant :
       {Overrides{"grid.cells=7", "grid.boundary=free", "material.horizon=100"},
        Overrides{"grid.cells=128", "material.horizon=10"},
        Overrides{"grid.cells=129", "material.body_force=sin(x)"},
        Overrides{"grid.cells=600", "grid.boundary=free", "material.horizon=0.04"}}) {
    const Values expected = everything(*solve(kBar, variant));
    for (const std::string& kind : kOperators) {
      for (const bool single : {false, true}) {
        Overrides all = variant;
        all.insert(all.end(),
                   {"solver.operator=" + kind, single ? "precision=single" : "precision=double"});
        EXPECT_LT(largest_difference(everything(*run(kBar, all)), expected), single ? 5e-6 : 1e-13)
            << kind << " " << variant[0];
      }
    }
  }
}

TEST_P(Peridynamics, AModeFollowsTheDispersionRelation) {
  const double k = 2 * std::numbers::pi * 3 / 20;
  const double omega = 2 * std::sqrt(1 - std::exp(-k * k / 4));  // of the continuum
  for (const std::string& kind : kOperators) {
    const auto found = run(kBar, {"solver.operator=" + kind, "grid.cells=64", "material.horizon=7",
                                  "method=RK(12,8,17)", fmt::format("initial.u=cos({}*x)", k),
                                  "initial.v=0", "time.end=2", "time.steps=10"});
    const host::Deviation deviation(
        *found, [&](int, double x, double t) { return std::cos(k * x) * std::cos(omega * t); });
    EXPECT_LT(deviation.relative_max, 1e-10) << kind;
  }
}

TEST_P(Peridynamics, FreeEndsKeepMomentumAndEnergyDespiteAnOffset) {
  for (const std::string& kind : kOperators) {
    const auto found = run(kBar, {"solver.operator=" + kind, "grid.cells=90", "grid.boundary=free",
                                  "material.density=2 + sin(x)", "initial.u=1000 + exp(-x^2)",
                                  "initial.v=0.3", "time.steps=10"});
    EXPECT_LT(std::abs(found->change(1)), 2e-11) << kind;
    EXPECT_LT(std::abs(found->energy_error()), 2e-12) << kind;
  }
}

/// The paper's tables hold the CPU to account.
TEST_P(Systems, MatchOneCpuThread) {
  for (const std::string problem : {"nls", "kdv", "burgers", "rigid-body"}) {
    for (const int cells : {1, 3, 9001}) {
      Overrides settings{"time.end=1e-9", "time.steps=2"};
      if (problem != "rigid-body") settings.push_back(fmt::format("grid.cells={}", cells));
      if (cells < 9 || problem == "rigid-body") settings[0] = "time.end=0.3";
      if (cells > 9 && problem != "kdv") settings[0] = "time.end=1e-5";
      const std::string text = fmt::format("problem = '{}'", problem);
      EXPECT_EQ(everything(*run(text, settings)), everything(*solve(text, settings)))
          << problem << " " << cells;
    }
  }
}

ESCRK_ON_EVERY_BACKEND(Peridynamics);
ESCRK_ON_EVERY_BACKEND(Systems);

}  // namespace
}  // namespace escrk::testing
