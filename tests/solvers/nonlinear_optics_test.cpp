// chi2, the Raman response, Debye terms and conductivity, against theory. Units are natural.
#include <cmath>

#include "tests/stack.hpp"

namespace escrk::testing {
namespace {

TEST(Relaxations, FollowTheTransferMatrix) {
  const Complex debye = 2.0 + 5.0 / Complex(1, -kTwoPi * 0.2);
  const Complex conductor(1.5, 3 / kTwoPi);
  Stack stack{0.0031};
  stack.add(0.4137, debye, "epsilon=2, debye=[{strength=5, time=0.2}]")
      .add(0.4421, conductor, "epsilon=1.5, conductivity=3");
  EXPECT_LT(stack.error(80), 3e-5);
  EXPECT_LT(stack.error(80, {"precision=single"}), 1e-4);
}

TEST(Relaxations, ADebyeHalfSpaceHasFresnelsReflection) {
  const Complex index = std::sqrt(2.0 + 5.0 / Complex(1, -kTwoPi * 0.2));
  const auto run = solve(
      kBench,
      {"grid.cells=240", "layer=[{from=0, to=2, epsilon=2, debye=[{strength=5, time=0.2}]}]"});
  const Values samples = run->simulation().take_probe_samples();
  const Values alone = solve(kBench, {"grid.cells=240", fmt::format("time.steps={}", run->step())})
                           ->simulation()
                           .take_probe_samples();
  Complex incident = 0;
  Complex reflected = 0;
  for (Index step = 0; step <= run->step(); ++step) {
    const Complex phase = std::polar(1.0, kTwoPi * run->plan().time(step));
    incident += alone[4 * step] * phase;
    reflected += (samples[4 * step] - alone[4 * step]) * phase;
  }
  EXPECT_LT(std::abs(reflected / incident * std::polar(1.0, -kTwoPi * 0.6) -
                     (1.0 - index) / (1.0 + index)),
            1e-4);
}

TEST(Relaxations, AGoodConductorSaysWhatItCosts) {
  const auto warnings = [](const char* conductivity) {
    return Experiment(make_case(kBench, {"grid.cells=120",
                                         fmt::format("layer=[{{from=0, to=1, conductivity={}}}]",
                                                     conductivity)}),
                      cpu())
        .plan()
        .warnings;
  };
  EXPECT_TRUE(warnings("30").empty());
  EXPECT_TRUE(contains(warnings("1e5").at(0), "times as long"));
}

/// Where nothing depends on x, D is constant, and each kind of pole obeys its own equation.
TEST(PoleStarts, AreWhatTheCaseSays) {
  const auto field = [](const std::string& medium, const char* e = "0") {
    return solve(R"toml(
      problem = "maxwell"
      units = "natural"
      grid = { domain = [0, 40], cells = 4 }
      time = { end = 1, steps = 400 })toml",
                 {"medium={" + medium + "}", std::string("initial.E=") + e})
        ->field(0)[0];
  };
  const double coupled = kTwoPi * 0.3 * std::sqrt(1 + 3.0 / 2);
  EXPECT_NEAR(
      field("epsilon=2, poles=[{strength=3, frequency=0.3, initial=0.5, initial_rate=0.7}]"),
      (0.5 / 2.5 * (1 - std::cos(coupled)) - 0.7 / coupled * std::sin(coupled)) / 2, 1e-9);
  EXPECT_NEAR(field("drude=[{frequency=0.3, initial_rate=0.7}]"),
              -0.7 * std::sin(kTwoPi * 0.3) / (kTwoPi * 0.3), 1e-9);
  EXPECT_NEAR(field("debye=[{strength=3, time=2, initial=0.5}]"), 0.5 / 4 * (1 - std::exp(-2.0)),
              1e-9);
  const double q = 100 * std::cos(kTwoPi * 0.3) + 50 / (kTwoPi * 0.3) * std::sin(kTwoPi * 0.3);
  EXPECT_NEAR(
      field("chi3=0.01, raman={fraction=0.3, frequency=0.3, initial=100, initial_rate=50}", "1e-5"),
      1e-5 * 1.3 / (1 + 0.003 * q), 1e-13);
}

TEST(PoleStarts, AnEquilibriumStaysAtTheFacesOfALayer) {
  const auto run =
      solve(kBench, {"grid={domain=[-1, 2], cells=120}", "source=[]", "initial.E=1", "time.end=1",
                     "layer=[{from=0.013, to=1.21, poles=[{strength=2, frequency=1, initial='0.013 "
                     "< x < 1.21 ? 2 : 0'}]}]"});
  EXPECT_LT(largest_difference(run->field(0), Values(120, 1)), 1e-13);
}

TEST(Sources, OneOnAWallWarns) {
  const Experiment start(make_case(kBench, {"grid={domain=[-0.7, 2], cells=120, boundary='pec'}"}),
                         cpu());
  EXPECT_TRUE(contains(start.plan().warnings.at(0), "shorts it"));
}

/// The equations conserve the energy exactly, so all of its error is the method's, and falls with
/// the step. Between walls, that also needs the right mirror images.
TEST(Raman, ConservesTheEnergyOfNoiseWithChi2) {
  for (const char* boundary : {"grid.boundary=periodic", "grid.boundary=pec"}) {
    const auto run = solve(R"toml(
      problem = "maxwell"
      units = "natural"
      method = "DOP853"
      grid = { domain = [0, 90], cells = 90 }
      medium = { chi2 = 0.05, chi3 = 0.1, raman = { fraction = 0.6, frequency = 0.2 } }
      layer = [{ from = 20.3, to = 55, chi3 = "0.2 + 0.1*sin(x)", raman = { fraction = 0.3, frequency = 0.1 }, poles = [{ strength = 1, frequency = 0.2 }] }]
      initial = { E = "sin(x*x)", H = "cos(2*x*x)" }
      time = { end = 30, steps = 1500 })toml",
                           {boundary});
    EXPECT_LT(std::abs(run->energy_error()), 1e-13) << boundary;
  }
}

