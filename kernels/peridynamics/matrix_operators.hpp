// The operators that store K: `dense` as a triangle of tiles, `blas` in full.
#pragma once

#include "kernels/peridynamics/operator_base.hpp"

namespace escrk::kernels::peridynamics {

/// A product with the tiled matrix. Each tile is read once, and serves its mirror image and both
/// columns. Tiles write separate partial sums, so the result has no races and one order.
template <class Real>
struct TileProduct {
  const Real* matrix;
  const Real* x[2];
  Real* partials;
  Index side;  ///< in tiles

  /// Where tile (row, column) of the full matrix leaves its share of the product with x[vector].
  [[nodiscard]] ESCRK_POINTWISE Real* partial(Index row, Index column, int vector) const {
    return partials + ((row * side + column) * 2 + vector) * kTile;
  }
};

template <class Real>
struct FinishTiles {
  TileProduct<Real> product;
  Pass<Real> pass;

  ESCRK_POINTWISE void operator()(Index i) const {
    Real first = 0;
    Real second = 0;
    for (Index column = 0; column < product.side; ++column) {
      first += product.partial(i / kTile, column, 0)[i % kTile];
      second += product.partial(i / kTile, column, 1)[i % kTile];
    }
    pass(i, first, second);
  }
};

/// `Backend` has multiply_tiles(executor, product).
template <class Real, class Executor, class Backend>
class DenseOperator final : public OperatorBase<Real, Executor> {
 public:
  DenseOperator(Device& device, Executor executor, const Bonds& bonds)
      : OperatorBase<Real, Executor>(device, executor, bonds.cells),
        side_(divide_up(bonds.cells, kTile)),
        matrix_(device, triangle(side_) * kTile * kTile),
        partials_(device, side_ * side_ * 2 * kTile) {
    std::vector<Real> tile(Index{kTile} * kTile);
    for (Index index = 0; index < triangle(side_); ++index) {
      const auto [row, column] = tile_place(index);
      for (Index at = 0; at < std::ssize(tile); ++at) {
        const Index i = row * kTile + at / kTile;
        const Index j = column * kTile + at % kTile;
        tile[at] = static_cast<Real>(greater(i, j) < bonds.cells ? bonds.entry(i, j) : 0);
      }
      device.upload(matrix_.data() + index * std::ssize(tile), tile);
    }
  }

 private:
  void multiply(const Pass<Real>& pass) override {
    // The product is bound by memory, so a single column costs nothing more done twice.
    const TileProduct<Real> product{
        matrix_.data(), {pass.x[0], pass.x[pass.columns() - 1]}, partials_.data(), side_};
    Backend::multiply_tiles(this->executor_, product);
    this->executor_.for_each(this->cells_, FinishTiles<Real>{product, pass});
  }

  Index side_;
  Array<Real> matrix_;
  Array<Real> partials_;
};

/// `Gemv` is made from the executor, and called as gemv(size, matrix, x, y).
template <class Real, class Executor, class Gemv>
class BlasOperator final : public OperatorBase<Real, Executor> {
 public:
  BlasOperator(Device& device, Executor executor, const Bonds& bonds)
      : OperatorBase<Real, Executor>(device, executor, bonds.cells),
        gemv_(executor),
        matrix_(device, bonds.cells * bonds.cells),
        products_(device, 2 * bonds.cells) {
    std::vector<Real> row(bonds.cells);
    for (Index i = 0; i < bonds.cells; ++i) {
      for (Index j = 0; j < bonds.cells; ++j) row[j] = static_cast<Real>(bonds.entry(i, j));
      device.upload(matrix_.data() + i * bonds.cells, row);
    }
  }

 private:
  void multiply(const Pass<Real>& pass) override {
    const Index cells = this->cells_;
    for (int column = 0; column < pass.columns(); ++column) {
      gemv_(cells, matrix_.data(), pass.x[column], products_.data() + column * cells);
    }
    this->executor_.for_each(
        cells, FinishProducts<Real>{pass, {products_.data(), products_.data() + cells}});
  }

  Gemv gemv_;
  Array<Real> matrix_;
  Array<Real> products_;
};

}  // namespace escrk::kernels::peridynamics
