// Trades ghost cells with the neighbouring ranks: one message each way for all fields.
#pragma once

#include <array>

#include "kernels/maxwell/model.hpp"
#include "solvers/problem.hpp"

namespace escrk::solvers::maxwell {

template <class Real>
class HaloExchange {
 public:
  HaloExchange(const Context& context, const kernels::maxwell::Model<Real>& model)
      : device_(context.device),
        ranks_(context.ranks),
        model_(model),
        neighbours_(ranks_.neighbours(model.lattice.walls)) {
    if (ranks_.size() == 1) return;
    buffers_ = {device_, kBuffers * model.arrays() * model.ghosts,
                ranks_.reads_device_memory() ? kernels::Memory::device : kernels::Memory::pinned};
  }

  [[nodiscard]] bool has_left() const { return neighbours_[0] >= 0; }
  [[nodiscard]] bool has_right() const { return neighbours_[1] >= 0; }

  /// Of the state's first `arrays` arrays.
  void start(const Real* state, Index width, int arrays) {
    for (int field = 0; field < arrays; ++field) {
      const Real* cells = state + field * model_.pitch;
      copy(buffer(kToLeft) + field * width, cells, width);
      copy(buffer(kToRight) + field * width, cells + model_.cells - width, width);
    }
    device_.synchronize();
    ranks_.start_exchange({neighbours_[0], buffer(kToLeft), buffer(kFromLeft)},
                          {neighbours_[1], buffer(kToRight), buffer(kFromRight)},
                          arrays * width * sizeof(Real));
  }

  void finish(Real* state, Index width, int arrays) {
    ranks_.finish_exchange();
    for (int field = 0; field < arrays; ++field) {
      Real* cells = state + field * model_.pitch;
      if (has_left()) copy(cells - width, buffer(kFromLeft) + field * width, width);
      if (has_right()) copy(cells + model_.cells, buffer(kFromRight) + field * width, width);
    }
  }

 private:
  enum Buffer : std::uint8_t { kToLeft, kToRight, kFromLeft, kFromRight, kBuffers };

  [[nodiscard]] Real* buffer(Buffer which) const {
    return buffers_.data() + which * model_.arrays() * model_.ghosts;
  }
  void copy(Real* to, const Real* from, Index count) {
    device_.copy(to, from, count * sizeof(Real));
  }

  kernels::Device& device_;
  Communicator& ranks_;
  const kernels::maxwell::Model<Real>& model_;
  std::array<int, 2> neighbours_;
  kernels::Array<Real> buffers_;
};

}  // namespace escrk::solvers::maxwell
