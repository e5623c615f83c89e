// The energy that sources supply to the domain and that leaves through its ends, from the stage
// values of a few cells. It is summed step by step on the host, so that its bits do not depend on
// how the grid is cut.
#pragma once

#include <span>
#include <vector>

#include "solvers/energy_form.hpp"
#include "solvers/maxwell/discretisation.hpp"

namespace escrk::solvers::maxwell {

class Ledger {
 public:
  Ledger(const Discretisation& problem, double dt);

  /// Finds the cells to meter, on the lattice where it now is.
  void place(const Mesh& mesh);
  /// The lattice cells to meter, in order.
  [[nodiscard]] const std::vector<Index>& cells() const { return cells_; }

  /// Takes whole steps' samples as [step][stage, and then the step's end][cell][e, h], and their
  /// currents as [step][stage][source].
  void add(std::span<const double> samples, std::span<const double> currents);

  /// In the kernels' units, where the energy is the plain sum over cells.
  [[nodiscard]] Exchange totals() const;

  struct Sums {
    double work = 0;
    double largest_work = 0;
    double near_residual = 0;
    double lost = 0;
    double peak_gain = 0;
  } sums;

 private:
  /// Places are indices into one stage's samples.
  struct Product {
    Index first;
    Index second;
    double weight;
  };
  struct SourceShare {
    Index place;
    double weight;
    bool is_outside;  ///< the domain, so that what it supplies is lost at once
  };
  /// A value near a source, whose energy is (linear + quadratic value^2) value^2/2 for small
  /// changes.
  struct NearField {
    Index place;
    double linear;
    double quadratic;
  };

  void add_end(Index cut, double sense);
  void add_sources(const Mesh& mesh);
  void number_columns();
  /// With RK547's number of stages as a constant, or 0 for any. Short grids feel the difference.
  template <Index Stages>
  void add_step(const double* samples, const double* currents);

  const Discretisation& problem_;
  EnergyForm form_;
  double step_;
  std::vector<Index> cells_;
  std::vector<Product> outflow_;
  std::vector<std::vector<SourceShare>> sources_;
  std::vector<NearField> near_fields_;
};

}  // namespace escrk::solvers::maxwell
