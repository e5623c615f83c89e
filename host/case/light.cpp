#include "host/case/light.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "solvers/features.hpp"
#include "solvers/maxwell/dispersion.hpp"

namespace escrk::host {
namespace {

struct Oscillation {
  double cycles = 0;  ///< per unit of the variable; 0 if the profile has none
  double peak = 0;    ///< where the profile is largest
};

/// By Parseval's theorem, the mean square of the angular frequency is that of f' over that of f.
/// Samples may be further apart than `resolved`, since each has its own derivative.
Oscillation oscillation_of(const solvers::Profile& f, solvers::Span over, double resolved) {
  if (f.constant) return {};
  const auto samples = static_cast<int>(std::clamp(over.length() / resolved, 1024.0, 65521.0));
  const double step = 1e-4 * std::min(resolved, over.length() / samples);
  double squares = 0;
  double slopes = 0;
  double largest = 0;
  Oscillation found;
  for (int i = 0; i < samples; ++i) {
    const double at = over.at((i + solvers::detail::kNearlyHalf) / samples);
    const double value = f(at);
    squares += value * value;
    slopes += std::pow((f(at + step) - value) / step, 2);
    if (std::abs(value) <= largest) continue;
    largest = std::abs(value);
    found.peak = at;
  }
  const double cycles = std::sqrt(slopes / squares) / (2 * std::numbers::pi);
  if (std::isfinite(cycles)) found.cycles = cycles;
  return found;
}

/// Solves f n(f) = c/wavelength, from the frequency in vacuum.
double frequency_of_wave(const solvers::maxwell::Setup& setup, const Oscillation& wave) {
  const solvers::maxwell::Material& material = material_at(setup, wave.peak);
  const double in_vacuum = setup.units.c * wave.cycles;
  double frequency = in_vacuum;
  for (int i = 0; i < 20; ++i)
    frequency = std::sqrt(frequency * in_vacuum /
                          std::abs(refractive_index(material, setup.units, wave.peak, frequency)));
  return frequency;
}

}  // namespace

double frequency_of(const solvers::Profile& signal, double end, double resolved) {
  return oscillation_of(signal, {0, end}, resolved).cycles;
}

std::vector<Light> find_light(const solvers::maxwell::Setup& setup) {
  const solvers::Grid& grid = setup.grid;
  std::vector<Light> found;
  for (std::size_t i = 0; i < setup.sources.size() && !setup.sources[i].is_magnetic; ++i) {
    const solvers::maxwell::Source& source = setup.sources[i];
    if (source.pulse) {
      found.push_back(
          {fmt::format("source[{}].pulse", i), source.pulse->frequency, source.pulse->bandwidth});
    } else {
      found.push_back({fmt::format("source[{}].current", i),
                       frequency_of(source.current, setup.end, grid.dx() / setup.units.c), 0});
    }
  }
  if (!setup.starts_from_data) {  // of which a rank has only its part
    const Oscillation wave = oscillation_of(setup.initial_e, {grid.left, grid.right}, grid.dx());
    if (wave.cycles > 0) found.push_back({"initial.E", frequency_of_wave(setup, wave), 0});
  }
  std::erase_if(found, [](const Light& light) { return !std::isnormal(light.frequency); });
  return found;
}

}  // namespace escrk::host
