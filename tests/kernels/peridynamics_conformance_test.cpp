#include <array>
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

/// Newton's law bond by bond, and the library's plain stepper. Beyond a fixed end lies the bar's
/// mirror image, displaced the opposite way.
Values bond_by_bond(const std::string& name, const std::string& left, const std::string& right,
                    bool graded) {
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
        const std::string end = j < 0 ? left : (j >= kCells ? right : "");
        if (end == "free") continue;
        double middle = x((i + j) / 2.0);
        double other = w[(j + kCells) % kCells];
        if (end == "periodic") middle = std::fmod(middle + 30 + 1e-14, 20) - 10;
        if (end == "fixed") {
          other = -w[j < 0 ? -1 - j : 2 * kCells - 1 - j];
          if (std::abs(middle) > 10) middle = std::copysign(20, middle) - middle;
        }
        force += kDx * std::exp(-std::pow((j - i) * kDx, 2)) * (graded ? 2 + 0.1 * middle : 2) *
                 (other - w[i]);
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
  for (const auto& [name, left, right] :
       std::vector<std::array<std::string, 3>>{{"RK547", "periodic", "periodic"},
                                               {"RK547", "free", "free"},
                                               {"RK547", "fixed", "free"},
                                               {"SSPRK3", "periodic", "periodic"},
                                               {"SSPRK3", "free", "free"},
                                               {"SSPRK3", "fixed", "fixed"},
                                               {"SV", "periodic", "periodic"},
                                               {"SV", "free", "free"},
                                               {"SV", "free", "fixed"}}) {
    for (const bool graded : {false, true}) {
      const Values expected = bond_by_bond(name, left, right, graded);
      for (const std::string& kind : kOperators) {
        if (graded && kind == "fft") continue;
        const auto found =
            run(kBar, {"method=" + name, "solver.operator=" + kind, "solver.quadrature=point",
                       fmt::format("grid.boundary=['{}', '{}']", left, right),
                       graded ? "material.micromodulus=exp(-r^2)*(2 + 0.1*x)"
                              : "material.micromodulus=2*exp(-r^2)",
                       "material.density=2 + sin(x)", "material.body_force=cos(x + 3*t)"});
        EXPECT_LT(largest_difference(found->field(1), expected), 1e-13)
            << name << " " << kind << " " << left << " " << right << " " << graded;
      }
    }
  }
}

TEST_P(Peridynamics, OperatorsAgreeToRounding) {
  for (const Overrides& variant :
       {Overrides{"grid.cells=7", "grid.boundary=free", "material.horizon=100"},
        Overrides{"grid.cells=128", "material.horizon=10"},
        Overrides{"grid.cells=129", "material.body_force=sin(x)"},
        Overrides{"grid.cells=31", "grid.boundary=fixed", "material.horizon=20"},
        Overrides{"grid.cells=130", "grid.boundary=['free', 'fixed']"},
        Overrides{"grid.cells=131", "grid.boundary=['fixed', 'free']"},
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
    const host::Deviation deviation(*found, host::along_x([&](double x, double t) {
      return std::cos(k * x) * std::cos(omega * t);
    }));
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

constexpr const char* kRod = R"toml(
  problem = "peridynamics"
  grid = { domain = [0, 1], cells = 100 }
  material = { horizon = 0.03, micromodulus = "3/0.03^3" }
  time.end = 0.1)toml";

/// The rod is stretched by u = x and let go. Until the unloading wave from the free end reaches the
/// clamp, u = min(x, 1 - t) in the textbook; after its reflection, u = max(-x, 1 - t).
TEST_P(Peridynamics, AStretchedBarWithOneFixedEndFollowsTheTextbook) {
  for (const std::string& kind : kOperators) {
    const auto found =
        run(kRod, {"solver.operator=" + kind, "grid.cells=60", "initial.u=x",
                   "grid.boundary=['fixed', 'free']", "time.end=1.5", "time.steps=50"});
    const host::Deviation deviation(
        *found, host::along_x([](double x, double t) { return std::max(-x, 1 - t); }));
    EXPECT_LT(deviation.relative_l2, 0.03) << kind;
  }
}

TEST_P(Peridynamics, FixedEndsHoldAStandingWave) {
  const double k = std::numbers::pi;
  const double omega = std::sqrt(6 / std::pow(0.03, 3) * (0.03 - std::sin(k * 0.03) / k));
  for (const std::string& kind : kOperators) {
    const auto found = run(kRod, {"solver.operator=" + kind, "grid.boundary=fixed",
                                  "initial.u=sin(pi*x)", "time.end=0.2", "time.steps=10"});
    const host::Deviation deviation(*found, host::along_x([&](double x, double t) {
      return std::sin(k * x) * std::cos(omega * t);
    }));
    EXPECT_LT(deviation.relative_max, 1e-6) << kind;
    EXPECT_LT(std::abs(found->energy_error()), 1e-12) << kind;
  }
}

TEST_P(Peridynamics, SinglePrecisionKeepsARigidMotionRigid) {
  for (const std::string& kind : kOperators) {
    for (const std::string ends : {"free", "periodic"}) {
      const auto found =
          run(kRod, {"solver.operator=" + kind, "precision=single", "grid.boundary=" + ends,
                     "initial.u=300", "initial.v=1", "time.steps=6"});
      EXPECT_EQ(found->field(1), Values(100, 1)) << kind << " " << ends;
    }
  }
}

/// A uniform force b = cos(5t) gives the bar the energy (sin(5t)/5)^2/2, and one in the shape of a
/// mode drives that mode as an oscillator.
TEST_P(Peridynamics, TheWorkOfAForceIsThatOfTheory) {
  const double k = 2 * std::numbers::pi;
  const double squared = 6 / std::pow(0.03, 3) * (0.03 - std::sin(k * 0.03) / k);
  const double omega = std::sqrt(squared);
  const double u = (std::cos(1.0) - std::cos(0.2 * omega)) / (squared - 25);
  const double v = (omega * std::sin(0.2 * omega) - 5 * std::sin(1.0)) / (squared - 25);
  const double expected = std::pow(std::sin(1.0) / 5, 2) / 2 + (v * v + squared * u * u) / 4;
  for (const std::string& kind : kOperators) {
    const auto found = run(kRod, {"solver.operator=" + kind, "time.end=0.2", "time.steps=10",
                                  "material.body_force=cos(5*t) * (1 + sin(2*pi*x))"});
    EXPECT_NEAR(found->simulation().exchange().supplied / expected, 1, 1e-6) << kind;
  }
}

/// cuFFT may take eight complex values per point in each of two plans, for a prime length.
TEST_P(Peridynamics, OnlyAGpuNeedsMemoryForTheWorkAreasOfItsTransforms) {
  const auto memory = [&](kernels::Device& device) {
    solvers::Communicator alone;
    const Overrides prime{"grid.cells=10007", "material.horizon=3e-4", "solver.operator=fft",
                          "output.snapshots=0"};
    return host::Case(make_case(kRod, prime), device, alone).memory();
  };
  EXPECT_NEAR(memory(*device_) - memory(cpu()), device_->is_gpu() ? 2 * 8 * 16 * 10007 : 0, 1000);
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
