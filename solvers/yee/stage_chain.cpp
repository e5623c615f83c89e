#include "solvers/yee/stage_chain.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace escrk::solvers::yee {
namespace {

using Stages = std::vector<StageChain::Stage>;

Stages plain_stages(const Tableau& tableau) {
  Stages stages(tableau.stages());
  for (std::size_t i = 0; i < stages.size(); ++i) stages[i].own = tableau.weights_after(i)[i];
  return stages;
}

/// Whether each stage needs only the slope before it.
bool has_only_subdiagonal(const Tableau& tableau) {
  for (std::size_t i = 0; i + 1 < tableau.stages(); ++i) {
    const std::vector<double>& row = tableau.weights_after(i);
    if (std::any_of(row.begin(), row.begin() + i, [](double weight) { return weight != 0; }))
      return false;
  }
  return true;
}

/// One side value collects what the new state needs.
Stages with_running_sum(const Tableau& tableau) {
  Stages stages = plain_stages(tableau);
  const int sum = static_cast<int>(stages.size()) + 1;
  int from = 0;
  for (std::size_t i = 0; i + 1 < stages.size(); ++i) {
    if (tableau.b[i] == 0) continue;
    stages[i].side = {from, sum, tableau.b[i]};
    from = sum;
  }
  if (from == sum) stages.back().sources = {{sum, 1}};
  return stages;
}

/// Back substitution expresses the earlier slopes by the inputs. Empty if that would magnify
/// rounding.
Stages from_inputs(const Tableau& tableau) {
  constexpr double kMostMagnification = 8;
  Stages stages = plain_stages(tableau);
  for (int i = 1; i < std::ssize(stages); ++i) {
    std::vector<double> row = tableau.weights_after(i);
    double magnification = 0;
    for (int j = i - 1; j >= 0; --j) {
      if (row[j] == 0) continue;
      const std::vector<double>& earlier = tableau.weights_after(j);
      const double weight = row[j] / earlier[j];
      magnification += std::abs(weight);
      if (!(magnification <= kMostMagnification)) return {};
      for (int k = 0; k < j; ++k) row[k] -= weight * earlier[k];
      stages[i].sources.push_back({j + 1, weight});
    }
  }
  return stages;
}

/// Each slope that is needed again has a side value, u + k.
Stages with_kept_slopes(const Tableau& tableau) {
  Stages stages = plain_stages(tableau);
  const auto count = static_cast<int>(stages.size());
  for (int i = 1; i < count; ++i) {
    const std::vector<double>& row = tableau.weights_after(i);
    for (int j = 0; j < i; ++j) {
      if (row[j] == 0) continue;
      stages[j].side = {0, count + 1 + j, 1};
      stages[i].sources.push_back({count + 1 + j, row[j]});
    }
  }
  return stages;
}

/// An output takes the place of a value that its stage reads last, and only point by point.
void assign_copies(StageChain& plan) {
  std::vector<int> free;
  const auto take = [&] {
    if (free.empty()) return plan.copies++;
    const int copy = free.back();
    free.pop_back();
    return copy;
  };
  for (int stage = 0; stage < plan.count(); ++stage) {
    const std::optional<StageChain::Side>& side = plan.stages[stage].side;
    if (side && side->from != side->out) plan.values[side->out].copy = take();
    for (int value = static_cast<int>(plan.values.size()) - 1; value >= 0; --value) {
      if (value != stage && plan.values[value].last_read == stage)
        free.push_back(plan.values[value].copy);
    }
    plan.values[stage + 1].copy = take();
    if (plan.values[stage].last_read == stage) free.push_back(plan.values[stage].copy);
  }
}

}  // namespace

StageChain::StageChain(const Tableau& tableau)
    : stages(has_only_subdiagonal(tableau) ? with_running_sum(tableau) : from_inputs(tableau)) {
  if (stages.empty()) stages = with_kept_slopes(tableau);
  values.resize(2 * stages.size() + 2);
  for (int stage = 0; stage < count(); ++stage) {
    const auto& [sources, own, side] = stages[stage];
    values[0].last_read = values[stage].last_read = values[stage + 1].written = stage;
    for (const Source& source : sources) values[source.value].last_read = stage;
    if (side && side->from != side->out) values[side->out].written = stage;
  }
  assign_copies(*this);
}

}  // namespace escrk::solvers::yee
