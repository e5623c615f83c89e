// Sums and extremes over the grid, of quantities that passes work out piece by piece.
//
// Each plane's sum is made by one thread in a fixed order, and the planes are added up last. So the
// bits do not depend on the threads or the ranks.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "solvers/yee/constitutive.hpp"
#include "solvers/yee/tiles.hpp"

namespace escrk::solvers::yee {

using passes::Totals;

/// The points over which a quantity is integrated. Whole points on a face of the box count half.
struct Extent {
  Extent(const Box& box) : box(box) {}  // NOLINT(google-explicit-constructor)
  Extent(const Mesh& mesh, Staggering staggering, bool with_absorbers)
      : box(mesh.points_of(staggering, with_absorbers)) {
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      if (mesh.lattices[axis].has_walls && !staggering.is_half(axis))
        ends[axis] = {box.from[axis], box.to[axis] - 1};
    }
  }

  [[nodiscard]] Extent within(const Box& other) const {
    Extent part = *this;
    part.box = box & other;
    return part;
  }

  static constexpr Index kNone = -1000;
  Box box;
  std::array<std::array<Index, 2>, 3> ends{{{kNone, kNone}, {kNone, kNone}, {kNone, kNone}}};
};

/// One piece of the grid, and the tools to work on it.
template <class Real>
class Piece {
 public:
  Piece(const DeviceModel<Real>& model, int worker, const Box& box, Totals* totals = nullptr)
      : box(box), model_(model), totals_(totals) {
    pipeline_.begin(model.scratch[worker]);
  }

  Fields<Real> fields(std::span<const View<Real>> state, Purpose purpose, int only = -1) {
    const Fields<Real> found =
        FieldFinder<Real>(model_, pipeline_, state, box, 0).find(purpose, only);
    pipeline_.run(*model_.kernels);
    return found;
  }

  /// Room for one channel.
  View<Real> take(const Box& where) { return pipeline_.take(where, 1, 0); }
  void run(const passes::Pass<Real>& pass, const Box& where) const {
    if (!where.is_empty()) model_.kernels->run(pass, where, passes::Planes::in_order);
  }
  /// out = base + a difference, on the piece or on a box.
  void differentiate(const View<Real>& out, const passes::Taps<Real>& difference,
                     const View<Real>& base, const std::optional<Box>& where = {}) const {
    passes::Curl<Real> curl{{{{}, {difference}, 1}}, 1};
    curl.update.start = base;
    curl.update.out = out;
    curl.update.weight = 1;
    run(curl, where.value_or(box));
  }

  /// Adds a b to a quantity.
  void add(int quantity, const View<Real>& a, const View<Real>& b, const Extent& extent) const {
    if ((box & extent.box).is_empty()) return;
    const Box& own = model_.problem.own;
    model_.kernels->run(
        passes::Reduction<Real>{a, b, totals_ + quantity * own.size(0) - own.from[0], extent.ends},
        box & extent.box);
  }

  const Box box;

 private:
  const DeviceModel<Real>& model_;
  Totals* totals_;
  Pipeline<Real> pipeline_;
};

/// The most planes of a piece with this cross-section.
inline Index piece_planes(const Box& column, const passes::Tiling& tiling) {
  constexpr Index kFewest = 8;
  return std::max(chunk_of(column, tiling), kFewest);
}

/// Collective. Calls measure(piece) for all pieces, and returns the totals of each quantity.
template <class Real, class Measure>
std::vector<Totals> gauge(const DeviceModel<Real>& model, int quantities, const Measure& measure) {
  const Discretisation& problem = model.problem;
  const Box& own = problem.own;
  const kernels::Array<Totals> on_device(problem.context.device, quantities * own.size(0));
  const std::vector<Box> columns = columns_of(own, problem.mesh.dimensions, model.tiling);
  const std::vector<Box> slabs = cut({own}, 0, piece_planes(columns[0], model.tiling));
  model.kernels->share(std::ssize(slabs), [&](Index slab, int worker) {
    for (const Box& column : columns) {
      Piece<Real> piece(model, worker, column & slabs[slab], on_device.data());
      measure(piece);
    }
  });

  const Index planes = problem.mesh.points.to[0];
  const std::vector<Totals> mine =
      problem.context.device.download(on_device.data(), on_device.size());
  std::vector<double> sums(quantities * planes);
  std::vector<Totals> totals(quantities);
  for (Index i = 0; i < std::ssize(mine); ++i) {
    sums[i / own.size(0) * planes + own.from[0] + i % own.size(0)] = mine[i].sum;
    totals[i / own.size(0)].add({0, mine[i].least, mine[i].greatest});
  }
  problem.context.ranks.add_up(sums);
  for (Totals& total : totals) {
    total = problem.context.ranks.reduce(total, [](Totals a, const Totals& b) {
      a.add(b);
      return a;
    });
  }
  for (Index i = 0; i < std::ssize(sums); ++i) totals[i / planes].sum += sums[i];
  return totals;
}

}  // namespace escrk::solvers::yee
