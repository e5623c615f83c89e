// Products with the peridynamic stiffness matrix.
#pragma once

#include "kernels/cuda/band_product.cuh"
#include "kernels/cuda/executor.cuh"
#include "kernels/peridynamics/matrix_operators.hpp"

namespace escrk::kernels::cuda {

using peridynamics::kTile;

inline constexpr int kTileWarps = 8;
static_assert(kTileWarps * kWarp == 2 * kTile, "one thread sums each column for each vector");

/// A block takes one tile, and a warp whole rows of it. Each entry, loaded once, serves four
/// products: with both vectors, as it stands and transposed.
template <class Real, bool kFromDifferences = false>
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
        const Real elongation = x_column[vector][j] - x_row;
        sum = mul_add(entries[j], kFromDifferences ? elongation : x_column[vector][j], sum);
        transposed[vector][j] =
            mul_add(entries[j], kFromDifferences ? -elongation : x_row, transposed[vector][j]);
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

struct BondProducts {
  template <class Real>
  static void multiply_tiles(const Executor& /*executor*/,
                             const peridynamics::TileProduct<Real>& product) {
    constexpr bool kSingle = sizeof(Real) == 4;
    launch(
        product.from_differences ? tile_product_kernel<Real, kSingle> : tile_product_kernel<Real>,
        {peridynamics::triangle(product.side), kTileWarps * kWarp,
         sizeof(Real) * kTileWarps * 2 * kTile},
        product);
  }

  template <class Real>
  static void multiply_band(const Executor& /*executor*/, const peridynamics::Band<Real>& band,
                            const peridynamics::Pass<Real>& pass) {
    if (band.per_length > INT32_MAX)
      throw std::runtime_error("CUDA: too many cells in a graded bar");
    const BandBlock block = band_block(band.cells, band.reach);
    const int threads = block.cells * block.slices;
    launch(band_product_kernel<Real>,
           {divide_up(band.cells, block.cells), threads, 2 * sizeof(Real) * threads}, band, pass,
           block);
  }
};

}  // namespace escrk::kernels::cuda
