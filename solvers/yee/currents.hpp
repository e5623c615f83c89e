// Sources, as currents on the points of the grid.
#pragma once

#include <functional>
#include <vector>

#include "solvers/yee/mesh.hpp"

namespace escrk::solvers::yee {

/// A density of J or M, in the user's units: profile(point) amplitude(its index along `axis`, t).
struct Current {
  int component;
  Box support;
  std::function<double(const Cell&)> profile;  ///< only asked within the support
  std::function<double(Index, double)> amplitude;
  int axis = -1;  ///< -1 if all points have the same amplitude
};

std::vector<Current> currents_of(const Setup& setup, const Mesh& mesh);

}  // namespace escrk::solvers::yee
