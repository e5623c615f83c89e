#include "benchmarks/peers/meep_yee.hpp"

#ifdef ESCRK_HAS_MEEP
#include <algorithm>
#include <complex>
#include <meep.hpp>
#include <memory>

#include "kernels/stopwatch.hpp"

namespace escrk::benchmarks {
namespace {

double one(const meep::vec& /*at*/) { return 1; }

meep::grid_volume unit_grid(int dimensions, int cells) {
  return dimensions == 2 ? meep::vol2d(1, 1, cells) : meep::vol3d(1, 1, 1, cells);
}

void initialise(meep::fields& fields, meep::component component,
                const std::function<double(const ObliqueWave::Vector&)>& value) {
  static const std::function<double(const ObliqueWave::Vector&)>*
      current;  // Meep's callbacks take no context
  current = &value;
  fields.initialize_field(component, [](const meep::vec& at) {
    return std::complex<double>((*current)({at.x(), at.y(), at.dim == meep::D3 ? at.z() : 0}));
  });
  current = nullptr;
}

double seconds_for(meep::fields& fields, int steps) {
  const Stopwatch watch;
  for (int step = 0; step < steps; ++step) fields.step();
  return watch.seconds();
}

}  // namespace

std::function<double()> meep_throughput(int dimensions, int cells, bool has_ez, int steps) {
  meep::verbosity = 0;
  const auto medium = std::make_shared<meep::structure>(unit_grid(dimensions, cells), one);
  medium->set_chi3([](const meep::vec&) { return 1e-3; });
  const auto fields = std::make_shared<meep::fields>(medium.get());
  fields->use_real_fields();
  fields->require_component(has_ez ? meep::Ez : meep::Hz);
  initialise(*fields, has_ez ? meep::Dz : meep::Bz, [](const ObliqueWave::Vector& at) {
    return std::sin(2 * std::numbers::pi * at[0]) * std::sin(2 * std::numbers::pi * at[1]);
  });
  return [=, kept = medium] {
    return std::pow(cells, dimensions) * steps / seconds_for(*fields, steps);
  };
}

Outcome meep_oblique_wave(const ObliqueWave& wave, int cells, double courant) {
  meep::verbosity = 0;
  const int steps = static_cast<int>(std::ceil(wave.end() * cells / courant));
  const double dt = wave.end() / steps;
  const meep::grid_volume grid = unit_grid(wave.dimensions, cells);
  meep::structure medium(grid, one, meep::no_pml(), meep::identity(), 1, dt * cells);
  medium.set_chi3([](const meep::vec&) { return ObliqueWave::kChi3; });
  meep::fields fields(&medium);
  fields.use_bloch(meep::zero_vec(grid.dim));
  fields.use_real_fields();
  fields.require_component(meep::Ez);
  fields.require_component(meep::Hz);
  constexpr meep::component kStepped[] = {meep::Dx, meep::Dy, meep::Dz,
                                          meep::Bx, meep::By, meep::Bz};
  for (int component = 0; component < 6; ++component) {  // B lags by half a step
    initialise(fields, kStepped[component], [&](const ObliqueWave::Vector& at) {
      return component < 3 ? (1 + ObliqueWave::kChi3) * wave.field(component, at, 0)
                           : wave.field(component, at, -dt / 2);
    });
  }
  const double seconds = seconds_for(fields, steps);

  Comparison comparison;
  const double z = wave.dimensions == 3 ? 0.5 / cells : 0;
  for (int i = 0; i < cells * cells; ++i) {
    const auto [row, column] = std::div(i, cells);
    const ObliqueWave::Vector at{1.0 * row / cells, 1.0 * column / cells, z};
    const meep::vec place =
        wave.dimensions == 3 ? meep::vec(at[0], at[1], z) : meep::vec(at[0], at[1]);
    comparison.add(fields.get_field(meep::Ez, place).real(), wave.field(2, at, wave.end()));
  }
  return {seconds, comparison.error()};
}

Outcome meep_scatterer(const Scatterer& scatterer, int cells_per_wavelength, double courant) {
  meep::verbosity = 0;
  constexpr int kAbsorberCells = 16;
  const double absorber = 1.0 * kAbsorberCells / cells_per_wavelength;
  meep::grid_volume grid =
      meep::vol2d(2 * (Scatterer::kHalfWidth + absorber), 2 * (Scatterer::kHalfHeight + absorber),
                  cells_per_wavelength);
  grid.center_origin();
  const auto epsilon = [](const meep::vec& at) {
    return std::hypot(at.x(), at.y()) < Scatterer::kRadius ? Scatterer::kEpsilon : 1;
  };
  constexpr bool kSmooths = true;
  meep::structure cylinder(grid, +epsilon, meep::pml(absorber), meep::identity(), 1, courant,
                           kSmooths, 1e-4, 10000);
  meep::fields fields(&cylinder);
  fields.use_real_fields();
  meep::custom_src_time current(
      [](double t, void*) { return std::complex<double>(Scatterer::current(t)); }, nullptr, 0, 8);
  current.is_integrated = false;
  const meep::component component = scatterer.has_ez ? meep::Ez : meep::Ey;
  fields.add_point_source(component, current, meep::vec(Scatterer::kSourceX, 0));

  Comparison comparison;
  double seconds = 0;
  const int steps_per_sample = std::max(1, static_cast<int>(0.05 / fields.dt));
  while (fields.time() + steps_per_sample * fields.dt < Scatterer::kEnd) {
    seconds += seconds_for(fields, steps_per_sample);
    for (std::size_t probe = 0; probe < Scatterer::kProbes.size(); ++probe) {
      const auto [x, y] = Scatterer::kProbes[probe];
      comparison.add(fields.get_field(component, meep::vec(x, y)).real(),
                     scatterer.traces[probe](fields.time()));
    }
  }
  return {seconds, comparison.error()};
}

}  // namespace escrk::benchmarks
#else
#include <stdexcept>

namespace escrk::benchmarks {

std::function<double()> meep_throughput(int /*dimensions*/, int /*cells*/, bool /*has_ez*/,
                                        int /*steps*/) {
  throw std::logic_error("Meep is not installed");
}

Outcome meep_oblique_wave(const ObliqueWave& /*wave*/, int /*cells*/, double /*courant*/) {
  throw std::logic_error("Meep is not installed");
}

Outcome meep_scatterer(const Scatterer& /*scatterer*/, int /*cells_per_wavelength*/,
                       double /*courant*/) {
  throw std::logic_error("Meep is not installed");
}

}  // namespace escrk::benchmarks
#endif
