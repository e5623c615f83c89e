// A Runge-Kutta method as running sums.
//
// Sum j is what stage j starts from, and the last is the new state. A stage adds its slope at once
// to every sum that needs it, so that no slope is kept.
#pragma once

#include <algorithm>
#include <vector>

#include <escrk/tableau.hpp>

namespace escrk::solvers::yee {

struct StageSums {
  struct Update {
    int sum;
    double weight;
    bool is_first;  ///< the sum then starts from the state
  };

  explicit StageSums(const Tableau& tableau)
      : stages(static_cast<int>(tableau.stages())),
        updates(stages),
        first_stage(stages + 1, -1),
        register_of(stages + 1) {
    for (int stage = 0; stage < stages; ++stage) {
      for (int sum = stage + 1; sum <= stages; ++sum) {
        const double weight = tableau.weights_after(sum - 1)[stage];
        if (weight == 0 && sum > stage + 1) continue;
        updates[stage].push_back({sum, weight, first_stage[sum] < 0});
        if (first_stage[sum] < 0) first_stage[sum] = stage;
      }
    }
    assign_registers();
  }

  int stages;
  std::vector<std::vector<Update>> updates;  ///< of each stage
  std::vector<int> first_stage;              ///< that adds to each sum
  /// For stages that go through the grid one by one: which copy of the state holds each sum.
  std::vector<int> register_of;
  int registers = 1;

 private:
  /// The new state takes the old one's place, if no later sum starts from that.
  void assign_registers() {
    const int last_start = std::ranges::max(first_stage);
    std::vector<int> free;
    for (int stage = 0; stage < stages; ++stage) {
      for (const Update& update : updates[stage]) {
        if (!update.is_first || (update.sum == stages && stage > 0 && stage == last_start))
          continue;
        if (free.empty()) free.push_back(registers++);
        register_of[update.sum] = free.back();
        free.pop_back();
      }
      if (stage > 0) free.push_back(register_of[stage]);
    }
  }
};

}  // namespace escrk::solvers::yee
