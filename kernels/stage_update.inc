// What a Runge-Kutta stage does with a slope, for every back end. See bundle.inc for how to
// include it.

/// Unknowns come in pairs.
template <class V>
struct Pair {
  V first;
  V second;
};

/// sum + weight slope
template <class V, class Real>
ESCRK_EQUATION Pair<V> add_slope(const Pair<V>& sum, Real weight, const Pair<V>& slope) {
  const V factor = constant(sum.first, weight);
  return {mul_add(factor, slope.first, sum.first), mul_add(factor, slope.second, sum.second)};
}

/// Executes a Stage (stage_plan.hpp) on one pair, whose value was `start` when the step began.
/// `slots` has load(slot) and store(slot, value).
template <class Signature, class Weights, class V, class Slots>
ESCRK_EQUATION Pair<V> next_input(const Weights& stage, const Pair<V>& start, const Pair<V>& slope,
                                  Slots&& slots) {
  Pair<V> next = start;
  if constexpr (Signature::kTerms >= 0) {
    ESCRK_UNROLL
    for (int slot = 0; slot < Signature::kTerms; ++slot)
      next = add_slope(next, stage.kept[slot], slots.load(slot));
    if constexpr (Signature::kKeeping == Keeping::store) slots.store(Signature::kTerms, slope);
    if constexpr (Signature::kKeeping == Keeping::fold)
      slots.store(0, add_slope(slots.load(0), stage.share, slope));
  } else {
    for (int slot = 0; slot < stage.terms; ++slot) {
      if (stage.kept[slot] != 0) next = add_slope(next, stage.kept[slot], slots.load(slot));
    }
    if (stage.folds) {
      slots.store(stage.keep, add_slope(slots.load(stage.keep), stage.share, slope));
    } else if (stage.keep >= 0) {
      slots.store(stage.keep, slope);
    }
  }
  return add_slope(next, stage.own, slope);
}
