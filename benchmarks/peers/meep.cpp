#include "benchmarks/peers/meep.hpp"

#ifdef ESCRK_HAS_MEEP
#include <meep.hpp>
#include <numbers>

#include "kernels/stopwatch.hpp"

namespace escrk::benchmarks {
namespace {

constexpr double kChi3 = 1e-4;
double cell_size = 0;  // Meep's callbacks take no context
double step_size = 0;

double pulse(double z) {
  return std::exp(-10 * (z - 5) * (z - 5)) * std::sin(2 * std::numbers::pi * (z - 5) / 0.2);
}

std::complex<double> initial_d(const meep::vec& at) {
  return pulse(at.z()) + kChi3 * std::pow(pulse(at.z()), 3);
}

/// B lags by half a step, and passes through zero at t = 0.
std::complex<double> initial_b(const meep::vec& at) {
  return step_size / 2 * (pulse(at.z() + cell_size / 2) - pulse(at.z() - cell_size / 2)) /
         cell_size;
}

/// Meep averages neither poles nor chi3. Faces midway between its nodes keep it of second order.
double in_slab(const meep::vec& at) {
  return at.z() > 1.1 + cell_size / 2 && at.z() < 11.1 + cell_size / 2 ? 1 : 0;
}

double pole_strength = 0;
double pole_profile(const meep::vec& at) { return pole_strength * in_slab(at); }

}  // namespace

bool has_meep() { return true; }

Outcome meep_kerr_pulse(int cells_per_metre, double courant, const Reference& reference) {
  meep::verbosity = 0;
  const int steps = static_cast<int>(std::ceil(3 * cells_per_metre / courant));
  cell_size = 1.0 / cells_per_metre;
  step_size = 3.0 / steps;

  // The pulse never reaches the ends, so they are metal, which costs the least.
  const meep::grid_volume grid = meep::vol1d(10, cells_per_metre);
  meep::structure vacuum(
      grid, [](const meep::vec&) { return 1.0; }, meep::no_pml(), meep::identity(), 1,
      step_size / cell_size);
  vacuum.set_chi3([](const meep::vec&) { return kChi3; });
  meep::fields fields(&vacuum);
  fields.use_real_fields();
  fields.require_component(meep::Ex);
  fields.initialize_field(meep::Dx, initial_d);
  fields.initialize_field(meep::By, initial_b);

  const Stopwatch watch;
  for (int step = 0; step < steps; ++step) fields.step();
  const double seconds = watch.seconds();

  Comparison comparison;
  for (int node = 1; node < 10 * cells_per_metre; ++node) {
    comparison.add(fields.get_field(meep::Ex, meep::vec(node * cell_size)).real(),
                   reference(node * cell_size - 5));
  }
  return {seconds, comparison.error()};
}

Outcome meep_silica_slab(int cells_per_micron, double courant, const Reference& reference) {
  meep::verbosity = 0;
  cell_size = 1.0 / cells_per_micron;
  meep::structure slab(
      meep::vol1d(12.2, cells_per_micron), [](const meep::vec&) { return 1.0; }, meep::pml(0.5),
      meep::identity(), 1, courant);
  slab.set_chi3([](const meep::vec& at) { return 8e-4 * in_slab(at); });
  for (const auto& [strength, wavelength] :
       {std::pair{0.6961663, 0.0684043}, {0.4079426, 0.1162414}, {0.8974794, 9.896161}}) {
    pole_strength = strength;
    slab.add_susceptibility(pole_profile, meep::E_stuff,
                            meep::lorentzian_susceptibility(1 / wavelength, 0));
  }
  meep::fields fields(&slab);
  fields.use_real_fields();
  fields.add_point_source(meep::Ex, meep::gaussian_src_time(1.25, 0.9, 0, 12.6), meep::vec(0.6), 2);

  Comparison comparison;
  double seconds = 0;
  const int steps_per_sample = std::max(1, static_cast<int>(0.02 / fields.dt));
  while (fields.time() + steps_per_sample * fields.dt < 29) {
    const Stopwatch watch;
    for (int step = 0; step < steps_per_sample; ++step) fields.step();
    seconds += watch.seconds();
    const double found = fields.get_field(meep::Ex, meep::vec(11.6)).real();
    if (!(std::abs(found) < 10)) return {seconds, HUGE_VAL};  // before Meep aborts
    comparison.add(found, reference(fields.time()));
  }
  return {seconds, comparison.error()};
}

}  // namespace escrk::benchmarks
#else
#include <stdexcept>

namespace escrk::benchmarks {

bool has_meep() { return false; }

Outcome meep_kerr_pulse(int /*cells_per_metre*/, double /*courant*/,
                        const Reference& /*reference*/) {
  throw std::logic_error("Meep is not installed");
}

Outcome meep_silica_slab(int cells_per_micron, double courant, const Reference& reference) {
  return meep_kerr_pulse(cells_per_micron, courant, reference);
}

}  // namespace escrk::benchmarks
#endif
