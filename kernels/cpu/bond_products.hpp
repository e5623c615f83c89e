// Vectorised products with the peridynamic stiffness matrix.
#pragma once

#include "kernels/cpu/executor.hpp"
#include "kernels/peridynamics/banded_operator.hpp"
#include "kernels/peridynamics/matrix_operators.hpp"

namespace escrk::kernels::cpu {

/// The cells of one task of a banded product.
inline constexpr Index kBandRun = 512;

struct BondProducts {
  static void multiply_tiles(const Executor& executor,
                             const peridynamics::TileProduct<float>& product);
  static void multiply_tiles(const Executor& executor,
                             const peridynamics::TileProduct<double>& product);
  static void multiply_band(const Executor& executor, const peridynamics::Band<float>& band,
                            const peridynamics::Pass<float>& pass);
  static void multiply_band(const Executor& executor, const peridynamics::Band<double>& band,
                            const peridynamics::Pass<double>& pass);
};

}  // namespace escrk::kernels::cpu
