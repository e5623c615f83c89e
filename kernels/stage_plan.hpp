// A Runge-Kutta tableau in the form that fused kernels execute.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/portable.hpp"

namespace escrk::kernels {

inline constexpr int kMaxStages = 32;

/// A stage finds its slope k, and at once forms the next stage's input (the last: the new state):
///   next = u + sum over slots of kept[slot] k_slot + own k.
template <class Real>
struct Stage {
  Real own = 0;
  Real kept[kMaxStages] = {};
  int keep = -1;  ///< the slot that holds k for later stages; -1 if none needs it
};

template <class Real>
struct StagePlan {
  std::vector<Stage<Real>> stages;
  int slots = 0;
};

/// Plans steps of size `step`. rows[i] weights the slopes 0..i in what stage i forms: row i + 1 of
/// the Butcher matrix, and b for the last. A slope holds a slot only until its last use.
template <class Real>
StagePlan<Real> plan_stages(const std::vector<std::vector<double>>& rows, double step) {
  const int count = static_cast<int>(rows.size());
  StagePlan<Real> plan{std::vector<Stage<Real>>(rows.size())};
  std::vector<int> busy_until;
  for (int i = 0; i < count; ++i) {
    plan.stages[i].own = static_cast<Real>(step * rows[i][i]);
    int last_use = count - 1;
    while (last_use > i && rows[last_use][i] == 0) --last_use;
    if (last_use == i) continue;

    const auto free =
        std::find_if(busy_until.begin(), busy_until.end(), [i](int stage) { return stage <= i; });
    const int slot = static_cast<int>(free - busy_until.begin());
    if (free == busy_until.end()) busy_until.emplace_back();
    busy_until[slot] = last_use;
    plan.stages[i].keep = slot;
    for (int later = i + 1; later <= last_use; ++later) {
      plan.stages[later].kept[slot] = static_cast<Real>(step * rows[later][i]);
    }
  }
  plan.slots = static_cast<int>(busy_until.size());
  return plan;
}

}  // namespace escrk::kernels
