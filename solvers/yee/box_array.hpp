// Channels of values over a box, on a device.
#pragma once

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

#include "kernels/yee/view.hpp"
#include "solvers/yee/mesh.hpp"

namespace escrk::solvers::yee {

using kernels::yee::View;

/// The strides of a box's values (kernels/yee/view.hpp).
template <class Real>
struct Packing {
  static constexpr Index kAlignment = kernels::yee::kRowAlignment<Real>;
  /// Before the first plane and after the last, where a pass may read what it does not use.
  static constexpr Index kSlack = 2 * kAlignment;

  Packing(const Box& box, int channels, int dimensions) : box(box), dimensions(dimensions) {
    const Box rounded = box.aligned(dimensions - 1, kAlignment);
    row = rounded.size(dimensions - 1);
    rows = row * channels;
    plane = rows * (dimensions == 3 ? box.size(1) : 1);
    before_origin = -rounded.from[dimensions - 1] - (dimensions == 3 ? box.from[1] * rows : 0);
  }

  /// `memory` starts with plane `first`.
  [[nodiscard]] View<Real> view(Real* memory, Index first) const {
    return {memory + before_origin, plane, static_cast<std::int32_t>(dimensions == 3 ? rows : 1),
            static_cast<std::int32_t>(row), static_cast<std::int32_t>(first)};
  }

  Box box;
  int dimensions;
  Index row;   ///< of one channel
  Index rows;  ///< of all channels
  Index plane;
  Index before_origin;  ///< the values of a plane before its point (0, 0)
};

/// What to fill a channel with. Copies of `value` may run on different threads at once.
struct Paint {
  Staggering staggering;
  std::function<double(const Cell&)> value;  ///< zero, if it is empty
};

template <class Real>
class BoxArray {
 public:
  /// Arrays with different `skew` start in different sets of a cache.
  BoxArray(kernels::Device& device, const Packing<Real>& packing, Index skew = 0)
      : packing_(packing) {
    if (packing.box.is_empty()) return;
    const Index before = Packing<Real>::kSlack + 11 * skew * Packing<Real>::kAlignment;
    memory_ = {device, before + packing.box.size(0) * packing.plane + Packing<Real>::kSlack};
    first_ = memory_.data() + before;
    view_ = packing.view(first_, packing.box.from[0]);
  }

  [[nodiscard]] const View<Real>& view() const { return view_; }
  [[nodiscard]] const Box& box() const { return packing_.box; }
  [[nodiscard]] Index plane_size() const { return packing_.plane; }
  [[nodiscard]] Real* plane(Index x) const { return first_ + (x - box().from[0]) * packing_.plane; }

  enum class Access : std::uint8_t { read, write, update };

  /// Calls visit(a view on the host, box) for a few planes of `part` at a time. To `write` starts
  /// those planes from zero.
  template <class Visitor>
  void visit_on_host(const Box& part, Access access, Visitor visit) const {
    if (part.is_empty()) return;
    const Index planes = std::max<Index>(kPieceCells / packing_.plane, 1);
    std::vector<Real> copy;
    for (Index x = part.from[0]; x < part.to[0]; x += planes) {
      const Box piece = part.along(0, x, std::min(x + planes, part.to[0]));
      copy.assign(piece.size(0) * packing_.plane, 0);
      if (access != Access::write) {
        memory_.device().copy(copy.data(), plane(x), copy.size() * sizeof(Real));
        memory_.device().synchronize();
      }
      visit(packing_.view(copy.data(), x), piece);
      if (access != Access::read) memory_.device().upload(plane(x), copy);
    }
  }

  /// Fills the points of `support` and all their images, and zeroes the rest.
  void paint(const Mesh& mesh, const Box& support, const std::vector<Paint>& paints) const {
    if (box().is_empty()) return;
    const int threads = box().count() < kPieceCells / 16 ? 1 : memory_.device().threads();
    const std::vector<std::vector<Paint>> copies(threads, paints);
    const int axis = mesh.dimensions - 1;
    visit_on_host(box(), Access::write, [&](const View<Real>& host, const Box& piece) {
      const Box rows = piece.along(axis, 0, 1);
      kernels::cpu::share_tasks(rows.count(), threads, [&](Index row, int thread) {
        const Cell start{rows.from[0] + row / rows.size(1), rows.from[1] + row % rows.size(1), 0};
        for (int channel = 0; channel < std::ssize(paints); ++channel) {
          const Paint& paint = copies[thread][channel];
          if (paint.value)
            paint_row(mesh, support, paint, start, host[channel].at(start[0], start[1]));
        }
      });
    });
  }

 private:
  /// Replaces an index by the one that it is an image of. Returns the sign, which is 0 on a wall.
  static int fold(const Mesh& mesh, int axis, Staggering staggering, Index& index) {
    const Lattice& lattice = mesh.lattices[axis];
    const kernels::yee::Image image = lattice.image(index, staggering.is_half(axis));
    index = image.index;
    if (!lattice.has_walls || !staggering.is_odd(axis)) return 1;
    if (index == 0 || index == lattice.cells) return 0;
    return image.is_mirrored ? -1 : 1;
  }

  void paint_row(const Mesh& mesh, const Box& support, const Paint& paint, Cell cell,
                 Real* row) const {
    const int axis = mesh.dimensions - 1;
    int row_sign = 1;
    for (int outer = 0; outer < axis; ++outer)
      row_sign *= fold(mesh, outer, paint.staggering, cell[outer]);
    for (Index index = box().from[axis]; index < box().to[axis]; ++index) {
      cell[axis] = index;
      const int sign = row_sign * fold(mesh, axis, paint.staggering, cell[axis]);
      if (sign != 0 && support.contains(cell))
        row[index] = static_cast<Real>(sign * paint.value(cell));
    }
  }

  Packing<Real> packing_;
  kernels::Array<Real> memory_;
  Real* first_ = nullptr;
  View<Real> view_;
};

/// Working memory of one thread. It grows during the first step, and then stays as it is.
template <class Real>
class Scratch {
 public:
  Scratch(kernels::Device& device, int dimensions) : device_(&device), dimensions_(dimensions) {}

  /// Ends the life of all that was taken.
  void clear() { taken_ = 0; }

  /// Room for a box, or for `ring` of its planes at a time.
  View<Real> take(const Box& box, int channels, Index ring = 0) {
    const Packing<Real> packing(box, channels, dimensions_);
    const bool is_ring = ring > 1 && ring < box.size(0);
    const Index size = (is_ring ? ring : box.size(0)) * packing.plane + 2 * Packing<Real>::kSlack;
    if (taken_ == arrays_.size()) arrays_.emplace_back();
    kernels::Array<Real>& array = arrays_[taken_++];
    if (array.size() < size) array = {*device_, size};
    const View<Real> view = packing.view(array.data() + Packing<Real>::kSlack, box.from[0]);
    return is_ring ? view.as_ring(ring) : view;
  }

 private:
  kernels::Device* device_;
  int dimensions_;
  std::vector<kernels::Array<Real>> arrays_;
  std::size_t taken_ = 0;
};

}  // namespace escrk::solvers::yee
