// Products with the peridynamic stiffness matrix.
#pragma once

#include "kernels/cuda/executor.cuh"
#include "kernels/peridynamics/banded_operator.hpp"
#include "kernels/peridynamics/matrix_operators.hpp"

namespace escrk::kernels::cuda {

using peridynamics::kTile;

inline constexpr int kTileWarps = 8;
static_assert(kTileWarps * kWarp == 2 * kTile, "one thread sums each column for each vector");

/// A block takes one tile, and a warp whole rows of it. Each entry, loaded once, serves four
/// products: with both vectors, as it stands and transposed.
template <class Real>
__global__ void __launch_bounds__(kTileWarps* kWarp)
    tile_product_kernel(peridynamics::TileProduct<Real> product) {
  constexpr int kColumns = kTile / kWarp;
  const int thread = static_cast<int>(threadIdx.x);
  const int warp = thread / kWarp;
  const int lane = thread % kWarp;
  const peridynamics::TilePlace place = peridynamics::tile_place(blockIdx.x);
  const Real* tile = product.matrix + Index{blockIdx.x} * kTile * kTile;

  Real x_column[2][kColumns];
  Real transposed[2][kColumns] = {};
  ESCRK_UNROLL
  for (int j = 0; j < 2 * kColumns; ++j) {
    x_column[j % 2][j / 2] = product.x[j % 2][place.column * kTile + j / 2 * kWarp + lane];
  }

  ESCRK_UNROLL
  for (int turn = 0; turn < kTile / kTileWarps; ++turn) {
    const int row = turn * kTileWarps + warp;
    Real entries[kColumns];
    ESCRK_UNROLL
    for (int j = 0; j < kColumns; ++j) entries[j] = __ldg(tile + row * kTile + j * kWarp + lane);
    ESCRK_UNROLL
    for (int vector = 0; vector < 2; ++vector) {
      const Real x_row = product.x[vector][place.row * kTile + row];
      Real sum = 0;
      ESCRK_UNROLL
      for (int j = 0; j < kColumns; ++j) {
        sum = mul_add(entries[j], x_column[vector][j], sum);
        transposed[vector][j] = mul_add(entries[j], x_row, transposed[vector][j]);
      }
      ESCRK_UNROLL
      for (int distance = kWarp / 2; distance > 0; distance /= 2)
        sum += __shfl_down_sync(~0U, sum, distance);
      if (lane == 0) product.partial(place.row, place.column, vector)[row] = sum;
    }
  }
  if (place.row == place.column) return;

  Real* shares = static_cast<Real*>(dynamic_shared_memory());  // [warp][vector][column]
  ESCRK_UNROLL
  for (int j = 0; j < 2 * kColumns; ++j) {
    shares[(warp * 2 + j % 2) * kTile + j / 2 * kWarp + lane] = transposed[j % 2][j / 2];
  }
  __syncthreads();
  Real sum = 0;
  for (int other = 0; other < kTileWarps; ++other) sum += shares[other * 2 * kTile + thread];
  product.partial(place.column, place.row, thread / kTile)[thread % kTile] = sum;
}

/// A thread per cell. Neighbouring threads read neighbouring values at every bond length.
template <class Real>
struct BandRow {
  peridynamics::Band<Real> band;
  peridynamics::Pass<Real> pass;

  ESCRK_POINTWISE void operator()(Index i) const {
    const Real* second = pass.x[1] ? pass.x[1] : pass.x[0];
    Real sums[2] = {};
    const auto add = [&](Index j, Real weight) {
      sums[0] = band.add_bond(sums[0], weight, pass.x[0][i], pass.x[0][j]);
      sums[1] = band.add_bond(sums[1], weight, second[i], second[j]);
    };
    for (Index length = 1; length <= band.reach; ++length) {
      const bool right_inside = i + length < band.cells;
      const Index right = right_inside ? i + length : i + length - band.cells;
      const Index left = i >= length ? i - length : i - length + band.cells;
      if (band.periodic || right_inside) add(right, *band.weight(i, length));
      if (band.periodic || i >= length) add(left, *band.weight(left, length));
    }
    pass(i, sums[0], sums[1]);
  }
};

struct BondProducts {
  template <class Real>
  static void multiply_tiles(const Executor& /*executor*/,
                             const peridynamics::TileProduct<Real>& product) {
    launch(tile_product_kernel<Real>,
           {peridynamics::triangle(product.side), kTileWarps * kWarp,
            sizeof(Real) * kTileWarps * 2 * kTile},
           product);
  }

  template <class Real>
  static void multiply_band(const Executor& executor, const peridynamics::Band<Real>& band,
                            const peridynamics::Pass<Real>& pass) {
    executor.for_each(band.cells, BandRow<Real>{band, pass});
  }
};

}  // namespace escrk::kernels::cuda
