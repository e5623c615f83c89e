#pragma once

#include "benchmarks/race.hpp"
#include "host/study/workload.hpp"
#include "kernels/cpu/device.hpp"

namespace escrk::benchmarks {

/// A rival that steps a case of our own.
inline Rival ours(std::string name, const io::CaseFile& file, kernels::Device& device,
                  Index steps) {
  const auto run = std::make_shared<host::Experiment>(file, device);
  return {std::move(name), [=] {
            return static_cast<double>(run->problem().traits().cells * steps) / run->advance(steps);
          }};
}

void maxwell_against_integrators();
void maxwell_variants();
void maxwell_balance();
void maxwell_sizes();
void kerr_pulse_to_target();
void silica_slab_to_target();
void planes_and_volumes();
void oblique_wave_to_target();
void devices();
void scatterer_to_target();
void peridynamics();
void integrator();
void gpu();

}  // namespace escrk::benchmarks
