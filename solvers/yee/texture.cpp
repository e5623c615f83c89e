#include "solvers/yee/texture.hpp"

#include <algorithm>
#include <atomic>
#include <bit>
#include <cmath>
#include <deque>
#include <map>
#include <mutex>
#include <optional>
#include <utility>
#include <vector>

#include "solvers/features.hpp"
#include "solvers/yee/volume_means.hpp"

namespace escrk::solvers::yee {
namespace {

/// Interpolation between points may miss this share of a profile, and it still counts as resolved.
constexpr double kResolved = 0.02;
constexpr Index kTileSide = 4;  ///< in half cells

/// Nothing, if the box is too small to split.
std::optional<std::array<Box, 2>> halves_of(const Box& cells) {
  int axis = 0;
  for (const int other : {1, 2}) axis = cells.size(other) > cells.size(axis) ? other : axis;
  if (cells.size(axis) <= 2) return std::nullopt;
  const Index middle = cells.from[axis] + cells.size(axis) / 2;
  return {{cells.along(axis, cells.from[axis], middle), cells.along(axis, middle, cells.to[axis])}};
}

template <class Visit>
void for_each_index(const Box& box, Visit visit) {
  for (Index x = box.from[0]; x < box.to[0]; ++x) {
    for (Index y = box.from[1]; y < box.to[1]; ++y) {
      for (Index z = box.from[2]; z < box.to[2]; ++z) visit(Cell{x, y, z});
    }
  }
}

Box cube(int dimensions, Index side) { return {{}, {side, side, dimensions == 3 ? side : 1}}; }
Index slot_in(const Box& cube, const Cell& at) {
  return (at[0] * cube.to[1] + at[1]) * cube.to[2] + at[2];
}

/// The eigenvector of the largest eigenvalue, by squaring. The matrix is not negative.
Point principal_axis(std::array<Point, 3> matrix) {
  for (int squaring = 0; squaring < 8; ++squaring) {
    const double trace = matrix[0][0] + matrix[1][1] + matrix[2][2];
    if (!std::isnormal(trace)) return {};
    std::array<Point, 3> square{};
    for_each_index(cube(3, 3), [&](const Cell& i) {
      square[i[0]][i[1]] += matrix[i[0]][i[2]] / trace * (matrix[i[2]][i[1]] / trace);
    });
    matrix = square;
  }
  int best = 0;
  for (const int row : {1, 2}) best = matrix[row][row] > matrix[best][best] ? row : best;
  const auto [x, y, z] = matrix[best];
  const double length = std::hypot(x, y, z);
  return {x / length, y / length, z / length};
}

}  // namespace

/// A box of cells, which is split for as long as something in or beside it may be unresolved.
struct Texture::Node {
  std::atomic<bool> is_examined = false;
  bool is_rough = false;
  bool is_oblique = false;  ///< rough along several axes
  std::unique_ptr<std::array<Node, 2>> parts;
};

struct Texture::Tile {
  Cell index;
  std::vector<Means> halves;
};

struct Texture::Shared {
  Shared(const Shape& shape, const Mesh& mesh, Smoothing smoothing, bool is_divisor)
      : shape(shape), mesh(mesh), smoothing(smoothing), is_divisor(is_divisor) {
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      const Grid& grid = mesh.grids[axis];
      cells.to[axis] = grid.cells;
      extent[axis] = {std::max(shape.extent(axis).from, grid.left),
                      std::min(shape.extent(axis).to, grid.right)};
    }
  }

