// A Runge-Kutta tableau in the form that kernels execute.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/portable.hpp"

namespace escrk::kernels {

inline constexpr int kMaxStages = 32;

/// A stage finds its slope k, and at once forms the next stage's input (the last: the new state),
///   next = u + sum over slots of kept[slot] value[slot] + own k.
/// Then it leaves k to later stages: value[keep] = k, or if it `folds`, value[keep] += share k.
template <class Real, int Slots = kMaxStages>
struct Stage {
  Real own = 0;
  Real share = 0;
  Real kept[Slots] = {};
  int terms = 0;  ///< only kept[0..terms) may be nonzero
  int keep = -1;  ///< -1 if no later stage needs k
  bool folds = false;
};

template <class Real>
struct StagePlan {
  std::vector<Stage<Real>> stages;
  int slots = 0;
};

/// rows[i] weights the slopes 0..i in what stage i forms: row i + 1 of the Butcher matrix, and b
/// for the last.
using StageRows = std::vector<std::vector<double>>;

/// Gives each slope a slot of its own until its last use.
template <class Real>
StagePlan<Real> plan_kept_slopes(const StageRows& rows, double step) {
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
      Stage<Real>& stage = plan.stages[later];
      stage.kept[slot] = static_cast<Real>(step * rows[later][i]);
      if (stage.kept[slot] != 0) stage.terms = std::max(stage.terms, slot + 1);
    }
  }
  plan.slots = static_cast<int>(busy_until.size());
  return plan;
}

/// Plans steps of size `step`. If each stage needs only the slope before it, as in RK4, the slopes
/// that the new state needs are folded into one running sum: three registers per unknown.
template <class Real>
StagePlan<Real> plan_stages(const StageRows& rows, double step) {
  StagePlan<Real> plan = plan_kept_slopes<Real>(rows, step);
  const auto needs_slots = [](const Stage<Real>& stage) { return stage.terms > 0; };
  if (plan.slots == 0 || std::any_of(plan.stages.begin(), plan.stages.end() - 1, needs_slots))
    return plan;

  double first_weight = 0;  // the sum is kept over it, so that its first term is a plain slope
  for (std::size_t i = 0; i + 1 < rows.size(); ++i) {
    const double weight = rows.back()[i];
    if (weight == 0) continue;
    Stage<Real>& stage = plan.stages[i];
    stage.keep = 0;
    stage.folds = first_weight != 0;
    if (!stage.folds) first_weight = weight;
    stage.share = static_cast<Real>(weight / first_weight);
  }
  plan.stages.back() = {plan.stages.back().own, 0, {static_cast<Real>(step * first_weight)}, 1};
  plan.slots = 1;
  return plan;
}

enum class Keeping : std::uint8_t { none, store, fold, as_planned };

/// What a kernel knows of a stage when it is compiled: it reads slots [0, Terms), and then stores
/// its slope in the next slot or folds it into slot 0.
template <int Terms, Keeping How>
struct StageSignature {
  static constexpr int kTerms = Terms;
  static constexpr Keeping kKeeping = How;

  template <class Real>
  static bool fits(const Stage<Real>& stage) {
    if (stage.terms != Terms || std::count(stage.kept, stage.kept + Terms, 0) > 0) return false;
    if (stage.keep < 0) return How == Keeping::none;
    return stage.folds ? How == Keeping::fold : How == Keeping::store && stage.keep == Terms;
  }
};

/// The signatures of all the stages of a tableau.
template <class... Signatures>
struct StageSignatures {
  template <class Stages>
  static bool fits(const Stages& stages) {
    std::size_t i = 0;
    return stages.size() == sizeof...(Signatures) && (Signatures::fits(stages[i++]) && ...);
  }
};

using Rk547Signatures =
    StageSignatures<StageSignature<0, Keeping::none>, StageSignature<0, Keeping::store>,
                    StageSignature<1, Keeping::store>, StageSignature<2, Keeping::store>,
                    StageSignature<3, Keeping::none>>;
using Rk4Signatures =
    StageSignatures<StageSignature<0, Keeping::store>, StageSignature<0, Keeping::fold>,
                    StageSignature<0, Keeping::fold>, StageSignature<1, Keeping::none>>;

/// The signature of a stage that is known only at run time.
struct AnySignature {
  static constexpr int kTerms = -1;
  static constexpr Keeping kKeeping = Keeping::as_planned;
};

/// The most slots that a StageSignature uses.
inline constexpr int kSignatureSlots = 3;

/// A copy of a stage that fits a StageSignature, small enough for registers or a kernel's
/// arguments.
template <class Real>
Stage<Real, kSignatureSlots> compact(const Stage<Real>& stage) {
  return {stage.own,   stage.share, {stage.kept[0], stage.kept[1], stage.kept[2]},
          stage.terms, stage.keep,  stage.folds};
}

}  // namespace escrk::kernels
