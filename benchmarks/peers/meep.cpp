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

}  // namespace

std::optional<MeepResult> run_meep(int cells_per_metre, double courant,
                                   const std::function<double(double)>& reference) {
  meep::verbosity = 0;
  const int steps = static_cast<int>(std::ceil(3 * cells_per_metre / courant));
  cell_size = 1.0 / cells_per_metre;
  step_size = 3.0 / steps;

  // One real polarisation in one dimension. The pulse never reaches the ends, so they are metal,
  // which costs the least.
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

  double errors = 0;
  double squares = 0;
  for (int node = 1; node < 10 * cells_per_metre; ++node) {
    const double expected = reference(node * cell_size - 5);
    errors +=
        std::pow(fields.get_field(meep::Ex, meep::vec(node * cell_size)).real() - expected, 2);
    squares += expected * expected;
  }
  return MeepResult{seconds, std::sqrt(errors / squares)};
}

}  // namespace escrk::benchmarks
#else
std::optional<escrk::benchmarks::MeepResult> escrk::benchmarks::run_meep(
    int, double, const std::function<double(double)>&) {
  return std::nullopt;
}
#endif