  /// Of indices that count `parts` to a cell.
  [[nodiscard]] Volume volume_of(const Box& box, double parts) const {
    Volume volume{};
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      volume[axis] = {mesh.grids[axis].x(static_cast<double>(box.from[axis]) / parts),
                      mesh.grids[axis].x(static_cast<double>(box.to[axis]) / parts)};
    }
    return volume;
  }

  /// The half cells that are kept beyond each end. That of an absorber stands for all of it.
  [[nodiscard]] Index margin(int axis) const { return mesh.pads[axis] > 0 ? 1 : 0; }

  /// An absorber has what lies just inside the edge, where a formula such as x < right still holds.
  [[nodiscard]] Volume volume_of_half(const Box& half) const {
    constexpr Span kSliver{3e-6, 4e-6};
    Volume volume = volume_of(half, 2);
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      const Grid& grid = mesh.grids[axis];
      if (half.from[axis] < 0) volume[axis] = {grid.x(kSliver.from), grid.x(kSliver.to)};
      if (half.from[axis] >= 2 * grid.cells)
        volume[axis] = {grid.right - kSliver.to * grid.dx(), grid.right - kSliver.from * grid.dx()};
    }
    return volume;
  }

  [[nodiscard]] std::optional<Volume> in_shape(Volume volume) const {
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      volume[axis] = {std::max(volume[axis].from, extent[axis].from),
                      std::min(volume[axis].to, extent[axis].to)};
      if (volume[axis].length() <= 0) return std::nullopt;
    }
    return volume;
  }

  Shape shape;
  Mesh mesh;
  Smoothing smoothing;
  bool is_divisor;
  Box cells{{}, {1, 1, 1}};
  Volume extent{};

  std::atomic<double> variation = -1;  ///< until it is known
  std::mutex mutex;                    ///< for changes to the nodes and the tiles
  Node root;
  std::map<Cell, std::shared_ptr<const Tile>> tiles;
};

Texture::Texture(Profile profile, const Shape& shape, const Mesh& mesh, Smoothing smoothing,
                 bool is_divisor)
    : profile_(std::move(profile)),
      shared_(std::make_shared<Shared>(shape, mesh, smoothing, is_divisor)) {}

/// At the nearest point of the shape, which may lie across a periodic boundary.
double Texture::value_at(Point point) const {
  constexpr double kInside = 1e-10;  // of a cell or a radius
  const Mesh& mesh = shared_->mesh;
  const Shape& shape = shared_->shape;
  double squared = 0;
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    const Grid& grid = mesh.grids[axis];
    const Span extent = shared_->extent[axis];
    double& x = point[axis];
    if (!mesh.lattices[axis].has_walls && (x < extent.from || x > extent.to)) {
      const double period = grid.right - grid.left;
      x -= period * std::round((x - extent.at(0.5)) / period);
    }
    if (x <= extent.from && extent.from > grid.left) x = extent.from + kInside * grid.dx();
    if (x >= extent.to && extent.to < grid.right) x = extent.to - kInside * grid.dx();
    x = std::clamp(x, grid.left, grid.right);
    if (shape.is_round[axis]) squared += (x - shape.centre[axis]) * (x - shape.centre[axis]);
  }
  const double radius = (1 - kInside) * shape.radius;
  for (int axis = 0; axis < mesh.dimensions && squared > radius * radius; ++axis) {
    if (!shape.is_round[axis]) continue;
    point[axis] =
        std::clamp(std::lerp(shape.centre[axis], point[axis], radius / std::sqrt(squared)),
                   mesh.grids[axis].left, mesh.grids[axis].right);
  }
  return profile_.at(point);
}

/// The range of some samples, which is never too large, as a bound could be.
double Texture::variation() const {
  if (const double known = shared_->variation; known >= 0) return known;
  constexpr Index kSamples = 7;
  Span range{HUGE_VAL, -HUGE_VAL};
  for_each_index(cube(shared_->mesh.dimensions, kSamples), [&](const Cell& index) {
    Point point{};
    for (int axis = 0; axis < 3; ++axis) {
      point[axis] = shared_->extent[axis].at(
          (static_cast<double>(index[axis]) + detail::kNearlyHalf) / kSamples);
    }
    const double value = value_at(point);
    range = {std::min(range.from, value), std::max(range.to, value)};
  });
  // A small bump lies between those samples. The bounds lead to it.
  for (const double sign : {-1.0, 1.0}) {
    const auto height = [&](const Box& cells) {
      const auto volume = shared_->in_shape(shared_->volume_of(cells, 1));
      if (!volume) return -HUGE_VAL;
      const Outline::Bounds bounds = profile_.relief.bounds(*volume, 0, 0);
      return sign > 0 ? bounds.high : -bounds.low;
    };
    Box cells = shared_->cells;
    while (const auto halves = halves_of(cells))
      cells = (*halves)[height((*halves)[1]) > height((*halves)[0]) ? 1 : 0];
    const auto [x, y, z] = shared_->volume_of(cells, 1);
    const double value = value_at({x.at(detail::kNearlyHalf), y.at(0.5), z.at(0.5)});
    range = {std::min(range.from, value), std::max(range.to, value)};
  }
  return shared_->variation = range.length();
}

