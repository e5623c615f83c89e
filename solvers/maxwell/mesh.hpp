// The lattice that a Maxwell problem steps on, and its split among ranks.
#pragma once

#include <array>

#include "solvers/maxwell/setup.hpp"

namespace escrk::solvers::maxwell {

/// An absorber lies outside the domain, and ends at a wall. Its loss peaks at this share of the
/// local wave speed over dx.
inline constexpr Index kAbsorberCells = 128;
inline constexpr double kAbsorberPeak = 0.35;

struct Share {
  Index first;
  Index count;
};

struct Mesh {
  explicit Mesh(const Setup& setup)
      : grid(setup.grid),
        pad(setup.boundary == Boundary::absorbing ? kAbsorberCells : 0),
        lattice{grid.cells + 2 * pad, setup.boundary != Boundary::periodic} {}

  /// Positions count cells from node 0 of the lattice.
  [[nodiscard]] double x(double position) const {
    return grid.x(position - static_cast<double>(pad));
  }
  [[nodiscard]] double position(double x) const {
    return grid.position(x) + static_cast<double>(pad);
  }

  [[nodiscard]] Share share(int rank, int ranks) const {
    const Index base = lattice.cells / ranks;
    const Index rest = lattice.cells % ranks;
    return {rank * base + lesser<Index>(rank, rest), base + (rank < rest ? 1 : 0)};
  }

  struct Weight {
    Index cell;
    double value;
  };

  /// Cubic Lagrange weights that read E (or with `half`, H) at x. They also spread a sheet over
  /// nodes with the right moments. Points beyond the ends are folded back.
  [[nodiscard]] std::array<Weight, 4> weights(double x, bool half) const {
    const double at = position(x) - (half ? 0.5 : 0);
    const double base = std::floor(at);
    std::array<Weight, 4> result{};
    for (int k = -1; k <= 2; ++k) {
      double value = 1;
      for (int other = -1; other <= 2; ++other) {
        if (other != k) value *= (at - base - other) / (k - other);
      }
      const Index cell = static_cast<Index>(base) + k;
      const auto image = half ? lattice.half_image(cell) : lattice.node_image(cell);
      result[k + 1] = {image.cell, image.sign * value};
    }
    return result;
  }

  Grid grid;
  Index pad;
  kernels::maxwell::Lattice lattice;
};

}  // namespace escrk::solvers::maxwell
