// One Runge-Kutta stage over a strip of rows. A row is one vector of cells, and the next row holds
// their right-hand neighbours, so the stencil needs no shuffles.
//
// Highway compiles this once per instruction set, by toggling the guard.
#if defined(ESCRK_MAXWELL_SWEEP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ESCRK_MAXWELL_SWEEP_INL
#undef ESCRK_MAXWELL_SWEEP_INL
#else
#define ESCRK_MAXWELL_SWEEP_INL
#endif

#include <hwy/highway.h>

#include "kernels/maxwell/model.hpp"

HWY_BEFORE_NAMESPACE();
namespace escrk::kernels::cpu::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

template <class Real>
using Vector = hn::Vec<hn::ScalableTag<Real>>;

template <class V>
struct Pair {
  V first;
  V second;
};

/// Member by member, because GCC would copy a whole Pair through the stack.
template <class V>
HWY_INLINE void copy(const Pair<V>& from, Pair<V>& to) {
  to.first = from.first;
  to.second = from.second;
}

template <class V>
HWY_INLINE V mul_add(V a, V b, V c) {
  return hn::MulAdd(a, b, c);
}

template <class V>
HWY_INLINE V neg_mul_add(V a, V b, V c) {
  return hn::NegMulAdd(a, b, c);
}

template <class V>
HWY_INLINE V mul_sub(V a, V b, V c) {
  return hn::MulSub(a, b, c);
}

template <class V, class Number>
HWY_INLINE V constant(V /*like*/, Number value) {
  return hn::Set(hn::DFromV<V>(), static_cast<hn::TFromV<V>>(value));
}

/// AVX-512 estimates a reciprocal r to 14 bits, and with s = 1 - d r the quotient is
/// n r (1 + s)(1 + s^2) to 56 bits. That runs on the multiply-add units, four times faster than
/// the divider.
template <class V>
HWY_INLINE V quotient(V numerator, V denominator) {
#if HWY_ARCH_X86 && HWY_TARGET <= HWY_AVX3
  constexpr bool kDouble = sizeof(hn::TFromV<V>) == 8;
  V reciprocal;
  if constexpr (kDouble) {
    reciprocal = V{_mm512_rcp14_pd(denominator.raw)};
  } else {
    reciprocal = V{_mm512_rcp14_ps(denominator.raw)};
  }
  const V shortfall = neg_mul_add(denominator, reciprocal, constant(numerator, 1));
  const V rough = numerator * reciprocal;
  const V better = mul_add(rough, shortfall, rough);
  return kDouble ? mul_add(better, shortfall * shortfall, better) : better;
#else
  return numerator / denominator;
#endif
}

#define ESCRK_EQUATION HWY_INLINE
#include "kernels/maxwell/equations.inc"
#undef ESCRK_EQUATION

/// Sweeps take this many rows at once: as many as the registers hold.
inline constexpr int kRowGroup = HWY_MAX_BYTES >= 64 && HWY_ARCH_X86 ? 4 : 2;

/// How much of the model a tile needs. Each kind gives the same bits as the one before it where
/// its extra terms vanish, so a tile may take the cheapest that applies.
enum class Medium : std::uint8_t {
  uniform,
  dielectric,  ///< epsilon and chi3 vary
  general,     ///< mu varies too, and there may be loss, poles and sources
};

/// A stage's sweep over one pair of fields. Pointers are to the row where the strip starts.
template <class Real>
struct Sweep {
  using V = Vector<Real>;

  const Pair<V>* start;  ///< the state at the start of the step
  const Pair<V>* in;
  Pair<V>* out;   ///< may be `in`
  Pair<V>* keep;  ///< where the slope goes, if later stages need it
  Real own;
  int terms;
  const Pair<V>* kept[kMaxStages];
  Real weight[kMaxStages];
};

/// The coefficients that sweeps read.
template <class Real>
struct MediumRows {
  using V = Vector<Real>;

  Real electric;
  Real kerr;
  const Pair<V>* dielectric;  ///< (electric, kerr)
  const V* inverse_mu;
  const Pair<V>* loss;  ///< (of e, of h)
  V* current;           ///< of poles and sources, in this stage
};

/// The values behind a strip that the stencil needs, which the last strip has overwritten.
template <class V>
struct Trail {
  V e_left;
  V h_left;
  V h_far_left;
};

/// An unrolled loop over the rows r of a group.
#define ESCRK_FOR_EACH_R _Pragma("GCC unroll 8") for (int r = 0; r < kRowGroup; ++r)

/// Moves on to the next group. Hiding the pointer from the optimiser keeps each stream addressed by
/// one register and a constant, which costs the fewest instructions.
template <class Row>
HWY_INLINE void next_group(Row*& rows) {
  rows += kRowGroup;
  asm("" : "+r"(rows));
}

/// Forms the next stage's input, a group of rows at a time. With a fixed number of `Terms`
/// everything stays in registers; -1 stands for any number.
template <class Real, int Terms>
class StageUpdate {
  using V = Vector<Real>;
  static constexpr int kFixed = Terms > 0 ? Terms : 1;

 public:
  HWY_INLINE StageUpdate(const Sweep<Real>& sweep, Index first)
      : sweep_(sweep),
        start_(sweep.start + first),
        out_(sweep.out + first),
        keeps_(sweep.keep != nullptr),
        keep_(keeps_ ? sweep.keep + first : out_),
        row_(first) {
    own_ = hn::Set(hn::DFromV<V>(), sweep.own);
#pragma GCC unroll 4
    for (int term = 0; term < Terms; ++term) {
      kept_[term] = sweep.kept[term] + first;
      weight_[term] = constant(own_, sweep.weight[term]);
    }
  }