/// A bit for each axis. A point sees one cell to each side, and across a periodic boundary.
unsigned Texture::rough_axes(const Box& cells) const {
  const Mesh& mesh = shared_->mesh;
  unsigned axes = 0;
  for_each_index(cube(mesh.dimensions, 3), [&](const Cell& turn) {
    Box near = cells.grown(mesh.dimensions, 1, 1);
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      if (turn[axis] != 1 && mesh.lattices[axis].has_walls) return;
      const Index shift = (turn[axis] - 1) * mesh.grids[axis].cells;
      near = near.widened(axis, -shift, shift);
    }
    near = near & shared_->cells;
    const auto volume =
        near.is_empty() ? std::nullopt : shared_->in_shape(shared_->volume_of(near, 1));
    for (int axis = 0; volume && axis < mesh.dimensions; ++axis) {
      if ((axes >> axis & 1U) != 0) continue;
      const auto [low, high, is_smooth, sixth] =
          profile_.relief.bounds(*volume, axis, mesh.spacing(axis));
      if (std::isnan(low) || low == high || (is_smooth && sixth == 0)) continue;
      const double size = shared_->is_divisor ? std::min(low, variation()) : variation();
      if (!(is_smooth && detail::kInterpolationError * sixth <= kResolved * size))
        axes |= 1U << axis;
    }
  });
  return axes;
}

/// Whether a profile that is not periodic has a step where the domain's ends meet.
bool Texture::jumps_at_ends(const Box& cells) const {
  constexpr double kLeastStep = 1e-3;
  constexpr Index kSamples = 16;
  const Mesh& mesh = shared_->mesh;
  const Volume volume = shared_->volume_of(cells, 1);
  bool jumps = false;
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    const Grid& grid = mesh.grids[axis];
    const Span extent = shared_->extent[axis];
    if (mesh.lattices[axis].has_walls || extent.from > grid.left || extent.to < grid.right ||
        (cells.from[axis] > 0 && cells.to[axis] < grid.cells))
      continue;
    Box samples = cube(mesh.dimensions, kSamples).along(axis, 0, 1);
    for (int i = 0; i < 3; ++i) samples.to[i] = std::min(samples.to[i], 2 * cells.size(i));
    for_each_index(samples, [&](const Cell& index) {
      Point point{};
      for (int i = 0; i < 3; ++i)
        point[i] = volume[i].at((static_cast<double>(index[i]) + detail::kNearlyHalf) /
                                static_cast<double>(samples.to[i]));
      point[axis] = grid.x(1e-6);
      const double first = value_at(point);
      point[axis] = grid.right - 1e-6 * grid.dx();
      jumps = jumps || std::abs(value_at(point) - first) > kLeastStep * variation();
    });
  }
  return jumps;
}

const Texture::Node& Texture::examined(Node& node, const Box& cells) const {
  if (node.is_examined) return node;
  const unsigned axes = rough_axes(cells);
  const bool is_rough = axes != 0 || jumps_at_ends(cells);
  const std::lock_guard lock(shared_->mutex);
  if (node.is_examined) return node;
  node.is_rough = is_rough;
  node.is_oblique = std::popcount(axes) > 1;
  if (is_rough && halves_of(cells)) node.parts = std::make_unique<std::array<Node, 2>>();
  node.is_examined = true;
  return node;
}

bool Texture::is_rough(const Point& place) const {
  if (!profile_.relief.bounds) return false;
  Cell cell{};
  for (int axis = 0; axis < shared_->mesh.dimensions; ++axis) {
    const Grid& grid = shared_->mesh.grids[axis];
    cell[axis] =
        std::clamp<Index>(static_cast<Index>(grid.position(place[axis]) + 0.25), 0, grid.cells - 1);
  }
  if (last_cells_.contains(cell)) return last_is_rough_;
  Box cells = shared_->cells;
  Node* node = &shared_->root;
  while (examined(*node, cells).parts) {
    const std::array<Box, 2> halves = halves_of(cells).value_or(std::array<Box, 2>{});
    const int side = halves[0].contains(cell) ? 0 : 1;
    cells = halves[side];
    node = &(*node->parts)[side];
  }
  last_cells_ = cells;
  return last_is_rough_ = node->is_rough;
}

