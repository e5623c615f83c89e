// The time to an error of 1% in two and three dimensions, on one thread.
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "benchmarks/peers/meep_yee.hpp"
#include "benchmarks/solvers/best_setting.hpp"
#include "benchmarks/suites.hpp"
#include "io/samples.hpp"
#include "solvers/yee/setup.hpp"

namespace escrk::benchmarks {
namespace {

constexpr double kOnePercent = 0.01;

/// With a step that is `share` of the limit.
io::CaseFile at_share(const std::string& text, double share, kernels::Device& device) {
  solvers::Communicator alone;
  io::CaseFile file(text, "bench");
  file.find("time.dt").set(share *
                           host::Case({text, "bench"}, device, alone).plan_steps().limit.largest);
  return file;
}

Outcome our_oblique_wave(const ObliqueWave& wave, int cells, double share,
                         kernels::Device& device) {
  const bool is_plane = wave.dimensions == 2;
  std::string text =
      fmt::format(R"toml(
    problem = "maxwell"
    units = "natural"
    grid = {{ domain = [[0, 1], [0, 1]{0}], cells = [{1}, {1}{2}] }}
    medium.chi3 = {3}
    time.end = {4}
  )toml",
                  is_plane ? "" : ", [0, 1]", cells, is_plane ? "" : fmt::format(", {}", cells),
                  ObliqueWave::kChi3, wave.end());
  const std::string phase = fmt::format("2*pi*({}*x + {}*y{})", wave.periods[0], wave.periods[1],
                                        is_plane ? "" : fmt::format(" + {}*z", wave.periods[2]));
  for (int component = 0; component < 6; ++component) {
    text += fmt::format("initial.{} = \"({})*cos({}) + ({})*sin({})\"\n",
                        solvers::yee::kComponentNames[component], wave.field(component, {}, 0),
                        phase, wave.field(component, {}, -wave.period() / 4), phase);
  }
  host::Experiment run(at_share(text, share, device), device);
  const double seconds = run.finish();
  const std::vector<double> ez = run.field(solvers::yee::kEz);
  Comparison comparison;
  for (int i = 0; i < cells * cells; ++i) {
    const auto [row, column] = std::div(i, cells);
    comparison.add(ez[is_plane ? i : i * cells],
                   wave.field(solvers::yee::kEz,
                              {1.0 * row / cells, 1.0 * column / cells, is_plane ? 0 : 0.5 / cells},
                              wave.end()));
  }
  return {seconds, comparison.error()};
}

Contender our_contender(const ObliqueWave& wave, kernels::Device& device) {
  return {"escrk",
          4,
          {1, 0.8, 0.6},
          [wave, &device](int cells, double share) {
            return our_oblique_wave(wave, cells, share, device);
          },
          wave.dimensions,
          1};
}

/// Light is slower than c in this medium, so Meep's limit is a little above the usual one.
double meeps_limit(int dimensions) { return 0.9999 * ObliqueWave::index() / std::sqrt(dimensions); }

Rival meep_on(const ObliqueWave& wave, const std::string& name, double courant, int cells) {
  return at_its_best(
      {name,
       2,
       {courant},
       [wave](int resolution, double step) { return meep_oblique_wave(wave, resolution, step); },
       2,
       2},
      kOnePercent, cells);
}

struct Traces {
  double seconds;
  std::vector<io::Samples> probes;
};

Traces our_scatterer(bool has_ez, int resolution, double share, kernels::Device& device) {
  std::string text = fmt::format(
      R"toml(
    problem = "maxwell"
    units = "natural"
    grid = {{ domain = [[-{0}, {0}], [-{1}, {1}]], cells = [{2}, {3}], boundary = "absorbing" }}
    object = [{{ shape = "cylinder", center = [0, 0], radius = {4}, epsilon = {5} }}]
    source = [{{ at = [{6}, 0], component = "{7}", current = "{8}" }}]
    time.end = {9}
  )toml",
      Scatterer::kHalfWidth, Scatterer::kHalfHeight, 2 * Scatterer::kHalfWidth * resolution,
      2 * Scatterer::kHalfHeight * resolution, Scatterer::kRadius, Scatterer::kEpsilon,
      Scatterer::kSourceX, has_ez ? "z" : "y", Scatterer::kCurrent, Scatterer::kEnd);
  for (const auto [x, y] : Scatterer::kProbes)
    text += fmt::format("[[probe]]\nname = \"{0} {1}\"\nat = [{0}, {1}]\n", x, y);
  host::Experiment run(at_share(text, share, device), device);
  run.simulation().sample_probes();
  Traces traces{run.finish(), std::vector<io::Samples>(Scatterer::kProbes.size())};
  const std::vector<double> samples = run.simulation().take_probe_samples();
  for (std::size_t i = 0; 3 * i < samples.size(); ++i) {
    io::Samples& trace = traces.probes[i % traces.probes.size()];
    trace.x.push_back(run.plan().time(std::ssize(trace.x)));
    trace.y.push_back(samples[3 * i + (has_ez ? 0 : 1)]);
  }
  return traces;
}

}  // namespace

