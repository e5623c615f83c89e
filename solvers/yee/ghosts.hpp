// Fills the ghost points of a state: periodic images, mirror images or another rank's planes.
// Passes then know nothing of boundaries.
#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "solvers/yee/device_model.hpp"
#include "solvers/yee/pipeline.hpp"

namespace escrk::solvers::yee {

template <class Real>
class Ghosts {
 public:
  /// Collective.
  explicit Ghosts(const DeviceModel<Real>& model)
      : model_(model),
        problem_(model.problem),
        ranks_(problem_.context.ranks),
        neighbours_(ranks_.neighbours(problem_.mesh.lattices[0].has_walls)) {
    if (ranks_.size() == 1) return;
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

  // The axes go from the last to the first, so that edges and corners are images of images.

  /// Fills the ghosts at the ends of a tile's rows, which must be whole, while they are in cache.
  void add_passes(Pipeline<Real>& pipeline, std::span<const View<Real>> state,
                  const Box& tile) const {
    const int last = problem_.mesh.dimensions - 1;
    for (std::size_t i = 0; i < problem_.regions.size(); ++i) {
      const Region& region = problem_.regions[i];
      const Box rows = tile & region.box;
      if (region.ghosts == 0 || rows.is_empty()) continue;
      pipeline.add(passes::ImagesInRows<Real>{state[i], symmetry(region, last),
                                              region.box.from[last], region.box.to[last]},
                   rows.along(last, 0, 1), 0);
    }
  }

  /// Collective. Fills the rest.
  void fill_across_rows(const State<Real>& state) const {
    if (problem_.mesh.dimensions == 3) {
      const Box& own = problem_.own;
      constexpr Index kShare = 1 << 15;  // cells, below which a thread costs more than it saves
      const Index shares = std::clamp<Index>(own.count() / kShare, 1, model_.tiling.workers);
      model_.kernels->share(shares, [&](Index share, int /*worker*/) {
        const Box planes =
            problem_.regions[0].box.along(0, own.from[0] + own.size(0) * share / shares,
                                          own.from[0] + own.size(0) * (share + 1) / shares);
        for (const int side : {0, 1}) copy_images(state, 1, side, planes);
      });
    }
    if (ranks_.size() > 1) exchange(state);
    for (const int side : {0, 1}) {
      if (neighbours_[side] < 0) copy_images(state, 0, side, problem_.regions[0].box);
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

  void copy_images(const State<Real>& state, int axis, int side, const Box& within) const {
    const Box beyond =
        side == 0 ? within.along(axis, within.from[axis], 0)
                  : within.along(axis, problem_.mesh.lattices[axis].cells, within.to[axis]);
    for (std::size_t i = 0; i < problem_.regions.size(); ++i) {
      const Box ghosts = beyond & state[i].box();
      if (problem_.regions[i].ghosts == 0 || ghosts.is_empty()) continue;
      model_.kernels->run(
          passes::RowImages<Real>{state[i].view(), symmetry(problem_.regions[i], axis)}, ghosts,
          passes::Planes::in_order);
    }
  }

  const DeviceModel<Real>& model_;
  const Discretisation& problem_;
  Communicator& ranks_;
  std::array<int, 2> neighbours_;
  Index message_ = 0;  ///< in values
  kernels::Array<Real> buffers_;
};

}  // namespace escrk::solvers::yee
