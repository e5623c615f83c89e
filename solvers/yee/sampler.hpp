// Takes the samples of sample grids from a state, in the user's units.
#pragma once

#include <algorithm>
#include <vector>

#include "solvers/yee/gauge.hpp"
#include "solvers/yee/sample_grid.hpp"

namespace escrk::solvers::yee {

template <class Real>
class Sampler {
 public:
  explicit Sampler(const DeviceModel<Real>& model) : model_(model) {}

  /// Adds some planes of a sample grid, which go to consecutive values from `offset` on.
  void add(const SampleGrid& grid, const Box& samples, Index offset) {
    if (samples.is_empty()) return;
    const bool is_volume = model_.problem.mesh.dimensions == 3;
    const Index rows = std::max<Index>(model_.tiling.rows / grid.combs[1].stride, 1);
    const std::vector<Box> strips = is_volume ? cut({samples}, 1, rows) : std::vector{samples};
    constexpr Index kPoints = 1 << 14;  // that a piece should cover at least
    const Index plane = points_of(combs_of(grid, strips[0].along(0, 0, 1))).count();
    const Index planes = std::max(std::max(kPoints, model_.tiling.chunk_cells) / plane, Index{4});
    const Index out_plane = samples.size(1) * samples.size(2);
    for (const Box& part : cut(strips, 0, divide_up(planes, grid.combs[0].stride))) {
      parts_.push_back(
          {grid.component, combs_of(grid, part),
           offset + (part.from[0] - samples.from[0]) * out_plane + part.from[1] * samples.size(2),
           out_plane});
    }
    count_ += samples.count();
  }

  /// `out` is on the device.
  void sample(const State<Real>& state, Real* out) {
    state.list_views(state_);
    constexpr Index kShare = 2048;  // samples, below which a thread costs more than it saves
    const Index shares = std::min(std::ssize(parts_), 1 + count_ / kShare);
    model_.kernels->share(shares, [&](Index share, int worker) {
      for (Index i = share; i < std::ssize(parts_); i += shares) sample(parts_[i], worker, out);
    });
  }

 private:
  using Combs = std::array<Comb, 3>;

  struct Part {
    int component;
    Combs combs;
    Index offset;
    Index out_plane;
  };

  static Combs combs_of(const SampleGrid& grid, const Box& samples) {
    Combs combs = grid.combs;
    for (int axis = 0; axis < 3; ++axis) {
      combs[axis].first += samples.from[axis] * combs[axis].stride;
      combs[axis].count = samples.size(axis);
    }
    return combs;
  }

  static Box points_of(const Combs& combs) {
    Box box;
    for (int axis = 0; axis < 3; ++axis) {
      const Comb& comb = combs[axis];
      box = box.along(axis, comb.first, comb.first + (comb.count - 1) * comb.stride + comb.taps);
    }
    return box;
  }

  void sample(const Part& part, int worker, Real* out) const {
    Piece<Real> piece(model_, worker, points_of(part.combs));
    const View<Real> field = piece.fields(state_, Purpose::values, part.component)[part.component];
    model_.kernels->run(passes::Sampling<Real>{field,
                                               {part.combs[0], part.combs[1], part.combs[2]},
                                               model_.problem.field_unit(part.component),
                                               out + part.offset,
                                               part.out_plane});
  }

  const DeviceModel<Real>& model_;
  std::vector<Part> parts_;
  Index count_ = 0;
  std::vector<View<Real>> state_;
};

}  // namespace escrk::solvers::yee
