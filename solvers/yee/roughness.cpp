#include "solvers/yee/roughness.hpp"

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <cmath>
#include <deque>
#include <mutex>
#include <optional>
#include <utility>

#include "solvers/features.hpp"

namespace escrk::solvers::yee {
namespace {

/// Interpolation between points may miss this share of a profile, and it still counts as resolved.
constexpr double kResolved = 0.02;

/// Nothing, if the box is too small to split.
std::optional<std::array<Box, 2>> halves_of(const Box& cells) {
  int axis = 0;
  for (const int other : {1, 2}) axis = cells.size(other) > cells.size(axis) ? other : axis;
  if (cells.size(axis) <= 2) return std::nullopt;
  const Index middle = cells.from[axis] + cells.size(axis) / 2;
  return {{cells.along(axis, cells.from[axis], middle), cells.along(axis, middle, cells.to[axis])}};
}

}  // namespace

/// A box of cells, which is split for as long as something in or beside it may be unresolved.
struct Roughness::Node {
  std::atomic<bool> is_examined = false;
  bool is_rough = false;
  bool is_oblique = false;  ///< rough along several axes
  std::unique_ptr<std::array<Node, 2>> parts;
};

struct Roughness::Shared {
  std::atomic<double> variation = -1;  ///< until it is known
  std::mutex mutex;                    ///< for changes to the nodes
  Node root;
};

Roughness::Roughness(ClippedProfile profile, bool is_divisor)
    : profile_(std::move(profile)), is_divisor_(is_divisor), shared_(std::make_shared<Shared>()) {}

/// The range of some samples, which is never too large, as a bound could be.
double Roughness::variation() const {
  if (const double known = shared_->variation; known >= 0) return known;
  constexpr Index kSamples = 7;
  Span range{HUGE_VAL, -HUGE_VAL};
  for_each_index(cube(profile_.mesh().dimensions, kSamples), [&](const Cell& index) {
    Point point{};
    for (int axis = 0; axis < 3; ++axis) {
      point[axis] = profile_.extent(axis).at(
          (static_cast<double>(index[axis]) + detail::kNearlyHalf) / kSamples);
    }
    const double value = profile_.at(point);
    range = {std::min(range.from, value), std::max(range.to, value)};
  });
  // A small bump lies between those samples. The bounds lead to it.
  for (const double sign : {-1.0, 1.0}) {
    const auto height = [&](const Box& cells) {
      const auto volume = profile_.clipped(profile_.volume_of(cells, 1));
      if (!volume) return -HUGE_VAL;
      const Outline::Bounds bounds = profile_.relief().bounds(*volume, 0, 0);
      return sign > 0 ? bounds.high : -bounds.low;
    };
    Box cells = profile_.cells();
    while (const auto halves = halves_of(cells))
      cells = (*halves)[height((*halves)[1]) > height((*halves)[0]) ? 1 : 0];
    const auto [x, y, z] = profile_.volume_of(cells, 1);
    const double value = profile_.at({x.at(detail::kNearlyHalf), y.at(0.5), z.at(0.5)});
    range = {std::min(range.from, value), std::max(range.to, value)};
  }
  return shared_->variation = range.length();
}

/// A bit for each axis. A point sees one cell to each side, and across a periodic boundary.
unsigned Roughness::rough_axes(const Box& cells) const {
  const Mesh& mesh = profile_.mesh();
  unsigned axes = 0;
  for_each_index(cube(mesh.dimensions, 3), [&](const Cell& turn) {
    Box near = cells.grown(mesh.dimensions, 1, 1);
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      if (turn[axis] != 1 && mesh.lattices[axis].has_walls) return;
      const Index shift = (turn[axis] - 1) * mesh.grids[axis].cells;
      near = near.widened(axis, -shift, shift);
    }
    near = near & profile_.cells();
    const auto volume =
        near.is_empty() ? std::nullopt : profile_.clipped(profile_.volume_of(near, 1));
    for (int axis = 0; volume && axis < mesh.dimensions; ++axis) {
      if ((axes >> axis & 1U) != 0) continue;
      const auto [low, high, is_smooth, sixth] =
          profile_.relief().bounds(*volume, axis, mesh.spacing(axis));
      if (std::isnan(low) || low == high || (is_smooth && sixth == 0)) continue;
      const double size = is_divisor_ ? std::min(low, variation()) : variation();
      if (!(is_smooth && detail::kInterpolationError * sixth <= kResolved * size))
        axes |= 1U << axis;
    }
  });
  return axes;
}

/// Whether a profile that is not periodic has a step where the domain's ends meet.
bool Roughness::jumps_at_ends(const Box& cells) const {
  constexpr double kLeastStep = 1e-3;
  constexpr Index kSamples = 16;
  const Mesh& mesh = profile_.mesh();
  const Volume volume = profile_.volume_of(cells, 1);
  bool jumps = false;
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    const Grid& grid = mesh.grids[axis];
    const Span extent = profile_.extent(axis);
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
      const double first = profile_.at(point);
      point[axis] = grid.right - 1e-6 * grid.dx();
      jumps = jumps || std::abs(profile_.at(point) - first) > kLeastStep * variation();
    });
  }
  return jumps;
}

const Roughness::Node& Roughness::examined(Node& node, const Box& cells) const {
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

bool Roughness::is_rough(const Point& place) const {
  if (!profile_.relief().bounds) return false;
  Cell cell{};
  for (int axis = 0; axis < profile_.mesh().dimensions; ++axis) {
    const Grid& grid = profile_.mesh().grids[axis];
    cell[axis] =
        std::clamp<Index>(static_cast<Index>(grid.position(place[axis]) + 0.25), 0, grid.cells - 1);
  }
  if (last_cells_.contains(cell)) return last_is_rough_;
  Box cells = profile_.cells();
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

Box Roughness::oblique_reach() const {
  if (!profile_.relief().bounds) return {};
  Box found;
  std::deque<std::pair<Node*, Box>> open{{&shared_->root, profile_.cells()}};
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
  const Mesh& mesh = profile_.mesh();
  for (int axis = 0; axis < mesh.dimensions && !found.is_empty(); ++axis) {
    found =
        found.along(axis, found.from[axis] == 0 ? 0 : found.from[axis] + mesh.pads[axis],
                    found.to[axis] == mesh.grids[axis].cells ? mesh.points.to[axis]
                                                             : found.to[axis] + mesh.pads[axis]);
  }
  return found;
}

}  // namespace escrk::solvers::yee
