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

template <class Real>
struct VectorStrip;

/// Width vectors of consecutive points.
template <class Real, int Width, bool Prefetches>
struct VectorCells {
  using Values = Bundle<Vector<Real>, Width>;
  static constexpr hn::ScalableTag<Real> kTag{};

  const VectorStrip<Real>& strip;
  Index row;  ///< within the strip
  Index first;

  [[nodiscard]] HWY_INLINE Values splat(Real value) const {
    Values values;
    ESCRK_UNROLL
    for (int i = 0; i < Width; ++i) values[i] = hn::Set(kTag, value);
    return values;
  }
  [[nodiscard]] HWY_INLINE Values load(const yee::Rows<Real>& rows) const {
    return load_from(in(rows));
  }
  [[nodiscard]] HWY_INLINE Values reload(const yee::Rows<Real>& rows) const { return load(rows); }
  HWY_INLINE void store(const yee::Rows<Real>& rows, const Values& values) const {
    ESCRK_UNROLL
    for (int i = 0; i < Width; ++i) hn::Store(values[i], kTag, in(rows) + i * kLanes<Real>);
  }
  /// Into L2, two rows ahead. The hardware loses a stream where a row of another channel comes
  /// between.
  HWY_INLINE void prefetch(const yee::Rows<Real>& rows) const {
    constexpr Index kLine = yee::kRowAlignment<Real>;
    ESCRK_UNROLL
    for (Index at = 0; Prefetches && at + kLine <= Width * kLanes<Real>; at += kLine)
      __builtin_prefetch(in(rows) + 2 * rows.stride + at, 0, 2);
  }
  [[nodiscard]] HWY_INLINE Values value_of(const yee::Line<Real>& line) const {
    if (line.axis == strip.axis) return load_from(line.values + first);
    const Index index =
        (line.axis == 0 ? strip.x : strip.y) + (line.axis + 1 == strip.axis ? row : 0);
    return splat(line.values[line.axis < 0 ? 0 : index]);
  }

 private:
  [[nodiscard]] HWY_INLINE Real* in(const yee::Rows<Real>& rows) const {
    return rows.first + row * rows.stride + first;
  }
  HWY_INLINE static Values load_from(const Real* points) {
    Values values;
    ESCRK_UNROLL
    for (int i = 0; i < Width; ++i) values[i] = hn::LoadU(kTag, points + i * kLanes<Real>);
    return values;
  }
};

template <class Real>
struct VectorStrip {
  static constexpr bool kHasRows = true;

  Index x;
  Index y;
  Index rows;
  Index from;  ///< a multiple of the lanes
  Index to;
  int axis;  ///< along which the rows run

  template <int Width, bool Prefetches = true, class Body>
  HWY_INLINE void for_each(const Body& body) const {
    constexpr Index kStep = kLanes<Real>;
    for (Index row = 0; row < rows; ++row) {
      Index first = from;
      if constexpr (Width > 1) {
        for (; first + (Width - 1) * kStep < to; first += Width * kStep)
          body(VectorCells<Real, Width, Prefetches>{*this, row, first});
      }
      for (; first < to; first += kStep) body(VectorCells<Real, 1, false>{*this, row, first});
    }
  }
};

#define ESCRK_EQUATION HWY_INLINE
#define ESCRK_LOOP_BODY HWY_ATTR __attribute__((always_inline))
#include "kernels/maxwell/equations.inc"
#include "kernels/yee/rows.inc"

#include "kernels/yee/curl.inc"
#include "kernels/yee/nodes.inc"
#include "kernels/yee/terms.inc"
#undef ESCRK_LOOP_BODY
#undef ESCRK_EQUATION

}  // namespace escrk::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
