// Lattices of samples of one component: a snapshot, a probe, or a face of a flux surface.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "solvers/yee/discretisation.hpp"

namespace escrk::solvers::yee {

struct SampleGrid {
  int component;
  std::array<Comb, 3> combs;
  Index anchor;  ///< the plane whose rank takes the first samples

  [[nodiscard]] Box samples() const {
    return {{}, {combs[0].count, combs[1].count, combs[2].count}};
  }
  /// The samples that the rank with these planes takes.
  [[nodiscard]] Box share(const Box& own, const Mesh& mesh) const;
};

/// Throws BadSetting if it holds no point.
SampleGrid sample_grid_of(const Discretisation& problem, const Selection& selection, int component);
SampleGrid sample_grid_at(const Discretisation& problem, const Point& place, int component);
/// The coordinates of its samples along an axis.
Axis coordinates_of(const Discretisation& problem, const Selection& selection, int axis,
                    bool is_half);
std::vector<int> components_of(const Discretisation& problem, const Selection& selection);

/// One of the two products of Poynting's vector, on one face.
struct FluxTerm {
  SampleGrid e;
  SampleGrid h;
  std::array<std::vector<double>, 3> weights;  ///< of the samples along each axis, with the sign
};

std::vector<FluxTerm> terms_of(const Discretisation& problem, const Flux& flux);

/// A sample grid whose Fourier transform is kept.
struct Spectral {
  SampleGrid grid;
  const std::vector<double>* frequencies;
};

/// Those of the case's transforms, and then E and H of each term of each flux.
std::vector<Spectral> spectral_grids(const Discretisation& problem);

}  // namespace escrk::solvers::yee
