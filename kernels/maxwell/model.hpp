// One rank's share of a Maxwell problem, as plain data that kernels take by value.
//
// Cells are numbered from the first that the rank owns. Every array also holds ghost cells on both
// sides, filled with periodic images, mirror images or a neighbour's cells. So kernels know nothing
// of boundaries, and every cell sees the same operations in the same order.
#pragma once

#include "kernels/portable.hpp"
#include "kernels/stage_plan.hpp"

namespace escrk::kernels::maxwell {

/// The cell of the grid that a cell beyond its ends copies, and the sign of the copy.
struct Image {
  Index cell;
  int sign;
};

/// The whole grid. Its walls, if any, are at nodes 0 and `cells`.
struct Lattice {
  Index cells = 0;
  bool walls = false;

  /// A perfect conductor is an odd mirror for what lives on nodes: e and the poles.
  [[nodiscard]] ESCRK_POINTWISE Image node_image(Index node) const {
    if (!walls) return {wrap(node, cells), 1};
    const Index at = wrap(node, 2 * cells);
    if (at == 0 || at == cells) return {at == 0 ? 0 : cells - 1, 0};
    return at < cells ? Image{at, 1} : Image{2 * cells - at, -1};
  }

  /// It is an even mirror for h.
  [[nodiscard]] ESCRK_POINTWISE Image half_image(Index half) const {
    if (!walls) return {wrap(half, cells), 1};
    const Index at = wrap(half, 2 * cells);
    return {at < cells ? at : 2 * cells - 1 - at, 1};
  }
};

/// A material coefficient that takes no memory where it is the same everywhere.
template <class Real>
struct Coefficient {
  const Real* values = nullptr;
  Real uniform = 0;
  ESCRK_POINTWISE Real operator[](Index cell) const { return values ? values[cell] : uniform; }
};

/// Loss that grows as the fourth power of depth over the outermost `cells` before each wall.
template <class Real>
struct Absorber {
  Index cells = 0;
  Real left_peak = 0;
  Real right_peak = 0;

  /// The loss rate at `position`, counted in half cells from the left wall.
  [[nodiscard]] ESCRK_POINTWISE Real rate(Index position, Index grid_cells) const {
    const Index length = 2 * grid_cells;
    const Index thickness = 2 * cells;
    if (cells == 0 || (position >= thickness && position <= length - thickness)) return 0;
    const Index folded = wrap(position, 2 * length);
    const Index from_left = lesser(folded, 2 * length - folded);
    const Index from_wall = lesser(from_left, length - from_left);
    const Real depth =
        static_cast<Real>(greater<Index>(thickness - from_wall, 0)) / static_cast<Real>(thickness);
    return (from_wall == from_left ? left_peak : right_peak) * (depth * depth) * (depth * depth);
  }
};

/// The share of a current sheet that falls on one cell.
template <class Real>
struct Tap {
  Index cell;
  Real weight;
  int source;
};

/// Entries ordered by their `cell`.
template <class Entry>
struct CellList {
  const Entry* entries = nullptr;
  int count = 0;

  /// The position of the first entry at or after `cell`.
  [[nodiscard]] ESCRK_POINTWISE int seek(Index cell) const {
    int low = 0;
    for (int high = count; low < high;) {
      const int middle = (low + high) / 2;
      if (entries[middle].cell < cell) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
};

/// A cell whose e and h are recorded after every step, at place `column` of that step's samples.
struct Recorder {
  Index cell;
  int column;
};

enum PoleCoefficient : std::uint8_t { kPoleWeight, kPoleOmega, kPoleGamma, kPoleCoefficients };

template <class Real>
struct Model {
  Lattice lattice;
  Index offset = 0;  ///< the lattice's number for cell 0
  Index cells = 0;   ///< owned
  Index ghosts = 0;  ///< on each side
  Index pitch = 0;   ///< from one field of a state to the next
  int order = 4;
  bool nonlinear = false;

  Coefficient<Real> electric;  ///< epsilon if nonlinear, else 1/epsilon
  Coefficient<Real> kerr;      ///< 3 chi3
  Coefficient<Real> inverse_mu;
  Absorber<Real> absorber;
  int poles = 0;
  const Real* pole_coefficients = nullptr;

  CellList<Tap<Real>> taps;
  int sources = 0;
  CellList<Recorder> recorders;
  int columns = 0;

  const Stage<Real>* stages = nullptr;
  int stage_count = 0;
  int slots = 0;

  [[nodiscard]] ESCRK_POINTWISE int pairs() const { return 1 + poles; }
  [[nodiscard]] ESCRK_POINTWISE int fields() const { return 2 * pairs(); }

  [[nodiscard]] ESCRK_POINTWISE const Real* pole(int index, PoleCoefficient which) const {
    return pole_coefficients + (index * kPoleCoefficients + which) * pitch;
  }
  [[nodiscard]] ESCRK_POINTWISE Real electric_loss(Index cell) const {
    return absorber.rate(2 * (offset + cell), lattice.cells);
  }
  [[nodiscard]] ESCRK_POINTWISE Real magnetic_loss(Index cell) const {
    return absorber.rate(2 * (offset + cell) + 1, lattice.cells);
  }

  /// How far `steps` steps reach. Stages alternate between e and h, so each moves information by
  /// (order - 1)/2 cells, though a single one may reach order/2.
  [[nodiscard]] ESCRK_POINTWISE int reach(int steps) const {
    return (steps * stage_count * (order - 1) + 1) / 2;
  }
};

/// An order to take cells [first, last) through `steps` whole steps.
template <class Real>
struct Block {
  const Real* in;
  Real* out;
  Index first;
  Index last;
  int steps;
  const Real* currents;  ///< [step][stage][source]
  Real* samples;         ///< [step][column][e, h]
};

}  // namespace escrk::kernels::maxwell
