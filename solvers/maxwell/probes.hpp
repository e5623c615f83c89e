// Turns the cells that kernels record into E and H at the probes and the monitors.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "solvers/maxwell/flux.hpp"
#include "solvers/maxwell/window_watch.hpp"

namespace escrk::solvers::maxwell {

/// A place outside a moving window reads zero.
class Probes {
 public:
  Probes(const Discretisation& problem, double dt);

  /// Finds the cells to record, on the lattice where it now is.
  void place(const Mesh& mesh);
  /// The lattice cells to record, in order.
  [[nodiscard]] const std::vector<Index>& cells() const { return cells_; }
  [[nodiscard]] std::vector<Monitor*> monitors() const;
  [[nodiscard]] std::optional<WindowWatch>& watch() { return watch_; }

  /// Takes [step][cell][e, h].
  void add(std::span<const double> recorded);
  /// The probes' samples since the last call, as [step][probe][E, H].
  std::vector<double> take();

 private:
  /// The weights of e and of h, by column.
  using Stencil = std::array<std::vector<Mesh::Weight>, 2>;

  double impedance_;
  std::vector<std::unique_ptr<PointMonitor>> monitors_;
  std::vector<double> places_;  ///< of each monitor, and then of each probe
  std::optional<WindowWatch> watch_;
  std::vector<Index> cells_;
  std::vector<Stencil> stencils_;  ///< of the places, and then of a window's back and front
  std::vector<double> series_;
};

}  // namespace escrk::solvers::maxwell
