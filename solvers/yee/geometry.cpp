#include "solvers/yee/geometry.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace escrk::solvers::yee {
namespace {

/// The share of a point's weight that lies behind a plane at `distance`. The cell's sides project
/// onto the plane's normal with lengths `a` and `b`.
double weight_behind(double distance, double a, double b, Smoothing smoothing) {
  if (smoothing == Smoothing::hat) a = b = std::sqrt(a * a + b * b);
  if (distance > 0)
    return distance >= (a + b) / 2 ? 1 : 1 - weight_behind(-distance, a, b, Smoothing::cell);
  const double depth = distance + (a + b) / 2;
  const double narrow = std::min(a, b);
  if (depth <= 0) return 0;
  return depth < narrow ? depth * depth / (2 * a * b) : (depth - narrow / 2) / std::max(a, b);
}

/// `cell` has the sides of the cell, with 0 for an axis along which nothing varies.
Cover round_cover(const Shape& shape, const Point& point, const Point& cell, Smoothing smoothing) {
  Cover cover;
  double distance = 0;
  for (int axis = 0; axis < 3; ++axis) {
    cover.normal[axis] = shape.is_round[axis] ? point[axis] - shape.centre[axis] : 0;
    distance += cover.normal[axis] * cover.normal[axis];
  }
  distance = std::sqrt(distance);
  if (std::abs(distance - shape.radius) > 1.5 * std::max({cell[0], cell[1], cell[2]}))
    return distance < shape.radius ? Cover{} : Cover{.round = {0, 0}};

  if (distance == 0) cover.normal[shape.is_round[0] ? 0 : 1] = 1;
  Point sides{};
  double sideways = 0;  // the sum of the squared sides, across the normal
  for (int axis = 0; axis < 3; ++axis) {
    if (distance > 0) cover.normal[axis] /= distance;
    sides[axis] = std::abs(cover.normal[axis]) * cell[axis];
    if (shape.is_round[axis]) sideways += cell[axis] * cell[axis] - sides[axis] * sides[axis];
  }
  // Seen through the weight, a curved surface recedes by the variance across it over 2 radius.
  const double variance = sideways / (smoothing == Smoothing::hat ? 6 : 12);
  const double radius = shape.radius / (1 + variance / (2 * shape.radius * shape.radius));
  const double other_sides = std::sqrt(sides[1] * sides[1] + sides[2] * sides[2]);
  cover.round = {weight_behind(-radius - distance, sides[0], other_sides, smoothing),
                 weight_behind(radius - distance, sides[0], other_sides, smoothing)};
  return cover;
}

Cover cover_of(const Shape& shape, const Point& point, const Point& cell, Smoothing smoothing) {
  Cover cover = shape.radius > 0 ? round_cover(shape, point, cell, smoothing) : Cover{};
  for (int axis = 0; axis < 3 && cover.round.length() > 0; ++axis) {
    const double side = cell[axis];
    const double from = shape.box[axis].from - point[axis];
    const double to = shape.box[axis].to - point[axis];
    if (from <= -side && to >= side) continue;
    cover.box[axis] = {weight_behind(from, side, 0, smoothing),
                       weight_behind(to, side, 0, smoothing)};
  }
  return cover;
}

}  // namespace

Geometry::Geometry(const Setup& setup, const Mesh& mesh, Smoothing smoothing)
    : mesh_(mesh), smoothing_(smoothing), reaches_(setup.objects.size() + 1) {
  for (int axis = 0; axis < mesh.dimensions; ++axis) spacings_[axis] = mesh.spacing(axis);
  reaches_[0] = mesh.points;
  for (int object = 0; object < std::ssize(setup.objects); ++object)
    add(setup.objects[object].shape, object + 1, 0);
  for (const Body& body : bodies_) reaches_[body.material] = reaches_[body.material] | body.reach;
  fill_bins();
}

/// Points within a cell of an end see beyond it: the other end, or a mirror image, or more of what
/// is at an absorber's edge.
void Geometry::add(Shape shape, int material, int axis) {
  if (axis == mesh_.dimensions) return bodies_.push_back({reach_of(shape), shape, material});
  if (shape.is_round[axis]) return add_images_of_round(shape, material, axis);
  const Grid& grid = mesh_.grids[axis];
  Span& span = shape.box[axis];
  const double slack = 1e-9 * grid.dx();
  const bool reaches_left = span.from <= grid.left + slack;
  const bool reaches_right = span.to >= grid.right - slack;
  const Span inside{std::max(span.from, grid.left), std::min(span.to, grid.right)};
  const bool has_walls = mesh_.lattices[axis].has_walls;
  const bool goes_on = has_walls || (reaches_left && reaches_right);
  span = {goes_on && reaches_left ? -HUGE_VAL : inside.from,
          goes_on && reaches_right ? HUGE_VAL : inside.to};
  if (has_walls && mesh_.pads[axis] == 0 && reaches_left != reaches_right) {  // it joins its image
    span = reaches_left ? Span{2 * grid.left - inside.to, inside.to}
                        : Span{inside.from, 2 * grid.right - inside.from};
  }
  add(shape, material, axis + 1);
  if (mesh_.pads[axis] > 0) return;

  const double period = grid.right - grid.left;
  if (inside.from < grid.left + grid.dx() && !(goes_on && reaches_left)) {
    span = has_walls ? Span{2 * grid.left - inside.to, 2 * grid.left - inside.from}
                     : Span{inside.from + period, inside.to + period};
    add(shape, material, axis + 1);
  }
  if (inside.to > grid.right - grid.dx() && !(goes_on && reaches_right)) {
    span = has_walls ? Span{2 * grid.right - inside.to, 2 * grid.right - inside.from}
                     : Span{inside.from - period, inside.to - period};
    add(shape, material, axis + 1);
  }
}

