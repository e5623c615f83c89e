// An executor that also reduces, with Thrust. It is apart because Thrust is slow to compile.
#pragma once

#include <thrust/execution_policy.h>
#include <thrust/reduce.h>

#include <algorithm>
#include <memory>

#include "kernels/cuda/executor.cuh"
#include "kernels/device.hpp"

namespace escrk::kernels::cuda {

/// Keeps Thrust's temporary memory between reductions: freeing it would stall every stream.
class ScratchPool {
 public:
  using value_type = char;

  explicit ScratchPool(Device& device) : device_(device) {}

  char* allocate(std::ptrdiff_t bytes) {
    auto found = std::find_if(pieces_.begin(), pieces_.end(), [&](const Piece& piece) {
      return !piece.in_use && piece.memory.size() >= bytes;
    });
    Piece& piece = found != pieces_.end() ? *found : pieces_.emplace_back(Piece{{device_, bytes}});
    piece.in_use = true;
    return piece.memory.data();
  }

  void deallocate(const char* data, std::size_t /*bytes*/) {
    for (Piece& piece : pieces_) piece.in_use = piece.in_use && piece.memory.data() != data;
  }

 private:
  struct Piece {
    Array<char> memory;
    bool in_use = false;
  };
  Device& device_;
  std::vector<Piece> pieces_;
};

/// Folds every `stride`-th term into one partial result.
template <class T, class Function, class Combine>
struct Fold {
  T* partials;
  Index count;
  Index stride;
  Function f;

  ESCRK_POINTWISE void operator()(Index first) const {
    T partial = f(first);
    for (Index i = first + stride; i < count; i += stride) partial = Combine{}(partial, f(i));
    partials[first] = partial;
  }
};

class Reducer : public Executor {
 public:
  explicit Reducer(Device& device) : pool_(std::make_shared<ScratchPool>(device)) {}

  /// Folding first leaves Thrust a short plain array, and so one kernel per type of result.
  template <class T, class Function, class Combine>
  [[nodiscard]] T reduce(Index count, const Function& f, T initial, Combine combine) const {
    constexpr Index kThreadsPerMultiprocessor = 2048;
    if (count <= 0) return initial;
    const Index stride = lesser(count, kThreadsPerMultiprocessor * multiprocessors());
    const auto give_back = [&](char* data) { pool_->deallocate(data, 0); };
    const std::unique_ptr<char, decltype(give_back)> memory(pool_->allocate(stride * sizeof(T)),
                                                            give_back);
    T* partials = reinterpret_cast<T*>(memory.get());
    for_each(stride, Fold<T, Function, Combine>{partials, count, stride, f});
    return thrust::reduce(thrust::device(*pool_), partials, partials + stride, initial, combine);
  }

 private:
  std::shared_ptr<ScratchPool> pool_;
};

}  // namespace escrk::kernels::cuda