  HWY_INLINE void operator()(const Pair<V> (&slopes)[kRowGroup]) {
    Pair<V> next[kRowGroup];
    ESCRK_FOR_EACH_R copy(start_[r], next[r]);
#pragma GCC unroll 4
    for (int term = 0; term < Terms; ++term) {
      add(next, weight_[term], kept_[term]);
      next_group(kept_[term]);
    }
    for (int term = 0; Terms < 0 && term < sweep_.terms; ++term) {
      add(next, constant(own_, sweep_.weight[term]), sweep_.kept[term] + row_);
    }
    if (keeps_) {
      ESCRK_FOR_EACH_R copy(slopes[r], keep_[r]);
      next_group(keep_);
    }
    add(next, own_, slopes);
    ESCRK_FOR_EACH_R copy(next[r], out_[r]);
    next_group(start_);
    next_group(out_);
    row_ += kRowGroup;
  }

 private:
  HWY_INLINE static void add(Pair<V>* sums, V weight, const Pair<V>* slopes) {
    ESCRK_FOR_EACH_R {
      copy(add_slope<V>({sums[r].first, sums[r].second}, weight,
                        {slopes[r].first, slopes[r].second}),
           sums[r]);
    }
  }

  const Sweep<Real>& sweep_;
  const Pair<V>* start_;
  Pair<V>* out_;
  bool keeps_;
  Pair<V>* keep_;
  Index row_;
  V own_;
  const Pair<V>* kept_[kFixed];
  V weight_[kFixed];
};

/// Takes e and h of rows [first, last) through one stage. The rows of a group are independent, so
/// their long chains of operations overlap.
template <class Real, int Order, bool Nonlinear, Medium Kind, int Terms>
HWY_NOINLINE void sweep_fields(const Sweep<Real>& sweep, const MediumRows<Real>& medium,
                               Trail<Vector<Real>>& trail, Index first, Index last) {
  using V = Vector<Real>;
  StageUpdate<Real, Terms> update(sweep, first);
  const V uniform_electric = constant(trail.e_left, medium.electric);
  const V uniform_kerr = constant(trail.e_left, medium.kerr);

  // The stencil's window, for the group's rows r = 0, 1, ...: e[r + 1] and h[r + 2] are on row r.
  V e[kRowGroup + 3] = {trail.e_left};
  V h[kRowGroup + 3] = {trail.h_far_left, trail.h_left};
  const Pair<V>* in = sweep.in + first;
  const Pair<V>* dielectric = Kind == Medium::uniform ? nullptr : medium.dielectric + first;
  for (Index row = first; row < last; row += kRowGroup, next_group(in)) {
#pragma GCC unroll 8
    for (int r = 0; r < kRowGroup + 2; ++r) e[r + 1] = in[r].first;
#pragma GCC unroll 8
    for (int r = 0; r < kRowGroup + 1; ++r) h[r + 2] = in[r].second;

    Pair<V> slopes[kRowGroup];
    ESCRK_FOR_EACH_R {
      const V electric = Kind == Medium::uniform ? uniform_electric : dielectric[r].first;
      const V kerr = Kind == Medium::uniform ? uniform_kerr : dielectric[r].second;
      const V dh = difference<Order>(h[r], h[r + 1], h[r + 2], h[r + 3]);
      const V de = difference<Order>(e[r], e[r + 1], e[r + 2], e[r + 3]);
      if constexpr (Kind == Medium::general) {
        const V rate = dh - medium.current[row + r];
        const Pair<V>& loss = medium.loss[row + r];
        slopes[r].first =
            damped(electric_slope(Nonlinear, rate, electric, kerr, e[r + 1]), loss.first, e[r + 1]);
        slopes[r].second = damped(de * medium.inverse_mu[row + r], loss.second, h[r + 2]);
      } else {
        slopes[r].first = electric_slope(Nonlinear, dh, electric, kerr, e[r + 1]);
        slopes[r].second = de;
      }
    }
    update(slopes);
    if constexpr (Kind != Medium::uniform) next_group(dielectric);

    e[0] = e[kRowGroup];
    h[0] = h[kRowGroup];
    h[1] = h[kRowGroup + 1];
  }
  trail.e_left = e[0];
  trail.h_far_left = h[0];
  trail.h_left = h[1];
}

template <class V>
struct PoleRow {
  V weight;
  V omega;
  V gamma;
};

/// Takes one pole through a stage, and adds its current. `fields` is that stage's (e, h).
template <class Real, int Terms>
HWY_NOINLINE void sweep_pole(const Sweep<Real>& sweep, const MediumRows<Real>& medium,
                             const PoleRow<Vector<Real>>* pole, const Pair<Vector<Real>>* fields,
                             Index first, Index last) {
  using V = Vector<Real>;
  StageUpdate<Real, Terms> update(sweep, first);
  const Pair<V>* in = sweep.in;
  const Pair<V>* loss = medium.loss;
  V* current = medium.current;
  for (Index group = first; group < last; group += kRowGroup) {
    Pair<V> slopes[kRowGroup];
    ESCRK_FOR_EACH_R {
      const Index row = group + r;
      const Pair<V> value{in[row].first, in[row].second};
      const V weight = pole[row].weight;
      const V omega = pole[row].omega;
      copy(pole_slope(weight, omega, pole[row].gamma, value, fields[row].first), slopes[r]);
      current[row] = add_pole_current(current[row], weight, omega, loss[row].first, value);
    }
    update(slopes);
  }
}

#undef ESCRK_FOR_EACH_R

}  // namespace escrk::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