/// An image must add nothing to the domain itself.
void Geometry::add_images_of_round(const Shape& shape, int material, int axis) {
  add(shape, material, axis + 1);
  if (mesh_.pads[axis] > 0) return;
  const Grid& grid = mesh_.grids[axis];
  const bool has_walls = mesh_.lattices[axis].has_walls;
  const double centre = shape.centre[axis];
  for (const double side : {-1.0, 1.0}) {
    const double end = side < 0 ? grid.left : grid.right;
    const double gap = side * (end - centre) - shape.radius;
    if (gap >= grid.dx() || gap < (has_walls ? -shape.radius : -1e-6 * grid.dx())) continue;
    Shape image = shape;
    image.centre[axis] = has_walls ? 2 * end - centre : centre - side * (grid.right - grid.left);
    add(image, material, axis + 1);
  }
}

Box Geometry::reach_of(const Shape& shape) const {
  Box reach = mesh_.points;
  for (int axis = 0; axis < mesh_.dimensions; ++axis) {
    const Grid& grid = mesh_.grids[axis];
    const double margin = 1.51 * grid.dx();  // the weight of a half point reaches so far
    const Span extent = shape.extent(axis);
    const auto index = [&](double x) {
      return static_cast<Index>(mesh_.index_of(axis, std::clamp(x, grid.left, grid.right)));
    };
    if (extent.from - margin > grid.left) reach.from[axis] = index(extent.from - margin);
    if (extent.to + margin < grid.right) reach.to[axis] = index(extent.to + margin) + 1;
  }
  return reach;
}

Box Geometry::bins_of(const Box& points) const {
  Box bins;
  for (int axis = 0; axis < 3; ++axis)
    bins =
        bins.along(axis, points.from[axis] >> bin_bits_, ((points.to[axis] - 1) >> bin_bits_) + 1);
  return bins;
}

/// Bins are as small as a bounded table allows.
void Geometry::fill_bins() {
  const Index most_bins = std::min<Index>(64 * std::ssize(bodies_) + 1, 1 << 19);
  const auto entries = [&] {
    return std::accumulate(
        bodies_.begin(), bodies_.end(), Index{0},
        [&](Index sum, const Body& body) { return sum + bins_of(body.reach).count(); });
  };
  while (bins_of(mesh_.points).count() > most_bins || entries() > (1 << 23)) ++bin_bits_;
  bin_counts_ = bins_of(mesh_.points).to;
  const auto for_each_bin = [&](const Body& body, auto visit) {
    const Box bins = bins_of(body.reach);
    for (Index x = bins.from[0]; x < bins.to[0]; ++x) {
      for (Index y = bins.from[1]; y < bins.to[1]; ++y) {
        for (Index z = bins.from[2]; z < bins.to[2]; ++z)
          visit(bin_starts_[(x * bin_counts_[1] + y) * bin_counts_[2] + z]);
      }
    }
  };
  bin_starts_.resize(bins_of(mesh_.points).count() + 1);
  for (const Body& body : bodies_) for_each_bin(body, [](Index& count) { ++count; });
  std::partial_sum(bin_starts_.begin(), bin_starts_.end(), bin_starts_.begin());
  binned_.resize(bin_starts_.back());
  for (int body = 0; body < std::ssize(bodies_); ++body)
    for_each_bin(bodies_[body], [&](Index& start) { binned_[--start] = body; });
}

void Geometry::find(const Cell& cell, Staggering staggering, Mixture& mixture) const {
  mixture.clear();
  const Index bin =
      ((cell[0] >> bin_bits_) * bin_counts_[1] + (cell[1] >> bin_bits_)) * bin_counts_[2] +
      (cell[2] >> bin_bits_);
  for (Index entry = bin_starts_[bin]; entry < bin_starts_[bin + 1]; ++entry) {
    const auto& [reach, shape, material] = bodies_[binned_[entry]];
    if (!reach.contains(cell)) continue;
    Point point{};
    Point sides = spacings_;
    for (int axis = 0; axis < mesh_.dimensions; ++axis) {
      const Grid& grid = mesh_.grids[axis];
      const double cells =
          static_cast<double>(cell[axis] - mesh_.pads[axis]) + (staggering.is_half(axis) ? 0.5 : 0);
      point[axis] = std::clamp(grid.left + cells * sides[axis], grid.left, grid.right);
      if (mesh_.pads[axis] > 0 && (cells < 0 || cells > static_cast<double>(grid.cells)))
        sides[axis] = 0;
    }
    const Cover cover = cover_of(shape, point, sides, smoothing_);
    if (cover.fraction() >= 1) return mixture.fill(material);
    if (cover.fraction() > 0) mixture.paint(material, cover);
  }
  mixture.fill(0);
}

}  // namespace escrk::solvers::yee