TEST(RareTerms, EachKeepsTheEnergyBalance) {
  for (const char* keys :
       {"conductivity='2*x'", "debye=[{strength=2, time=0.3}, {strength=1, time=2}]", "chi2=0.02",
        "chi3=0.05, raman={fraction=0.5, frequency=0.2, damping=0.2, initial=1, initial_rate=1}",
        "chi3=0.05, raman={fraction=0.5, frequency=0.2, damping=0.2}, conductivity=1, "
        "poles=[{strength=1, frequency=2, damping=0.3}]"}) {
    const auto run =
        solve(kBench, {"grid={domain=[-1, 2], cells=400, boundary='absorbing'}", "method=RK547",
                       "time.end=7", fmt::format("layer=[{{from=0.01, to=0.9, {}}}]", keys)});
    EXPECT_LT(std::abs(imbalance(*run)), 1e-6) << keys;
  }
}

/// Steady waves in a medium that is nonlinear from x = 0 to 12. They set in over ten periods.
class SteadyWaves {
 public:
  SteadyWaves(const std::string& field, const std::string& linear, const std::string& nonlinear,
              double index = 1)
      : run_(solve(R"toml(
          problem = "maxwell"
          units = "natural"
          grid = { domain = [-1, 13], cells = 700, boundary = "absorbing", order = 8, absorber = 0 }
          probe = [{ name = "a", x = 3 }, { name = "b", x = 6 }, { name = "c", x = 11 }]
          time = { end = 100, steps = 4000 })toml",
                   {fmt::format("source=[{{x=-0.5, current='-{}*(1 + tanh(t/2 - 10))*({})'}}]",
                                index, field),
                    "medium={" + linear + "}", "layer=[{from=0, to=13, " + nonlinear + "}]"})),
        samples_(run_->simulation().take_probe_samples()) {}

  static constexpr double kPlaces[] = {3, 6, 11};

  /// The A of E = Re A exp(-2 pi i f t), over the last ten periods.
  [[nodiscard]] Complex amplitude(int probe, double frequency) const {
    Complex sum = 0;
    for (Index step = 3600; step < 4000; ++step)
      sum += samples_[6 * step + 2 * probe] *
             std::polar(2.0 / 400, kTwoPi * frequency * run_->plan().time(step));
    return sum;
  }

 private:
  std::unique_ptr<Experiment> run_;
  Values samples_;
};

TEST(Chi2, APhaseMatchedHarmonicGrowsWithDistance) {
  const SteadyWaves waves("cos(2*pi*t)", "", "chi2=1e-4");
  for (int probe = 0; probe < 3; ++probe)
    EXPECT_NEAR(
        std::abs(waves.amplitude(probe, 2)) / (1e-4 / 2 * kTwoPi * SteadyWaves::kPlaces[probe]), 1,
        1e-3);
}

