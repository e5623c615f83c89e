#include "kernels/cpu/bond_products.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/cpu/bond_products.cpp"
#include <hwy/cache_control.h>
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace escrk::kernels::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using peridynamics::Band;
using peridynamics::End;
using peridynamics::kTile;
using peridynamics::Pass;
using peridynamics::TileProduct;

/// Each entry, loaded once, serves four products: with both vectors, as it stands and transposed.
template <bool kFromDifferences, class Real>
void multiply_tile(const TileProduct<Real>& product, Index index) {
  const hn::ScalableTag<Real> tag;
  using V = hn::Vec<decltype(tag)>;
  constexpr int kLanes = sizeof(V) / sizeof(Real);
  // Rows from different quarters of the tile make four streams for the hardware to prefetch.
  constexpr int kStreams = 4;
  constexpr int kQuarter = kTile / kStreams;

  const auto [tile_row, tile_column] = peridynamics::tile_place(index);
  const Real* tile = product.matrix + index * kTile * kTile;
  HWY_ALIGN Real transposed[2][kTile] = {};

  for (int row = 0; row < kQuarter; ++row) {
    V sums[kStreams][2];
    V x_row[kStreams][2];
    for (int stream = 0; stream < kStreams; ++stream) {
      for (int vector = 0; vector < 2; ++vector) {
        sums[stream][vector] = hn::Zero(tag);
        x_row[stream][vector] =
            hn::Set(tag, product.x[vector][tile_row * kTile + stream * kQuarter + row]);
      }
    }
    for (int column = 0; column < kTile; column += kLanes) {
      V entries[kStreams];
      for (int stream = 0; stream < kStreams; ++stream) {
        const Real* at = tile + (stream * kQuarter + row) * kTile + column;
        entries[stream] = hn::Load(tag, at);
        hwy::Prefetch(at + kTile);
      }
      for (int vector = 0; vector < 2; ++vector) {
        const V x_column = hn::Load(tag, product.x[vector] + tile_column * kTile + column);
        V mirror = hn::Load(tag, transposed[vector] + column);
        for (int stream = 0; stream < kStreams; ++stream) {
          V& sum = sums[stream][vector];
          if constexpr (kFromDifferences) {
            const V elongation = hn::Sub(x_column, x_row[stream][vector]);
            sum = hn::MulAdd(entries[stream], elongation, sum);
            mirror = hn::NegMulAdd(entries[stream], elongation, mirror);
          } else {
            sum = hn::MulAdd(entries[stream], x_column, sum);
            mirror = hn::MulAdd(entries[stream], x_row[stream][vector], mirror);
          }
        }
        hn::Store(mirror, tag, transposed[vector] + column);
      }
    }
    for (int stream = 0; stream < kStreams; ++stream) {
      for (int vector = 0; vector < 2; ++vector) {
        product.partial(tile_row, tile_column, vector)[stream * kQuarter + row] =
            hn::GetLane(hn::SumOfLanes(tag, sums[stream][vector]));
      }
    }
  }
  if (tile_row == tile_column) return;
  for (int vector = 0; vector < 2; ++vector) {
    std::copy_n(transposed[vector], kTile, product.partial(tile_column, tile_row, vector));
  }
}

/// Adds to `count` cells their bonds to the cells `shift` away. `weight` is that of the first,
/// and moves along with the cell unless the bar is uniform.
template <class Real>
HWY_INLINE void add_bonds(Real* HWY_RESTRICT sums, const Real* x, Index shift, const Real* weight,
                          bool uniform, Index count) {
  if (uniform) {
    const Real w = *weight;
    for (Index i = 0; i < count; ++i)
      sums[i] = Band<Real>::add_bond(sums[i], w, x[i], x[i + shift]);
  } else {
    for (Index i = 0; i < count; ++i) {
      sums[i] = Band<Real>::add_bond(sums[i], weight[i], x[i], x[i + shift]);
    }
  }
}

