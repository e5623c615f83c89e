// The rows of a Yee grid as vectors of one instruction set, and the equations on them.
#if defined(ESCRK_YEE_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ESCRK_YEE_ROWS_INL
#undef ESCRK_YEE_ROWS_INL
#else
#define ESCRK_YEE_ROWS_INL
#endif

#include <limits>

#include "kernels/cpu/vector_math-inl.hpp"
#include "kernels/maxwell/stencil.hpp"
#include "kernels/maxwell/terms.hpp"
#include "kernels/yee/passes.hpp"

HWY_BEFORE_NAMESPACE();
namespace escrk::kernels::cpu::HWY_NAMESPACE {

template <class V, int Width, class Real>
HWY_INLINE bool any_beyond(const Bundle<V, Width>& values, Real limit) {
  auto beyond = hn::Abs(values[0]) > constant(values[0], limit);
  ESCRK_UNROLL
  for (int i = 1; i < Width; ++i)
    beyond = hn::Or(beyond, hn::Abs(values[i]) > constant(values[i], limit));
  return !hn::AllFalse(hn::DFromV<V>(), beyond);
}

/// |test| > limit ? value : 0
template <class V, int Width, class Real>
HWY_INLINE Bundle<V, Width> where_beyond(const Bundle<V, Width>& test, Real limit,
                                         Bundle<V, Width> value) {
  ESCRK_UNROLL
  for (int i = 0; i < Width; ++i)
    value[i] = hn::IfThenElseZero(hn::Abs(test[i]) > constant(test[i], limit), value[i]);
  return value;
}

template <class V, int Width>
HWY_INLINE Bundle<V, Width> nan_unless_positive(const Bundle<V, Width>& test,
                                                Bundle<V, Width> value) {
  ESCRK_UNROLL
  for (int i = 0; i < Width; ++i)
    value[i] = hn::IfThenElse(test[i] > constant(test[i], 0), value[i], constant(test[i], NAN));
  return value;
}

/// Width vectors of consecutive points.
template <class Real, int Width>
struct VectorCells {
  using Values = Bundle<Vector<Real>, Width>;
  static constexpr hn::ScalableTag<Real> kTag{};

  Index first;

  [[nodiscard]] HWY_INLINE Values splat(Real value) const {
    Values values;
    ESCRK_UNROLL
    for (int i = 0; i < Width; ++i) values[i] = hn::Set(kTag, value);
    return values;
  }
  HWY_INLINE Values load(const Real* row) const {
    Values values;
    ESCRK_UNROLL
    for (int i = 0; i < Width; ++i) values[i] = hn::LoadU(kTag, row + first + i * kLanes<Real>);
    return values;
  }
  HWY_INLINE Values reload(const Real* row) const { return load(row); }
  HWY_INLINE void store(Real* row, const Values& values) const {
    ESCRK_UNROLL
    for (int i = 0; i < Width; ++i) hn::Store(values[i], kTag, row + first + i * kLanes<Real>);
  }
};

template <class Real>
struct VectorRow {
  Index x;
  Index y;
  Index from;  ///< a multiple of the lanes
  Index to;
  int axis;  ///< along which it runs

  template <int Width, class Body>
  HWY_INLINE void for_each(const Body& body) const {
    constexpr Index kStep = kLanes<Real>;
    const Index last = to;
    Index first = from;
    if constexpr (Width > 1) {
      for (; first + (Width - 1) * kStep < last; first += Width * kStep)
        body(VectorCells<Real, Width>{first});
    }
    for (; first < last; first += kStep) body(VectorCells<Real, 1>{first});
  }

  template <class Cells>
  [[nodiscard]] HWY_INLINE auto value_of(const yee::Line<Real>& line, const Cells& cells) const {
    if (line.axis == axis) return cells.load(line.values);
    return cells.splat(line.values[line.axis < 0 ? 0 : line.axis == 0 ? x : y]);
  }
};

#define ESCRK_EQUATION HWY_INLINE
#define ESCRK_LOOP_BODY HWY_ATTR __attribute__((always_inline))
#include "kernels/maxwell/equations.inc"
#include "kernels/yee/terms.inc"

#include "kernels/yee/nodes.inc"
#undef ESCRK_LOOP_BODY
#undef ESCRK_EQUATION

}  // namespace escrk::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
