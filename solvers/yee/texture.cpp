#include "solvers/yee/texture.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <mutex>
#include <utility>
#include <vector>

#include "solvers/yee/volume_means.hpp"

namespace escrk::solvers::yee {
namespace {

constexpr Index kTileSide = 4;  ///< in half cells

Index slot_in(const Box& cube, const Cell& at) {
  return (at[0] * cube.to[1] + at[1]) * cube.to[2] + at[2];
}

/// The half cells that are kept beyond each end. That of an absorber stands for all of it.
Index halves_beyond(const Mesh& mesh, int axis) { return mesh.pads[axis] > 0 ? 1 : 0; }

/// An absorber has what lies just inside the edge, where a formula such as x < right still holds.
Volume volume_of_half(const ClippedProfile& profile, const Box& half) {
  constexpr Span kSliver{3e-6, 4e-6};
  Volume volume = profile.volume_of(half, 2);
  for (int axis = 0; axis < profile.mesh().dimensions; ++axis) {
    const Grid& grid = profile.mesh().grids[axis];
    if (half.from[axis] < 0) volume[axis] = {grid.x(kSliver.from), grid.x(kSliver.to)};
    if (half.from[axis] >= 2 * grid.cells)
      volume[axis] = {grid.right - kSliver.to * grid.dx(), grid.right - kSliver.from * grid.dx()};
  }
  return volume;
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

struct Texture::Tile {
  Cell index;
  std::vector<Means> halves;
};

struct Texture::Shared {
  std::mutex mutex;
  std::map<Cell, std::shared_ptr<const Tile>> tiles;
};

Texture::Texture(Profile profile, const Shape& shape, const Mesh& mesh, Smoothing smoothing,
                 bool is_divisor)
    : roughness_({std::move(profile), shape, mesh}, is_divisor),
      smoothing_(smoothing),
      shared_(std::make_shared<Shared>()) {}

Texture::Means Texture::means_over(const Box& half) const {
  const Volume volume = volume_of_half(profile(), half);
  const auto inside = profile().clipped(volume);
  const Outline::Bounds bounds =
      inside ? profile().relief().bounds(*inside, 0, 0) : Outline::Bounds{};
  if (bounds.low < bounds.high) {
    return means_in(volume, profile().mesh().dimensions, profile().relief(),
                    [this](const Point& point) { return profile().at(point); });
  }
  const double value = profile().at({volume[0].at(0.5), volume[1].at(0.5), volume[2].at(0.5)});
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
  const Box side = cube(profile().mesh().dimensions, kTileSide);
  Tile tile{index, std::vector<Means>(side.count())};
  for_each_index(side, [&](const Cell& offset) {
    Box half;
    for (int axis = 0; axis < 3; ++axis) {
      const Index margin = halves_beyond(profile().mesh(), axis);
      const Index first = index[axis] * kTileSide + offset[axis] - margin;
      if (first >= 2 * profile().cells().to[axis] + margin) return;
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
  const Mesh& mesh = profile().mesh();
  std::array<std::array<Index, 6>, 3> indices{};
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    const Lattice lattice{2 * mesh.grids[axis].cells, mesh.lattices[axis].has_walls};
    const Index first = std::llround(2 * mesh.grids[axis].position(place[axis])) - width / 2;
    for (int i = 0; i < width; ++i) {
      indices[axis][i] = halves_beyond(mesh, axis) > 0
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
  if (!roughness_.is_rough(place)) {
    const double value = profile().at(place);
    return {value, 1 / value};
  }
  const bool is_hat = smoothing_ == Smoothing::hat;
  const int width = is_hat ? 4 : 2;
  const std::array weights =
      is_hat ? std::array{0.125, 0.375, 0.375, 0.125} : std::array{0.5, 0.5, 0.0, 0.0};
  Stencil<Means> halves;
  gather(place, width, halves);
  const int dimensions = profile().mesh().dimensions;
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
  const Mesh& mesh = profile().mesh();
  Projector found;
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    const auto sample = [&](int i) {
      Point point = place;
      for (int a = 0; a < mesh.dimensions; ++a) point[a] += mesh.spacing(a) / (2 * kSamples + a);
      point[axis] += (2.0 * i / kSamples - 1) * mesh.spacing(axis);
      return profile().at(point);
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
  const Mesh& mesh = profile().mesh();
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