/// Adds to cells [first, last) their bonds of one length across the fixed ends.
template <class Real>
HWY_INLINE void add_mirrored_bonds(Real* HWY_RESTRICT sums, const Real* x, const Band<Real>& band,
                                   Index length, Index first, Index last) {
  const auto add = [&](Index i, Index left, Index image) {
    sums[i - first] = band.add_bond(sums[i - first], *band.weight(left, length), x[i], -x[image]);
  };
  if (band.ends.left == End::fixed) {
    for (Index i = first; i < std::min(last, length); ++i) add(i, i - length, length - 1 - i);
  }
  if (band.ends.right == End::fixed) {
    for (Index i = std::max(first, band.cells - length); i < last; ++i)
      add(i, i, 2 * band.cells - 1 - i - length);
  }
}

/// One run of cells, bond length by bond length, so that the inner loops are contiguous.
template <class Real>
void multiply_run(const Band<Real>& band, const Pass<Real>& pass, Index run) {
  const Index first = run * kBandRun;
  const Index last = std::min(band.cells, first + kBandRun);
  HWY_ALIGN Real sums[2][kBandRun] = {};
  for (Index length = 1; length <= band.reach; ++length) {
    const Index around = band.cells - length;
    // Cells [from, to) have a partner `shift` away; the bond's left cell is `left` away.
    struct Reach {
      Index from, to, shift, left;
    };
    const Reach reaches[] = {{0, around, length, 0},
                             {length, band.cells, -length, -length},
                             {around, band.cells, -around, 0},
                             {0, length, around, around}};
    for (int r = 0; r < (band.ends.periodic() ? 4 : 2); ++r) {
      const Index from = std::max(first, reaches[r].from);
      const Index count = std::min(last, reaches[r].to) - from;
      if (count <= 0) continue;
      const Real* weight = band.weight(from + reaches[r].left, length);
      for (int column = 0; column < pass.columns(); ++column) {
        add_bonds(sums[column] + (from - first), pass.x[column] + from, reaches[r].shift, weight,
                  band.per_cell == 0, count);
      }
    }
    for (int column = 0; column < pass.columns(); ++column)
      add_mirrored_bonds(sums[column], pass.x[column], band, length, first, last);
  }
  for (Index i = first; i < last; ++i) pass(i, sums[0][i - first], sums[1][i - first]);
}

void tile_single(const TileProduct<float>& product, Index index) {
  product.from_differences ? multiply_tile<true>(product, index)
                           : multiply_tile<false>(product, index);
}
void tile_double(const TileProduct<double>& product, Index index) {
  multiply_tile<false>(product, index);
}
void run_single(const Band<float>& band, const Pass<float>& pass, Index run) {
  multiply_run(band, pass, run);
}
void run_double(const Band<double>& band, const Pass<double>& pass, Index run) {
  multiply_run(band, pass, run);
}

}  // namespace escrk::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace escrk::kernels::cpu {

HWY_EXPORT(tile_single);
HWY_EXPORT(tile_double);
HWY_EXPORT(run_single);
HWY_EXPORT(run_double);

using peridynamics::Band;
using peridynamics::Pass;
using peridynamics::TileProduct;

void BondProducts::multiply_tiles(const Executor& executor, const TileProduct<float>& product) {
  executor.for_each_task(peridynamics::triangle(product.side), [&](Index tile, int) {
    HWY_DYNAMIC_DISPATCH(tile_single)(product, tile);
  });
}

void BondProducts::multiply_tiles(const Executor& executor, const TileProduct<double>& product) {
  executor.for_each_task(peridynamics::triangle(product.side), [&](Index tile, int) {
    HWY_DYNAMIC_DISPATCH(tile_double)(product, tile);
  });
}

void BondProducts::multiply_band(const Executor& executor, const Band<float>& band,
                                 const Pass<float>& pass) {
  executor.for_each_task(divide_up(band.cells, kBandRun), [&](Index run, int) {
    HWY_DYNAMIC_DISPATCH(run_single)(band, pass, run);
  });
}

void BondProducts::multiply_band(const Executor& executor, const Band<double>& band,
                                 const Pass<double>& pass) {
  executor.for_each_task(divide_up(band.cells, kBandRun), [&](Index run, int) {
    HWY_DYNAMIC_DISPATCH(run_double)(band, pass, run);
  });
}

}  // namespace escrk::kernels::cpu
#endif
