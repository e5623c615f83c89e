#include "solvers/yee/geometry.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace escrk::solvers::yee {
namespace {

/// How many cells from a point its weight can reach, in any direction.
constexpr double kSmoothingReach = 1.01;

/// What a shape covers of a point's weight. Sort that weight along `normal`, and number it from 0
/// to 1: the shape has [from, to] of it, but only the share `width` across the normal.
struct Cover {
  double from = 0;
  double to = 1;
  double width = 1;
  Point normal{};

  [[nodiscard]] double fraction() const { return (to - from) * width; }

  /// Keeps the direction in which the two cover less.
  void intersect(const Cover& other) {
    const Cover& thinner = other.to - other.from < to - from ? other : *this;
    const Cover& thicker = &thinner == this ? other : *this;
    *this = {thinner.from, thinner.to, thinner.width * thicker.fraction(), thinner.normal};
  }
};

double ramp_squared(double s) { return s > 0 ? s * s / 2 : 0; }

/// The share of a point's weight that lies behind a plane at `distance`. The cell's sides project
/// onto the plane's normal with lengths `a` and `b`.
double weight_behind(double distance, double a, double b, Smoothing smoothing) {
  if (smoothing == Smoothing::hat) a = b = std::hypot(a, b);
  if (distance > 0)
    return distance >= (a + b) / 2 ? 1 : 1 - weight_behind(-distance, a, b, Smoothing::cell);
  const double depth = distance + (a + b) / 2;
  const double narrow = std::min(a, b);
  if (depth <= 0) return 0;
  return depth < narrow ? ramp_squared(depth) / (a * b) : (depth - narrow / 2) / std::max(a, b);
}

Cover round_cover(const Shape& shape, const Point& point, const Mesh& mesh, Smoothing smoothing) {
  Cover cover;
  double distance = 0;
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    cover.normal[axis] = shape.is_round[axis] ? point[axis] - shape.centre[axis] : 0;
    distance += cover.normal[axis] * cover.normal[axis];
  }
  distance = std::sqrt(distance);
  if (distance == 0) cover.normal[shape.is_round[0] ? 0 : 1] = 1;
  Point sides{};
  double sideways = 0;  // the sum of the squared sides, across the normal
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    if (distance > 0) cover.normal[axis] /= distance;
    sides[axis] = std::abs(cover.normal[axis]) * mesh.spacing(axis);
    if (shape.is_round[axis])
      sideways += mesh.spacing(axis) * mesh.spacing(axis) - sides[axis] * sides[axis];
  }
  const double largest = std::max({sides[0], sides[1], sides[2]});
  if (std::abs(distance - shape.radius) > 2 * largest)
    return distance < shape.radius ? Cover{} : Cover{0, 0};

  // Seen through the weight, a curved surface recedes by the variance across it over 2 radius.
  const double variance = sideways / (smoothing == Smoothing::hat ? 6 : 12);
  const double radius = shape.radius / (1 + variance / (2 * shape.radius * shape.radius));
  const double other_sides = std::hypot(sides[1], sides[2]);
  cover.from = weight_behind(-radius - distance, sides[0], other_sides, smoothing);
  cover.to = weight_behind(radius - distance, sides[0], other_sides, smoothing);
  return cover;
}

Cover cover_of(const Shape& shape, const Point& point, const Mesh& mesh, Smoothing smoothing) {
  Cover cover = shape.radius > 0 ? round_cover(shape, point, mesh, smoothing) : Cover{};
  for (int axis = 0; axis < mesh.dimensions && cover.to > cover.from; ++axis) {
    const double side = mesh.spacing(axis);
    const double from = shape.box[axis].from - point[axis];
    const double to = shape.box[axis].to - point[axis];
    if (from <= -side && to >= side) continue;
    Cover slab{weight_behind(from, side, 0, smoothing), weight_behind(to, side, 0, smoothing)};
    slab.normal[axis] = 1;
    cover.intersect(slab);
  }
  return cover;
}

/// What is still uncovered of a point's weight, along one normal. Unlike a single opacity, this
/// leaves no gap between two objects that touch, and no trace of one that another hides.
class Uncovered {
 public:
  /// Returns the fraction that it takes.
  double take(Cover cover) {
    if (normal_ == Point{}) normal_ = cover.normal;
    if (std::inner_product(normal_.begin(), normal_.end(), cover.normal.begin(), 0.0) < 0)
      cover = {1 - cover.to, 1 - cover.from, cover.width};
    split_at(cover.from);
    split_at(cover.to);
    double taken = 0;
    for (int i = 0; i < count_; ++i) {
      auto& [from, to, open] = pieces_[i];
      const double overlap = std::max(std::min(to, cover.to) - std::max(from, cover.from), 0.0);
      taken += open * overlap * cover.width;
      open *= 1 - overlap / (to - from) * cover.width;
    }
    return taken;
  }

 private:
  struct Piece {
    double from;
    double to;
    double open;
  };

  void split_at(double place) {
    for (int i = 0; i < count_ && count_ < std::ssize(pieces_); ++i) {
      if (place <= pieces_[i].from || place >= pieces_[i].to) continue;
      pieces_[count_++] = {place, pieces_[i].to, pieces_[i].open};
      pieces_[i].to = place;
      return;
    }
  }

