// The product with the bonds inside the horizon.
#pragma once

#include "kernels/cuda/runtime.cuh"
#include "kernels/peridynamics/banded_operator.hpp"

namespace escrk::kernels::cuda {

inline constexpr int kMostBandThreads = 512;
/// The bonds in one pass of the inner loop.
inline constexpr int kBondsPerPass = 8;

/// A block takes `cells` cells. Each has `slices` threads, which share its bonds by length.
struct BandBlock {
  int cells;
  int slices;
};

/// Slices until the largest GPUs are full, or a slice would hold less than a pass of bonds on each
/// side. It ignores the GPU at hand, so that all give the same bits.
inline BandBlock band_block(Index cells, Index reach) {
  constexpr Index kThreadsToFill = Index{1} << 18;  // 128 multiprocessors of 2048 threads
  int slices = 1;
  while (slices * kWarp < kMostBandThreads && cells * slices < kThreadsToFill &&
         2 * slices * kBondsPerPass <= reach) {
    slices *= 2;
  }
  return {slices == 1 ? 2 * kWarp : kWarp, slices};
}

/// Bonds from one cell to `count` consecutive cells, or to their mirror images.
template <class Real>
struct BondRun {
  Index partner;       ///< the first of them
  const Real* weight;  ///< of the bond to it
  int stride;          ///< from one weight to the next
  Index count;
  bool mirrored;
};

/// The bonds of cell i with lengths from `shortest` to `longest` make four runs: to the right and
/// to the left (bit 0 of `which`), and inside the bar and beyond its end (bit 1).
template <class Real>
ESCRK_ON_GPU BondRun<Real> bond_run(const peridynamics::Band<Real>& band, Index i, Index shortest,
                                    Index longest, int which) {
  using peridynamics::End;
  const bool leftward = which % 2 == 1;
  const bool beyond = which >= 2;
  const End end = leftward ? band.ends.left : band.ends.right;
  const Index room = leftward ? i : band.cells - 1 - i;
  const Index from = beyond ? greater(shortest, room + 1) : shortest;
  const Index to = beyond ? longest : lesser(longest, room);
  if (to < from || (beyond && end == End::free)) return {};

  const bool mirrored = beyond && end == End::fixed;
  const bool lengthens = leftward == mirrored;
  const Index length = lengthens ? from : to;
  const Index far = leftward ? i - length : i + length;
  const Index across = leftward ? -band.cells : band.cells;
  const Index partner = mirrored ? band.cells + across - 1 - far : far - (beyond ? across : 0);
  const Index left = leftward ? (mirrored ? far : partner) : i;
  const auto stride = static_cast<int>(band.per_length - (leftward ? band.per_cell : 0));
  return {partner, band.weight(left, length), lengthens ? stride : -stride, to - from + 1,
          mirrored};
}

/// Adds a run to cell i's sums for both vectors. The partners lie at constant offsets, so a bond
/// costs three loads, four arithmetic instructions and the address of its weight.
template <class Real>
ESCRK_ON_GPU void add_run(const BondRun<Real>& run, const Real* const (&x)[2], Index i,
                          Real (&sums)[2]) {
  using Band = peridynamics::Band<Real>;
  const Real sign = run.mirrored ? -1 : 1;  // w (x_i + x_j) = -w (-x_i - x_j)
  const Real own[2] = {sign * x[0][i], sign * x[1][i]};
  const Real* partners[2] = {x[0] + run.partner, x[1] + run.partner};
  const Real* weight = run.weight;
  Real first = 0;
  Real second = 0;
  const auto add = [&](int count) {
    ESCRK_UNROLL
    for (int bond = 0; bond < count; ++bond) {
      const Real w = __ldg(weight + Index{bond} * run.stride);
      first = Band::add_bond(first, w, own[0], __ldg(partners[0]++));
      second = Band::add_bond(second, w, own[1], __ldg(partners[1]++));
    }
    weight += Index{count} * run.stride;
  };
#pragma unroll 1
  for (auto passes = static_cast<unsigned>(run.count / kBondsPerPass); passes > 0; --passes)
    add(kBondsPerPass);
#pragma unroll 1
  for (auto rest = static_cast<unsigned>(run.count % kBondsPerPass); rest > 0; --rest) add(1);
  sums[0] = mul_add(sign, first, sums[0]);
  sums[1] = mul_add(sign, second, sums[1]);
}

/// The threads of a warp take neighbouring cells, and so read neighbouring values.
template <class Real>
__global__ void __launch_bounds__(kMostBandThreads)
    band_product_kernel(peridynamics::Band<Real> band, peridynamics::Pass<Real> pass,
                        BandBlock block) {
  const int thread = static_cast<int>(threadIdx.x);
  const int slice = thread / block.cells;
  const Index i = Index{blockIdx.x} * block.cells + thread % block.cells;
  const Real* const x[2] = {pass.x[0], pass.x[1] ? pass.x[1] : pass.x[0]};
  Real sums[2] = {};
  if (i < band.cells) {
    const Index share = divide_up(band.reach, block.slices);
    const Index longest = lesser((slice + 1) * share, band.reach);
    const int runs = i < longest || i + longest >= band.cells ? 4 : 2;
#pragma unroll 1
    for (int which = 0; which < runs; ++which)
      add_run(bond_run(band, i, slice * share + 1, longest, which), x, i, sums);
  }

  Real* shares = static_cast<Real*>(dynamic_shared_memory());  // [vector][slice][cell]
  const int threads = block.cells * block.slices;
  shares[thread] = sums[0];
  shares[threads + thread] = sums[1];
  __syncthreads();
  if (slice > 0 || i >= band.cells) return;
#pragma unroll 1
  for (int other = thread + block.cells; other < threads; other += block.cells) {
    sums[0] += shares[other];
    sums[1] += shares[threads + other];
  }
  pass(i, sums[0], sums[1]);
}

}  // namespace escrk::kernels::cuda
