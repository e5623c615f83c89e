#include "kernels/cuda/executor.cuh"
#include "solvers/systems/simulation.hpp"

namespace escrk::solvers::systems {

std::unique_ptr<Simulation> simulate_on_gpu(const Setup& setup, const Context& context, double dt) {
  return simulate_with(kernels::cuda::Executor(), setup, context, dt);
}

}  // namespace escrk::solvers::systems