Box Texture::oblique_reach() const {
  if (!profile_.relief.bounds) return {};
  Box found;
  std::deque<std::pair<Node*, Box>> open{{&shared_->root, shared_->cells}};
  for (int budget = 4000; !open.empty(); open.pop_front()) {
    const auto [node, cells] = open.front();
    if (found.contains(cells) || !examined(*node, cells).is_oblique) continue;
    const auto halves = halves_of(cells);
    if (!halves || --budget < 0) {
      found = found | cells;
      continue;
    }
    for (const int side : {0, 1}) open.emplace_back(&(*node->parts)[side], (*halves)[side]);
  }
  const Mesh& mesh = shared_->mesh;
  for (int axis = 0; axis < mesh.dimensions && !found.is_empty(); ++axis) {
    found =
        found.along(axis, found.from[axis] == 0 ? 0 : found.from[axis] + mesh.pads[axis],
                    found.to[axis] == mesh.grids[axis].cells ? mesh.points.to[axis]
                                                             : found.to[axis] + mesh.pads[axis]);
  }
  return found;
}

Texture::Means Texture::means_over(const Box& half) const {
  const Volume volume = shared_->volume_of_half(half);
  const auto inside = shared_->in_shape(volume);
  const Outline::Bounds bounds = inside ? profile_.relief.bounds(*inside, 0, 0) : Outline::Bounds{};
  if (bounds.low < bounds.high) {
    return means_in(volume, shared_->mesh.dimensions, profile_.relief,
                    [this](const Point& point) { return value_at(point); });
  }
  const double value = value_at({volume[0].at(0.5), volume[1].at(0.5), volume[2].at(0.5)});
  return {value, 1 / value};
}

const Texture::Tile& Texture::tile_at(const Cell& index) const {
  auto& last = last_tiles_[slot_in(cube(3, 3), {index[0] % 3, index[1] % 3, index[2] % 3})];
  if (last && last->index == index) return *last;
  {
    const std::lock_guard lock(shared_->mutex);
    if (const auto found = shared_->tiles.find(index); found != shared_->tiles.end())
      return *(last = found->second);
  }
  const Box side = cube(shared_->mesh.dimensions, kTileSide);
  Tile tile{index, std::vector<Means>(side.count())};
  for_each_index(side, [&](const Cell& offset) {
    Box half;
    for (int axis = 0; axis < 3; ++axis) {
      const Index first = index[axis] * kTileSide + offset[axis] - shared_->margin(axis);
      if (first >= 2 * shared_->cells.to[axis] + shared_->margin(axis)) return;
      half = half.along(axis, first, first + 1);
    }
    tile.halves[slot_in(side, offset)] = means_over(half);
  });
  constexpr Index kMostHalves = Index{1} << 22;  // bounds the memory; a tile can be found again
  const std::lock_guard lock(shared_->mutex);
  if (std::ssize(shared_->tiles) * side.count() > kMostHalves) shared_->tiles.clear();
  return *(last = shared_->tiles[index] = std::make_shared<const Tile>(std::move(tile)));
}

/// The half cells beyond a wall or a periodic end are images of those inside.
void Texture::gather(const Point& place, int width, Stencil<Means>& halves) const {
  const Mesh& mesh = shared_->mesh;
  std::array<std::array<Index, 6>, 3> indices{};
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    const Lattice lattice{2 * mesh.grids[axis].cells, mesh.lattices[axis].has_walls};
    const Index first = std::llround(2 * mesh.grids[axis].position(place[axis])) - width / 2;
    for (int i = 0; i < width; ++i) {
      indices[axis][i] = shared_->margin(axis) > 0
                             ? std::clamp<Index>(first + i + 1, 0, lattice.cells + 1)
                             : lattice.image(first + i, true).index;
    }
  }
  const Box side = cube(mesh.dimensions, kTileSide);
  Means* out = halves.data();
  for_each_index(cube(mesh.dimensions, width), [&](const Cell& at) {
    const Cell half{indices[0][at[0]], indices[1][at[1]], indices[2][at[2]]};
    const Tile& tile = tile_at({half[0] / kTileSide, half[1] / kTileSide, half[2] / kTileSide});
    *out++ =
        tile.halves[slot_in(side, {half[0] % kTileSide, half[1] % kTileSide, half[2] % kTileSide})];
  });
}