/// The driven wave beats with a free one, whose size the continuity of E and H fixes.
TEST(Chi2, AMismatchedHarmonicHasMakersFringes) {
  const double n1 = std::sqrt(1 + 0.5 * 25 / 24);
  const double n2 = std::sqrt(1 + 0.5 * 25 / 21);
  const SteadyWaves waves("cos(2*pi*t)", "poles=[{strength=0.5, frequency=5}]", "chi2=1e-4", n1);
  const double driven = 1e-4 / 2 / (n2 * n2 - n1 * n1);
  for (int probe = 0; probe < 3; ++probe) {
    const double mismatch = 2 * kTwoPi * (n2 - n1) * SteadyWaves::kPlaces[probe];
    EXPECT_NEAR(std::abs(waves.amplitude(probe, 2)) / driven,
                std::abs(1.0 - std::polar((n1 + n2) / (2 * n2), mismatch)), 2e-3);
  }
}

/// Of the oscillator to E^2 at a frequency.
Complex raman_response(double f) { return 0.09 / Complex(0.09 - f * f, -0.2 * f); }
constexpr const char* kRamanKeys = "chi3=1e-4, raman={fraction=0.6, frequency=0.3, damping=0.2}";

TEST(Raman, SelfPhaseModulationHasTheNonlinearPhase) {
  const SteadyWaves linear("cos(2*pi*t)", "", "chi3=0");
  const SteadyWaves kerr("cos(2*pi*t)", "", "chi3=1e-4");
  const SteadyWaves raman("cos(2*pi*t)", "", kRamanKeys);
  const double per_epsilon = kTwoPi * 11 / 2;
  EXPECT_NEAR(std::arg(kerr.amplitude(2, 1) / linear.amplitude(2, 1)) / (1e-4 * per_epsilon), 0.75,
              1e-3);
  EXPECT_NEAR(std::arg(raman.amplitude(2, 1) / linear.amplitude(2, 1)) / (1e-4 * per_epsilon),
              0.4 * 0.75 + 0.6 * (0.5 + raman_response(2).real() / 4), 1e-3);
}

TEST(Raman, AStokesWaveGainsAndAnAntiStokesWaveLoses) {
  for (const double f : {0.7, 1.3}) {
    const SteadyWaves waves(fmt::format("cos(2*pi*t) + 0.01*cos(2*pi*{}*t)", f), "", kRamanKeys);
    const double imaginary_epsilon =
        1e-4 * 0.6 / 2 * (raman_response(f - 1) + raman_response(f + 1)).imag();
    EXPECT_NEAR(std::log(std::abs(waves.amplitude(2, f) / waves.amplitude(0, f))) /
                    (-kTwoPi * f * imaginary_epsilon / 2 * 8),
                1, 0.02)
        << f;
  }
}

TEST(OneWaySource, LaunchesAPulseInGlassAndSendsLittleBack) {
  const auto run = solve(R"toml(
    problem = "maxwell"
    units = "natural"
    grid = { domain = [-1, 1], cells = 80, boundary = "absorbing", order = 8, absorber = 0 }
    medium.poles = [{ strength = 1, frequency = 8 }]
    source = [{ x = 0.013, direction = "left", pulse = { wavelength = 1, duration = 4, amplitude = 3 } }]
    probe = [{ name = "ahead", x = -0.7 }, { name = "back", x = 0.7 }]
    time = { end = 34, steps = 3400 })toml");
  const Values samples = run->simulation().take_probe_samples();
  double ahead = 0;
  double back = 0;
  for (Index step = 0; step <= run->step(); ++step) {
    ahead = std::max(ahead, std::abs(samples[4 * step]));
    back = std::max(back, std::abs(samples[4 * step + 2]));
  }
  EXPECT_NEAR(ahead, 3, 0.005);
  EXPECT_LT(back, 1e-4);
}

TEST(RareTerms, BadSettingsAreRefused) {
  for (const auto& [setting, reason] : std::vector<std::pair<Overrides, std::string>>{
           {{"medium.conductivity=-1"}, "negative"},
           {{"medium.conductivity=x"}, "must not be negative"},
           {{"medium={chi3=-1, raman={fraction=0.2, frequency=1}}"}, "nowhere negative"},
           {{"medium={chi3='x', raman={fraction=0.2, frequency=1}}"}, "nowhere negative"},
           {{"medium={chi3=1, raman={fraction=18, frequency=1}}"}, "at most 1"},
           {{"source[0].direction=right", "medium.debye=[{strength=1, time=1}]"},
            "depends on the frequency"},
           {{"source[0].direction=right", "layer=[{from=-0.69, to=0, epsilon=2}]"},
            "move it from the face"}}) {
    Overrides overrides = setting;
    overrides.emplace_back("grid.cells=60");
    EXPECT_TRUE(contains(refusal([&] { solve(kBench, overrides); }), reason));
  }
}

}  // namespace
}  // namespace escrk::testing
