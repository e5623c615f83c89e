// Runs the suites named on the command line, or all of them.
#include "benchmarks/suites.hpp"

int main(int count, char** arguments) {
  using namespace escrk::benchmarks;  // NOLINT(google-build-using-namespace)
  const std::vector<std::pair<std::string, void (*)()>> suites{
      {"maxwell", maxwell_against_integrators},
      {"variants", maxwell_variants},
      {"balance", maxwell_balance},
      {"sizes", maxwell_sizes},
      {"meep", kerr_pulse_to_target},
      {"slab", silica_slab_to_target},
      {"dimensions", planes_and_volumes},
      {"oblique", oblique_wave_to_target},
      {"devices", devices},
      {"scatterer", scatterer_to_target},
      {"peridynamics", peridynamics},
      {"integrator", integrator},
      {"gpu", gpu}};
  const std::vector<std::string> asked(arguments + 1, arguments + count);
  try {
    fmt::print("{}\n", escrk::kernels::cpu::open_device(1)->hardware());
    int found = 0;
    for (const auto& [name, run] : suites) {
      if (!asked.empty() && std::find(asked.begin(), asked.end(), name) == asked.end()) continue;
      run();
      ++found;
    }
    if (found < std::ssize(asked))
      throw std::invalid_argument(
          "the suites are maxwell, variants, balance, sizes, meep, slab, dimensions, oblique, "
          "devices, scatterer, peridynamics, "
          "integrator and gpu");
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
