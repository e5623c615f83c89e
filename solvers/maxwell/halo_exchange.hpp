// Trades ghost cells with the neighbouring ranks: one message each way for all fields.
#pragma once

#include "kernels/maxwell/model.hpp"
#include "solvers/problem.hpp"

namespace escrk::solvers::maxwell {

template <class Real>
class HaloExchange {
 public:
  HaloExchange(const Context& context, const kernels::maxwell::Model<Real>& model)
      : device_(context.device), ranks_(context.ranks), model_(model) {
    const int rank = ranks_.rank();
    const int size = ranks_.size();
    if (size == 1) return;
    left_ = model.lattice.walls && rank == 0 ? -1 : (rank + size - 1) % size;
    right_ = model.lattice.walls && rank == size - 1 ? -1 : (rank + 1) % size;
    buffers_ = {device_, kBuffers * model.arrays() * model.ghosts,
                ranks_.reads_device_memory() ? kernels::Memory::device : kernels::Memory::pinned};
  }

  [[nodiscard]] bool has_left() const { return left_ >= 0; }
  [[nodiscard]] bool has_right() const { return right_ >= 0; }

  /// Of the state's first `arrays` arrays.
  void start(const Real* state, Index width, int arrays) {
    for (int field = 0; field < arrays; ++field) {
      const Real* cells = state + field * model_.pitch;
      copy(buffer(kToLeft) + field * width, cells, width);
      copy(buffer(kToRight) + field * width, cells + model_.cells - width, width);
    }
    device_.synchronize();
    ranks_.start_exchange({left_, buffer(kToLeft), buffer(kFromLeft)},
                          {right_, buffer(kToRight), buffer(kFromRight)},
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
  int left_ = -1;
  int right_ = -1;
  kernels::Array<Real> buffers_;
};

}  // namespace escrk::solvers::maxwell
