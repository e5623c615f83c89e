// Sources, as currents on the points of the grid.
#pragma once

#include <array>
#include <functional>
#include <optional>
#include <vector>

#include "solvers/yee/mesh.hpp"

namespace escrk::solvers::yee {

using Places = std::array<std::optional<double>, 3>;
using Pattern = std::function<double(const Point&)>;

/// J or M = amplitude(t) pattern(x, y, z), times a delta function along each axis that has a place.
Current current_at(const Mesh& mesh, int component, const Places& places, const Pattern& pattern,
                   const Profile& amplitude);

/// Of all sources.
std::vector<Current> currents_of(const Setup& setup);
/// Boxes that do not overlap, and hold the points within a few cells of any current.
std::vector<Box> surroundings_of(const std::vector<Current>& currents, const Mesh& mesh);

}  // namespace escrk::solvers::yee