void oblique_wave_to_target() {
  if (!has_meep()) return fmt::print("  Meep is not installed\n");
  const auto device = kernels::cpu::open_device(1);
  fmt::print("\nThe best settings for 20 wavelengths of oblique travel, in cells a side\n");
  const ObliqueWave wave{2, {6, 2, 0}};
  race_to("At 18 degrees to an axis, to 1%",
          {at_its_best(our_contender(wave, *device), kOnePercent, 100),
           meep_on(wave, "Meep", meeps_limit(2), 500),
           meep_on(wave, "Meep at its default step", 0.5, 680)},
          3);
  // There, and at its limit, Yee's scheme has no dispersion error.
  const ObliqueWave diagonal{2, {4, 4, 0}};
  race_to("Along the diagonal, to 1%",
          {at_its_best(our_contender(diagonal, *device), kOnePercent, 70),
           meep_on(diagonal, "Meep", meeps_limit(2), 70)},
          3);

  const ObliqueWave volume{3, {3, 1, 1}};
  const Rival ours = at_its_best(our_contender(volume, *device), kOnePercent, 50);
  constexpr int kMeepCells = 80;
  const Outcome coarse = meep_oblique_wave(volume, kMeepCells, meeps_limit(3));
  const double finer = std::sqrt(coarse.error / kOnePercent);
  fmt::print("  Meep: error {:.2e} at resolution {}, so it would need {:.0f}\n", coarse.error,
             kMeepCells, finer * kMeepCells);
  race_to("In three dimensions, to 1%",
          {ours, {"Meep, extrapolated", [&] { return 1 / (coarse.seconds * std::pow(finer, 4)); }}},
          1);
}

void scatterer_to_target() {
  if (!has_meep()) return fmt::print("  Meep is not installed\n");
  const auto device = kernels::cpu::open_device(1);
  for (const bool has_ez : {true, false}) {
    Scatterer scatterer{has_ez};
    for (const io::Samples& trace : our_scatterer(has_ez, 64, 0.8, *device).probes)
      scatterer.traces.emplace_back(trace);
    const auto ours = [&](int resolution, double share) {
      const Traces traces = our_scatterer(has_ez, resolution, share, *device);
      Comparison comparison;
      for (std::size_t probe = 0; probe < traces.probes.size(); ++probe) {
        const auto& [times, values] = traces.probes[probe];
        for (std::size_t i = 0; i < times.size(); ++i)
          comparison.add(values[i], scatterer.traces[probe](times[i]));
      }
      return Outcome{traces.seconds, comparison.error()};
    };
    const auto meep = [&](int resolution, double courant) {
      return meep_scatterer(scatterer, resolution, courant);
    };
    fmt::print("\nThe best settings for the cylinder, in cells per wavelength\n");
    race_to(fmt::format("A cylinder ten wavelengths wide, with {}, to 1%", has_ez ? "Ez" : "Hz"),
            {at_its_best({"escrk", 4, {1, 0.8}, ours, 2, 1}, kOnePercent, 20),
             at_its_best({"Meep", 2, {0.707}, meep, 2, 2}, kOnePercent, 60)},
            1);
  }
}

}  // namespace escrk::benchmarks
