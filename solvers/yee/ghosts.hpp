// Fills the ghost points of a state: periodic images, mirror images or another rank's planes.
// Passes then know nothing of boundaries.
#pragma once

#include <algorithm>

#include "solvers/yee/device_model.hpp"

namespace escrk::solvers::yee {

template <class Real>
class Ghosts {
 public:
  /// Collective.
  explicit Ghosts(const DeviceModel<Real>& model)
      : model_(model), problem_(model.problem), ranks_(problem_.context.ranks) {
    const int rank = ranks_.rank();
    const int size = ranks_.size();
    if (size == 1) return;
    const bool has_walls = problem_.mesh.lattices[0].has_walls;
    neighbours_ = {has_walls && rank == 0 ? -1 : (rank + size - 1) % size,
                   has_walls && rank == size - 1 ? -1 : (rank + 1) % size};
    for (const int side : {0, 1}) {
      Index values = 0;
      for (const Region& region : problem_.regions)
        values +=
            edge(region, side, false).size(0) * State<Real>::packing_of(problem_, region).plane;
      message_ = std::max(message_, values);
    }
    message_ = ranks_.reduce(message_, [](Index a, Index b) { return std::max(a, b); });
    buffers_ = {problem_.context.device, 4 * message_,
                ranks_.reads_device_memory() ? kernels::Memory::device : kernels::Memory::pinned};
  }

  /// Collective.
  void fill(const State<Real>& state) const {
    if (ranks_.size() > 1) exchange(state);
    for (std::size_t i = 0; i < problem_.regions.size(); ++i) {
      const Region& region = problem_.regions[i];
      if (region.ghosts > 0 && !state[i].box().is_empty()) fill_images(region, state[i]);
    }
  }

 private:
  /// The planes of a region just inside one end of this rank's share, or just outside.
  [[nodiscard]] Box edge(const Region& region, int side, bool is_outside) const {
    const Index cut = side == 0 ? problem_.own.from[0] : problem_.own.to[0];
    const Index first = (side == 0) == is_outside ? cut - region.ghosts : cut;
    return region.box & region.box.along(0, first, first + region.ghosts);
  }

  void exchange(const State<Real>& state) const {
    kernels::Device& device = problem_.context.device;
    const auto buffer = [&](int side, bool arrives) {
      return buffers_.data() + (2 * side + (arrives ? 1 : 0)) * message_;
    };
    const auto move_planes = [&](bool arrives) {
      for (const int side : {0, 1}) {
        Real* packed = buffer(side, arrives);
        for (std::size_t i = 0; i < problem_.regions.size() && neighbours_[side] >= 0; ++i) {
          const Box planes = edge(problem_.regions[i], side, arrives);
          if (planes.is_empty()) continue;
          const Index values = planes.size(0) * state[i].plane_size();
          Real* stored = state[i].plane(planes.from[0]);
          device.copy(arrives ? stored : packed, arrives ? packed : stored, values * sizeof(Real));
          packed += values;
        }
      }
    };
    move_planes(false);
    device.synchronize();
    ranks_.start_exchange({neighbours_[0], buffer(0, false), buffer(0, true)},
                          {neighbours_[1], buffer(1, false), buffer(1, true)},
                          message_ * sizeof(Real));
    ranks_.finish_exchange();
    move_planes(true);
  }

  [[nodiscard]] passes::Symmetry symmetry(const Region& region, int axis) const {
    passes::Symmetry found{problem_.mesh.lattices[axis], axis,
                           static_cast<int>(region.channels.size())};
    for (int channel = 0; channel < found.channels; ++channel) {
      found.half |= region.channels[channel].is_half(axis) ? 1U << channel : 0;
      found.odd |= region.channels[channel].is_odd(axis) ? 1U << channel : 0;
    }
    return found;
  }

  /// One axis after the other, so that edges and corners are images of images. The rows' own comes
  /// last, since the others spoil it.
  void fill_images(const Region& region, const Block<Real>& block) const {
    const Mesh& mesh = problem_.mesh;
    const passes::Kernels<Real>& kernels = *model_.kernels;
    const int last = mesh.dimensions - 1;
    const Box& stored = block.box();
    const auto across_rows = [&](int axis, int side, const Box& within) {
      const Box ghosts =
          side == 0 ? within.along(axis, within.from[axis], std::min<Index>(within.to[axis], 0))
                    : within.along(axis, std::max(within.from[axis], mesh.lattices[axis].cells),
                                   within.to[axis]);
      if (!ghosts.is_empty())
        kernels.run(passes::RowImages<Real>{block.view(), symmetry(region, axis)}, ghosts,
                    passes::Planes::in_order);
    };
    const Box inside = stored & mesh.points.along(0, stored.from[0], stored.to[0]);
    constexpr Index kShare = 1 << 15;  // cells, below which a thread costs more than it saves
    const Index shares = std::clamp<Index>(stored.count() / kShare, 1, model_.tiling.workers);
    for (const int side : {0, 1}) {
      if (neighbours_[side] < 0) across_rows(0, side, inside);
    }
    kernels.share(shares, [&](Index share, int /*worker*/) {
      const Box planes = stored.along(0, stored.from[0] + stored.size(0) * share / shares,
                                      stored.from[0] + stored.size(0) * (share + 1) / shares);
      for (int side = 0; side < 2 && last == 2; ++side)
        across_rows(1, side, planes.along(2, inside.from[2], inside.to[2]));
      kernels.run(passes::ImagesInRows<Real>{block.view(), symmetry(region, last),
                                             stored.from[last], stored.to[last]},
                  planes.along(last, 0, 1));
    });
  }

  const DeviceModel<Real>& model_;
  const Discretisation& problem_;
  Communicator& ranks_;
  std::array<int, 2> neighbours_{-1, -1};
  Index message_ = 0;  ///< in values
  kernels::Array<Real> buffers_;
};

}  // namespace escrk::solvers::yee