Texture::Means Texture::at(const Point& place) const {
  if (!is_rough(place)) {
    const double value = value_at(place);
    return {value, 1 / value};
  }
  const bool is_hat = shared_->smoothing == Smoothing::hat;
  const int width = is_hat ? 4 : 2;
  const std::array weights =
      is_hat ? std::array{0.125, 0.375, 0.375, 0.125} : std::array{0.5, 0.5, 0.0, 0.0};
  Stencil<Means> halves;
  gather(place, width, halves);
  const int dimensions = shared_->mesh.dimensions;
  Means means;
  const Means* half = halves.data();
  bool is_level = true;
  for_each_index(cube(dimensions, width), [&](const Cell& at) {
    const double weight = weights[at[0]] * weights[at[1]] * (dimensions == 3 ? weights[at[2]] : 1);
    is_level = is_level && *half == halves[0];
    means.value += weight * half->value;
    means.inverse += weight * half++->inverse;
  });
  return is_level ? halves[0] : means;
}

double Texture::greatest_near(const Point& place) const {
  Stencil<Means> halves;
  gather(place, 6, halves);
  return std::ranges::max(halves, {}, &Means::value).value;
}

/// By how much it changes along a line through the place, for each axis.
Projector Texture::projector_from_lines(const Point& place) const {
  constexpr int kSamples = 37;
  const Mesh& mesh = shared_->mesh;
  Projector found;
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    const auto sample = [&](int i) {
      Point point = place;
      for (int a = 0; a < mesh.dimensions; ++a) point[a] += mesh.spacing(a) / (2 * kSamples + a);
      point[axis] += (2.0 * i / kSamples - 1) * mesh.spacing(axis);
      return value_at(point);
    };
    double change = 0;
    for (int i = 0; i < kSamples; ++i) change += std::abs(sample(i + 1) - sample(i));
    found.diagonal[axis] = std::pow(change / mesh.spacing(axis), 2);
  }
  found.normalise();
  return found;
}

/// The gradient vanishes in the middle of a film, so this is the principal axis of the sum of
/// g g^T over the gradients g around the place.
Projector Texture::projector(const Point& place) const {
  const Mesh& mesh = shared_->mesh;
  Stencil<Means> halves;
  gather(place, 6, halves);
  constexpr std::array kMean{1.0, 3.0, 3.0, 1.0};
  constexpr std::array kDifference{-1.0, -1.0, 1.0, 1.0};
  std::array<Stencil<double>, 3> gradients;
  for (int along = 0; along < mesh.dimensions; ++along) {
    Stencil<double>& values = gradients[along];
    Box box = cube(mesh.dimensions, 6);
    const Box whole = box;
    for (Index i = 0; i < whole.count(); ++i) values[i] = halves[i].value;
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      const std::array<double, 4>& taps = axis == along ? kDifference : kMean;
      const Index step = slot_in(whole, Box{}.along(axis, 0, 1).to);
      box.to[axis] = 3;
      for_each_index(box, [&](const Cell& at) {
        double* v = &values[slot_in(whole, at)];
        *v = (taps[0] * v[0] + taps[3] * v[3 * step]) + (taps[1] * v[step] + taps[2] * v[2 * step]);
      });
    }
  }
  std::array<Point, 3> sum{};
  for_each_index(cube(mesh.dimensions, 3), [&](const Cell& at) {
    const auto weight = static_cast<double>(1 << std::ranges::count(at, 1));
    Point g{};
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      g[axis] = gradients[axis][slot_in(cube(mesh.dimensions, 6), at)] * mesh.spacing(0) /
                mesh.spacing(axis);
    }
    for_each_index(cube(2, 3),
                   [&](const Cell& i) { sum[i[0]][i[1]] += weight * g[i[0]] * g[i[1]]; });
  });

  // Where a cell holds whole periods of a laminate, the means have no gradient either.
  const double taps = 2 * std::pow(8, mesh.dimensions - 1) * std::pow(2, mesh.dimensions);
  const double change_per_cell = std::sqrt(sum[0][0] + sum[1][1] + sum[2][2]) / taps;
  const auto [value, inverse] = at(place);
  if (change_per_cell < 0.01 * value * (value * inverse - 1)) {
    if (const Projector found = projector_from_lines(place); found.diagonal != Point{})
      return found;
  }
  Projector found;
  found.add(principal_axis(sum), 1);
  return found;
}

}  // namespace escrk::solvers::yee
