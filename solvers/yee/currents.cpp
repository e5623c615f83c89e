#include "solvers/yee/currents.hpp"

#include <array>
#include <cmath>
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
    if (std::abs(comb.weights[tap]) < 1e-13) continue;
    const auto [index, is_mirrored] =
        mesh.lattices[axis].image(comb.first + tap, staggering.is_half(axis));
    weights[index] +=
        (is_mirrored && staggering.is_odd(axis) ? -1 : 1) * comb.weights[tap] / mesh.spacing(axis);
  }
  return weights;
}

/// The parts of `box` that lie outside `hole`.
void add_remainder(Box box, const Box& hole, std::vector<Box>& parts) {
  if ((box & hole).is_empty()) return parts.push_back(box);
  for (int axis = 0; axis < 3; ++axis) {
    for (const Box& part : {box.along(axis, box.from[axis], hole.from[axis]),
                            box.along(axis, hole.to[axis], box.to[axis])}) {
      if (!part.is_empty()) parts.push_back(part);
    }
    box = box & box.along(axis, hole.from[axis], hole.to[axis]);
  }
}

}  // namespace

Current current_at(const Mesh& mesh, int component, const Places& places, const Pattern& pattern,
                   const Profile& amplitude) {
  const Staggering staggering = staggering_of(component);
  Box support = mesh.points;
  std::array<std::map<Index, double>, 3> deltas;
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    if (!places[axis]) continue;
    deltas[axis] = delta_function(mesh, axis, *places[axis], staggering);
    support = support.along(axis, deltas[axis].begin()->first, deltas[axis].rbegin()->first + 1);
  }
  const auto profile = [=](const Cell& cell) {
    Point point = mesh.place(cell, staggering);
    double weight = 1;
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      if (!places[axis]) continue;
      const auto found = deltas[axis].find(cell[axis]);
      if (found == deltas[axis].end()) return 0.0;
      weight *= found->second;
      point[axis] = *places[axis];
    }
    return weight * pattern(point);
  };
  return {component, support, profile, [amplitude](Index, double t) { return amplitude(t); }};
}

std::vector<Current> currents_of(const Setup& setup) {
  std::vector<Current> currents;
  for (const Source& source : setup.sources)
    currents.insert(currents.end(), source.currents.begin(), source.currents.end());
  return currents;
}

std::vector<Box> surroundings_of(const std::vector<Current>& currents, const Mesh& mesh) {
  constexpr Index kNear = 4;
  std::vector<Box> boxes;
  std::vector<Box> remainder;
  for (const Current& current : currents) {
    const Box near = current.support.grown(mesh.dimensions, kNear, kNear);
    remainder.assign(1, near);
    for (const Box& box : boxes) add_remainder(box, near, remainder);
    boxes.swap(remainder);
  }
  return boxes;
}

}  // namespace escrk::solvers::yee
