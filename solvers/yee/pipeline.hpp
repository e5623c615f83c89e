// Passes that follow one another through the planes of a tile, so that each finds in cache what the
// last has left.
#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "kernels/yee/kernels.hpp"
#include "solvers/yee/box_array.hpp"

namespace escrk::solvers::yee {

template <class Real>
class Pipeline {
 public:
  static constexpr Index kAllAtOnce = Index{1} << 40;

  /// Its passes will take `chunk` planes at a time.
  void begin(Scratch<Real>& scratch, Index chunk = kAllAtOnce) {
    scratch_ = &scratch;
    chunk_ = chunk;
    planes_ = kernels::yee::Planes::in_order;
    scratch.clear();
    tasks_.clear();
  }

  /// Room for values that are last read `lag` planes behind the pass that first writes them.
  View<Real> take(const Box& box, int channels, Index lag) {
    const View<Real> view = scratch_->take(box, channels, lag + chunk_);
    if (view.ring > 0) planes_ = kernels::yee::Planes::in_rings;
    return view;
  }

  /// `lead` is how many planes the pass keeps ahead of the last one.
  template <class Pass>
  void add(const Pass& pass, const Box& box, Index lead) {
    if (!box.is_empty()) tasks_.emplace_back(pass, box, lead);
  }

  void run(const kernels::yee::Kernels<Real>& kernels) const {
    Index start = std::numeric_limits<Index>::max();
    Index end = std::numeric_limits<Index>::min();
    for (const Task& task : tasks_) {
      start = std::min(start, task.box.from[0] - task.lead);
      end = std::max(end, task.box.to[0] - task.lead);
    }
    for (Index front = start; front < end; front += chunk_) {
      for (const Task& task : tasks_) {
        const Index from = std::max(front + task.lead, task.box.from[0]);
        const Index to = std::min(front + task.lead + chunk_, task.box.to[0]);
        if (from < to) kernels.run(task.pass, task.box.along(0, from, to), planes_);
      }
    }
  }

 private:
  struct Task {
    template <class Pass>
    Task(const Pass& pass, const Box& box, Index lead) : box(box), lead(lead), pass(pass) {}

    Box box;
    Index lead;
    kernels::yee::Pass<Real> pass;
  };

  Scratch<Real>* scratch_ = nullptr;
  Index chunk_ = 1;
  kernels::yee::Planes planes_{};
  std::vector<Task> tasks_;
};

}  // namespace escrk::solvers::yee
