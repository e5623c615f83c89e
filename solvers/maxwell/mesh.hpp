// The lattice that a Maxwell problem steps on, and its split among ranks.
#pragma once

#include <algorithm>
#include <vector>

#include "solvers/maxwell/absorbers.hpp"

namespace escrk::solvers::maxwell {

struct Share {
  Index first;
  Index count;
};

struct Mesh {
  explicit Mesh(const Setup& setup)
      : grid(setup.grid),
        pad(setup.absorbers.cells),
        lattice{grid.cells + 2 * pad, setup.boundary != Boundary::periodic},
        weight_radius(std::max(setup.order / 2, 2)),
        moves(setup.moving_window.has_value()) {}

  /// The lattice of a moving window that has come this many cells.
  [[nodiscard]] Mesh moved_to(Index cells) const {
    Mesh moved = *this;
    moved.origin = cells;
    return moved;
  }
  /// The lattice that the medium lies on: this one, and all that a moving window could come to.
  [[nodiscard]] Mesh track() const {
    Mesh whole = *this;
    if (moves) whole.lattice.cells += MovingWindow::kLongestPath;
    return whole;
  }

  /// Positions count cells from node 0 of the lattice.
  [[nodiscard]] double x(double position) const {
    return grid.x(position - static_cast<double>(pad - origin));
  }
  [[nodiscard]] double position(double x) const {
    return grid.position(x) + static_cast<double>(pad - origin);
  }
  /// Whether a place that a case may name is in the domain now.
  [[nodiscard]] bool holds(double x) const {
    constexpr double kRounding = 1e-9;
    const double cells = position(x) - static_cast<double>(pad);
    return !moves || (cells >= 0 && cells <= static_cast<double>(grid.cells) + kRounding);
  }

  /// The first and last rank also take what a thick absorber has beyond the usual cells. So the
  /// cuts stay close to even cuts of the domain, by which ranks read their initial data.
  [[nodiscard]] Share share(int rank, int ranks) const {
    const Index extra = greater<Index>(pad - kAbsorberCells, 0);
    const auto cut = [&](Index before) {
      const Index cells = lattice.cells - 2 * extra;
      if (before == 0 || before == ranks) return before == 0 ? 0 : lattice.cells;
      return extra + before * (cells / ranks) + lesser(before, cells % ranks);
    };
    return {cut(rank), cut(rank + 1) - cut(rank)};
  }

  struct Weight {
    Index cell;
    double value;
  };

  /// Lagrange weights that read E (or with `half`, H) at x, to the stencil's order or at least the
  /// fourth. They also spread a sheet over nodes with the right moments. Points beyond the ends are
  /// folded back. A place beyond the absorbers of a moving window has none.
  [[nodiscard]] std::vector<Weight> weights(double x, bool half) const {
    const double at = position(x);
    const bool is_beyond = moves && (at <= 0 || at >= static_cast<double>(lattice.cells));
    return is_beyond ? std::vector<Weight>{} : weights_at(at, half);
  }
  [[nodiscard]] std::vector<Weight> weights_at(double place, bool half) const {
    const double at = place - (half ? 0.5 : 0);
    const double base = std::floor(at);
    std::vector<Weight> result;
    for (int k = 1 - weight_radius; k <= weight_radius; ++k) {
      double value = 1;
      for (int other = 1 - weight_radius; other <= weight_radius; ++other) {
        if (other != k) value *= (at - base - other) / (k - other);
      }
      const Index cell = static_cast<Index>(base) + k;
      const auto image = half ? lattice.half_image(cell) : lattice.node_image(cell);
      result.push_back({image.cell, image.sign * value});
    }
    return result;
  }

  Grid grid;
  Index pad;  ///< the cells of each absorber, which lies outside the domain and ends at a wall
  kernels::maxwell::Lattice lattice;
  int weight_radius;
  bool moves;
  Index origin = 0;  ///< the cells that a moving window has come
};

}  // namespace escrk::solvers::maxwell
