#include "solvers/yee/currents.hpp"

#include <array>
#include <map>

namespace escrk::solvers::yee {
namespace {

/// A delta function as the transpose of interpolation. What falls beyond the grid goes to the point
/// that it is an image of.
std::map<Index, double> delta_function(const Mesh& mesh, int axis, double place,
                                       Staggering staggering) {
  const Comb comb = mesh.interpolation(axis, place, staggering.is_half(axis));
  std::map<Index, double> weights;
  for (int tap = 0; tap < comb.taps; ++tap) {
    if (comb.weights[tap] == 0) continue;
    const auto [index, is_mirrored] =
        mesh.lattices[axis].image(comb.first + tap, staggering.is_half(axis));
    weights[index] +=
        (is_mirrored && staggering.is_odd(axis) ? -1 : 1) * comb.weights[tap] / mesh.spacing(axis);
  }
  return weights;
}

Current current_of(const Source& source, const Mesh& mesh) {
  const Staggering staggering = staggering_of(source.component);
  Box support = mesh.points;
  std::array<std::map<Index, double>, 3> deltas;
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    if (!source.place[axis]) continue;
    deltas[axis] = delta_function(mesh, axis, *source.place[axis], staggering);
    support = support.along(axis, deltas[axis].begin()->first, deltas[axis].rbegin()->first + 1);
  }
  const auto profile = [=, place = source.place, shape = source.profile](const Cell& cell) {
    Point point = mesh.place(cell, staggering);
    double weight = 1;
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      if (!place[axis]) continue;
      const auto found = deltas[axis].find(cell[axis]);
      if (found == deltas[axis].end()) return 0.0;
      weight *= found->second;
      point[axis] = *place[axis];
    }
    return weight * shape.at(point);
  };
  return {source.component, support, profile,
          [amplitude = source.amplitude](Index, double t) { return amplitude(t); }};
}

}  // namespace

std::vector<Current> currents_of(const Setup& setup, const Mesh& mesh) {
  std::vector<Current> currents;
  for (const Source& source : setup.sources) currents.push_back(current_of(source, mesh));
  return currents;
}

}  // namespace escrk::solvers::yee