  std::array<Piece, 2 * Mixture::kMostShares> pieces_{{{0, 1, 1}}};
  int count_ = 1;
  Point normal_{};
};

}  // namespace

Geometry::Geometry(const Setup& setup, const Mesh& mesh, Smoothing smoothing)
    : mesh_(mesh), smoothing_(smoothing), reaches_(setup.objects.size() + 1) {
  reaches_[0] = mesh.points;
  for (int object = 0; object < std::ssize(setup.objects); ++object)
    add(setup.objects[object].shape, object + 1, 0);

  constexpr double kMostBins = 1 << 15;
  const double bins = std::min(16.0 * static_cast<double>(bodies_.size()), kMostBins);
  for (int axis = 0; axis < mesh.dimensions; ++axis)
    bin_counts_[axis] = 1 + static_cast<Index>(std::pow(bins, 1.0 / mesh.dimensions));
  bins_.resize(Box{{}, bin_counts_}.count());
  for (int body = static_cast<int>(bodies_.size()) - 1; body >= 0; --body) {
    Box near{{}, {1, 1, 1}};
    Box reach = near;
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      const Grid& grid = mesh.grids[axis];
      const double margin = 2 * kSmoothingReach * grid.dx();
      const Span extent = bodies_[body].shape.extent(axis);
      const double from = extent.from - margin;
      const double to = extent.to + margin;
      near = near.along(axis, bin_along(axis, from), bin_along(axis, to) + 1);
      const auto index = [&](double x) {
        return static_cast<Index>(mesh.index_of(axis, std::clamp(x, grid.left, grid.right)));
      };
      reach = reach.along(axis, from <= grid.left ? 0 : index(from),
                          to >= grid.right ? mesh.points.to[axis] : index(to) + 1);
    }
    reaches_[bodies_[body].material] = reaches_[bodies_[body].material] | (reach & mesh.points);
    for (Index x = near.from[0]; x < near.to[0]; ++x) {
      for (Index y = near.from[1]; y < near.to[1]; ++y) {
        for (Index z = near.from[2]; z < near.to[2]; ++z)
          bins_[(x * bin_counts_[1] + y) * bin_counts_[2] + z].push_back(body);
      }
    }
  }
}

/// A flat face at or beyond the domain's edge is no surface, unless the axis is periodic and the
/// shape ends elsewhere. Then points at the far edge see its image.
void Geometry::add(Shape shape, int material, int axis) {
  if (axis == mesh_.dimensions) return bodies_.push_back({shape, material});
  const Grid& grid = mesh_.grids[axis];
  Span& span = shape.box[axis];
  const double slack = 1e-9 * grid.dx();
  const bool reaches_left = span.from <= grid.left + slack;
  const bool reaches_right = span.to >= grid.right - slack;
  if (mesh_.lattices[axis].has_walls || (reaches_left && reaches_right)) {
    span = {reaches_left ? -HUGE_VAL : span.from, reaches_right ? HUGE_VAL : span.to};
    return add(shape, material, axis + 1);
  }
  const Span inside{std::max(span.from, grid.left), std::min(span.to, grid.right)};
  const double period = grid.right - grid.left;
  for (const double shift : {-period, 0.0, period}) {
    span = {inside.from + shift, inside.to + shift};
    const double margin = kSmoothingReach * grid.dx();
    if (span.to > grid.left - margin && span.from < grid.right + margin)
      add(shape, material, axis + 1);
  }
}

Index Geometry::bin_along(int axis, double coordinate) const {
  const Grid& grid = mesh_.grids[axis];
  const double share = std::clamp((coordinate - grid.left) / (grid.right - grid.left), 0.0, 1.0);
  return std::min(static_cast<Index>(share * static_cast<double>(bin_counts_[axis])),
                  bin_counts_[axis] - 1);
}

Box Geometry::reach_of(int material) const { return reaches_[material]; }

Mixture Geometry::at(const Point& point) const {
  Index bin = 0;
  for (int axis = 0; axis < mesh_.dimensions && !bodies_.empty(); ++axis)
    bin = bin * bin_counts_[axis] + bin_along(axis, point[axis]);

  Mixture mixture;
  std::optional<Uncovered> uncovered;
  double rest = 1;
  double clearest = 0;
  int beneath = 0;
  for (const int body : bins_[bin]) {
    const auto& [shape, material] = bodies_[body];
    const Cover cover = cover_of(shape, point, mesh_, smoothing_);
    if (cover.fraction() <= 0) continue;
    if (cover.fraction() >= 1 || mixture.count + 1 == Mixture::kMostShares) {
      beneath = material;
      break;
    }
    if (!uncovered) uncovered.emplace();
    const double fraction = uncovered->take(cover);
    if (fraction <= 0) continue;
    mixture.shares[mixture.count++] = {material, fraction};
    rest -= fraction;
    const double clarity = fraction * (1 - cover.fraction());
    if (clarity <= clearest) continue;
    clearest = clarity;
    mixture.normal = cover.normal;
  }
  if (rest > 0) mixture.shares[mixture.count++] = {beneath, rest};
  return mixture;
}

}  // namespace escrk::solvers::yee
