#include "solvers/yee/clipped_profile.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace escrk::solvers::yee {

ClippedProfile::ClippedProfile(Profile profile, const Shape& shape, const Mesh& mesh)
    : profile_(std::move(profile)), shape_(shape), mesh_(mesh) {
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    const Grid& grid = mesh.grids[axis];
    cells_.to[axis] = grid.cells;
    extent_[axis] = {std::max(shape.extent(axis).from, grid.left),
                     std::min(shape.extent(axis).to, grid.right)};
  }
}

double ClippedProfile::at(Point point) const {
  constexpr double kInside = 1e-10;  // of a cell or a radius
  double squared = 0;
  for (int axis = 0; axis < mesh_.dimensions; ++axis) {
    const Grid& grid = mesh_.grids[axis];
    const Span extent = extent_[axis];
    double& x = point[axis];
    if (!mesh_.lattices[axis].has_walls && (x < extent.from || x > extent.to)) {
      const double period = grid.right - grid.left;
      x -= period * std::round((x - extent.at(0.5)) / period);
    }
    if (x <= extent.from && extent.from > grid.left) x = extent.from + kInside * grid.dx();
    if (x >= extent.to && extent.to < grid.right) x = extent.to - kInside * grid.dx();
    x = std::clamp(x, grid.left, grid.right);
    if (shape_.is_round[axis]) squared += (x - shape_.centre[axis]) * (x - shape_.centre[axis]);
  }
  const double radius = (1 - kInside) * shape_.radius;
  for (int axis = 0; axis < mesh_.dimensions && squared > radius * radius; ++axis) {
    if (!shape_.is_round[axis]) continue;
    point[axis] =
        std::clamp(std::lerp(shape_.centre[axis], point[axis], radius / std::sqrt(squared)),
                   mesh_.grids[axis].left, mesh_.grids[axis].right);
  }
  return profile_.at(point);
}

std::optional<Volume> ClippedProfile::clipped(Volume volume) const {
  for (int axis = 0; axis < mesh_.dimensions; ++axis) {
    volume[axis] = {std::max(volume[axis].from, extent_[axis].from),
                    std::min(volume[axis].to, extent_[axis].to)};
    if (volume[axis].length() <= 0) return std::nullopt;
  }
  return volume;
}

Volume ClippedProfile::volume_of(const Box& box, double parts) const {
  Volume volume{};
  for (int axis = 0; axis < mesh_.dimensions; ++axis) {
    volume[axis] = {mesh_.grids[axis].x(static_cast<double>(box.from[axis]) / parts),
                    mesh_.grids[axis].x(static_cast<double>(box.to[axis]) / parts)};
  }
  return volume;
}

}  // namespace escrk::solvers::yee
