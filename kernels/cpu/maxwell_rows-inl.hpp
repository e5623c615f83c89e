// The equations' Site for a group of rows, and the sweeps that are made from it.
#if defined(ESCRK_MAXWELL_ROWS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef ESCRK_MAXWELL_ROWS_INL
#undef ESCRK_MAXWELL_ROWS_INL
#else
#define ESCRK_MAXWELL_ROWS_INL
#endif

#include <span>
#include <type_traits>

#include "kernels/cpu/maxwell_sweep-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace escrk::kernels::cpu::HWY_NAMESPACE {

inline constexpr int kVectorRegisters = HWY_ARCH_X86 && HWY_MAX_BYTES < 64 ? 16 : 32;

/// Moves `Size` consecutive rows between memory and Bundles. It copies the vector inside Highway's
/// struct, because GCC would pass the struct itself through the stack.
template <class V, int Size>
struct RowAccess {
  using Value = Bundle<V, Size>;

  /// Vector `member` of each row; with a `step` of 0, of the same row.
  template <class Row>
  HWY_INLINE static Value load(const Row* rows, int member, int step = 1) {
    Value values;
    ESCRK_UNROLL
    for (int r = 0; r < Size; ++r)
      values[r].raw = reinterpret_cast<const V*>(rows + r * step)[member].raw;
    return values;
  }
  HWY_INLINE static Pair<Value> load(const Pair<V>* rows) { return {load(rows, 0), load(rows, 1)}; }
  HWY_INLINE static void store(Pair<V>* rows, const Pair<Value>& values) {
    ESCRK_UNROLL
    for (int r = 0; r < Size; ++r) {
      rows[r].first.raw = values.first[r].raw;
      rows[r].second.raw = values.second[r].raw;
    }
  }
};

/// Hiding a pointer from the optimiser keeps its stream addressed by one register and a constant,
/// which costs the fewest instructions.
template <class Row>
HWY_INLINE void move_on(Row*& rows, Index count) {
  rows += count;
  asm("" : "+r"(rows));
}

/// A stage that keeps its slope can leave it to the next to form a pole's input, which then never
/// passes through memory. That saves a third of a pole's loads and stores.
template <int Terms, Keeping How>
struct Deferring : StageSignature<Terms, How> {};

template <class Signature>
inline constexpr bool kDefers = false;
template <int Terms, Keeping How>
inline constexpr bool kDefers<Deferring<Terms, How>> = true;

/// A place in a sweep, which moves on by one Bundle of rows at a time.
template <class Real, int Order, maxwell::Terms Terms, class Signature>
class RowSite {
  using V = Vector<Real>;
  static constexpr bool kGraded = maxwell::has(Terms, maxwell::kGraded);
  static constexpr bool kOpen = maxwell::has(Terms, maxwell::kOpen);
  static constexpr bool kPoles = maxwell::has(Terms, maxwell::kPoles);
  static constexpr bool kRare = maxwell::has(Terms, maxwell::kRare);
  static constexpr int kRadius = maxwell::Stencil{Order}.radius();

 public:
  static constexpr int kGroupRows = group_rows(Terms);
  static constexpr int kRows = kPoles || kVectorRegisters == 32 ? kGroupRows : 1;
  using Access = RowAccess<V, kRows>;
  using Value = typename Access::Value;

  /// One pair's slots in the ring.
  struct Slots {
    Pair<V>* first;

    [[nodiscard]] HWY_INLINE Pair<Value> load(int slot) const {
      return Access::load(first + slot * kGroupRows);
    }
    HWY_INLINE void store(int slot, const Pair<Value>& value) const {
      Access::store(first + slot * kGroupRows, value);
    }
  };

  class Pole {
   public:
    HWY_INLINE explicit Pole(const RowSite& site)
        : site_(site),
          left_(site.tile_.poles),
          start_(site.start_ + site.tile_.span),
          ring_(site.ring_ + site.tile_.ring_pole - kGroupRows),
          oscillator_(site.oscillators_) {}

    [[nodiscard]] HWY_INLINE bool exists() const { return left_ > 0; }
    HWY_INLINE void next() {
      --left_;
      move_on(start_, site_.tile_.span);
      move_on(ring_, site_.tile_.ring_pole);
      move_on(oscillator_, kGraded ? site_.tile_.span : 1);
    }

    [[nodiscard]] HWY_INLINE Oscillator<Value> oscillator() const {
      return {Access::load(oscillator_, maxwell::kPoleWeight, kGraded),
              Access::load(oscillator_, maxwell::kPoleOmega, kGraded),
              Access::load(oscillator_, maxwell::kPoleGamma, kGraded)};
    }
    [[nodiscard]] HWY_INLINE maxwell::Response response() const {
      return site_.tile_.pole_order.at(site_.tile_.poles - left_);
    }
    [[nodiscard]] HWY_INLINE Pair<Value> input() const {
      if constexpr (kDefers<Signature> && Signature::kTerms > 0) {
        constexpr int kNewest = Signature::kTerms - 1;
        return next_input<StageSignature<kNewest, Keeping::none>>(
            site_.stage_before_, Access::load(start_), slots().load(kNewest), slots());
      }
      return Access::load(kMayBeFirst && site_.is_first_ ? start_ : ring_);
    }
    HWY_INLINE void advance(const Pair<Value>& slope) const {
      if constexpr (kDefers<Signature> && Signature::kKeeping == Keeping::store) {
        slots().store(Signature::kTerms, slope);
      } else {
        Access::store(kMayBeLast && site_.is_last_ ? start_ : ring_,
                      next_input<Signature>(site_.stage_, Access::load(start_), slope, slots()));
      }
    }

   private:
    [[nodiscard]] HWY_INLINE Slots slots() const { return {ring_ + kGroupRows}; }

    static constexpr bool kMayBeFirst =
        Signature::kTerms <= 0 && Signature::kKeeping != Keeping::fold;
    static constexpr bool kMayBeLast =
        Signature::kTerms < 0 || Signature::kKeeping == Keeping::none;

    const RowSite& site_;
    int left_;
    Pair<V>* start_;
    Pair<V>* ring_;
    const Oscillator<V>* oscillator_;
  };

  HWY_INLINE RowSite(const TileRows<Real>& tile, const Sweep<Real>& sweep)
      : tile_(tile),
        stage_(weights(*sweep.stage)),
        stage_before_(weights(sweep.stage[sweep.is_first ? 0 : -1])),
        is_first_(sweep.is_first),
        is_last_(sweep.is_last),
        in_(sweep.in),
        out_(sweep.out),
        start_(tile.state + sweep.row),
        ring_(tile.ring + sweep.ring_place * tile.ring_group),
        current_(sweep.current),
        dielectric_(tile.dielectric + (kGraded ? sweep.row : 0)),
        open_(tile.open + (kOpen ? sweep.row : 0)),
        quadratic_(tile.quadratic + (kRare ? sweep.row : 0)),
        oscillators_(tile.oscillators + (kGraded ? sweep.row : 0)) {
    load_neighbours(0, kBehind);
  }

  /// Takes one group of rows through the stage.
  HWY_INLINE void take_group() {
    ESCRK_UNROLL
    for (int row = 0; row < kGroupRows; row += kRows) {
      row_ = row;
      load_neighbours(kBehind, kBehind + kRows);
      find_slopes<Order, Terms>(*this);
      ESCRK_UNROLL
      for (int i = 0; kHoldsNeighbours && i < kBehind; ++i) {
        neighbours_.first[i].raw = neighbours_.first[i + kRows].raw;
        neighbours_.second[i].raw = neighbours_.second[i + kRows].raw;
      }
    }
    move_on(in_, kGroupRows);
    move_on(out_, kGroupRows);
    move_on(start_, kGroupRows);
    move_on(ring_, tile_.ring_group);
    if constexpr (kGraded) move_on(dielectric_, kGroupRows);
    if constexpr (kGraded && kPoles) move_on(oscillators_, kGroupRows);
    if constexpr (kRare) move_on(quadratic_, kGroupRows);
    if constexpr (kOpen) {
      move_on(open_, kGroupRows);
      move_on(current_, kGroupRows);
    }
  }
  HWY_INLINE void go_round() { ring_ = tile_.ring; }
  [[nodiscard]] HWY_INLINE const Pair<V>* place() const { return in_; }

  [[nodiscard]] HWY_INLINE Value at(maxwell::Field field, int offset) const {
    if constexpr (!kHoldsNeighbours)
      return Access::load(in_ + row_ + offset, static_cast<int>(field));
    Value values;
    ESCRK_UNROLL
    for (int r = 0; r < kRows; ++r) {
      values[r].raw = field == maxwell::Field::e ? neighbours_.first[r + offset + kRadius - 1].raw
                                                 : neighbours_.second[r + offset + kRadius].raw;
    }
    return values;
  }
  [[nodiscard]] HWY_INLINE Pole first_pole() const { return Pole(*this); }
  [[nodiscard]] HWY_INLINE bool is_nonlinear() const { return tile_.nonlinear; }
  [[nodiscard]] HWY_INLINE Value electric() const {
    return kGraded ? Access::load(dielectric_ + row_, 0) : constant(Value{}, tile_.electric);
  }
  [[nodiscard]] HWY_INLINE Value kerr() const {
    return kGraded ? Access::load(dielectric_ + row_, 1) : constant(Value{}, tile_.kerr);
  }
  [[nodiscard]] HWY_INLINE Value quadratic() const { return Access::load(quadratic_ + row_, 0); }
  [[nodiscard]] HWY_INLINE Value inverse_mu() const { return Access::load(open_ + row_, 0); }
  [[nodiscard]] HWY_INLINE Value loss(maxwell::Field field) const {
    return Access::load(open_ + row_, 1 + static_cast<int>(field));
  }
  [[nodiscard]] HWY_INLINE Value kerr_share_of_loss() const {
    return constant(Value{}, tile_.kerr_share_of_loss);
  }
  [[nodiscard]] HWY_INLINE Value current(maxwell::Field field) const {
    return Access::load(current_ + row_ + (field == maxwell::Field::h ? tile_.magnetic : 0), 0);
  }

  HWY_INLINE void advance(const Pair<Value>& slope) const {
    Access::store(out_ + row_, next_input<Signature>(stage_, Access::load(start_ + row_), slope,
                                                     Slots{ring_ + row_}));
  }

 private:
  /// The rows that the stencil covers stay in registers if there is room: that gains 15%.
  static constexpr int kBehind = 2 * kRadius - 1;
  static constexpr bool kHoldsNeighbours = !kPoles && 2 * (kBehind + kRows) + 8 <= kVectorRegisters;

  HWY_INLINE void load_neighbours(int first, int last) {
    ESCRK_UNROLL
    for (int i = first; i < last; ++i) {
      if constexpr (kHoldsNeighbours) {
        neighbours_.first[i].raw = in_[row_ + i - kRadius + 1].first.raw;
        neighbours_.second[i].raw = in_[row_ + i - kRadius].second.raw;
      }
    }
  }

  /// A copy cannot alias what the sweep writes, so its weights stay in registers.
  using Weights = std::conditional_t<(Signature::kTerms >= 0), Stage<Real, kSignatureSlots>,
                                     const Stage<Real>&>;
  HWY_INLINE static Weights weights(const Stage<Real>& stage) {
    if constexpr (Signature::kTerms >= 0) {
      return compact(stage);
    } else {
      return stage;  // NOLINT(bugprone-return-const-ref-from-parameter)
    }
  }

  TileRows<Real> tile_;
  Weights stage_;
  Weights stage_before_;
  bool is_first_;
  bool is_last_;
  int row_ = 0;  ///< within the group, to which the pointers point
  const Pair<V>* in_;
  Pair<V>* out_;
  Pair<V>* start_;
  Pair<V>* ring_;
  const V* current_;
  const Pair<V>* dielectric_;
  const OpenRow<V>* open_;
  const V* quadratic_;
  const Oscillator<V>* oscillators_;
  Pair<Bundle<V, kBehind + kRows>> neighbours_;
};

template <class Real, int Order, maxwell::Terms Terms, class Signature>
void sweep_rows(const TileRows<Real>& tile, Sweep<Real>& sweep) {
  RowSite<Real, Order, Terms, Signature> site(tile, sweep);
  for (Index left = sweep.groups; left > 0; site.go_round()) {
    const Index groups = lesser(left, tile.ring_groups - sweep.ring_place);
    left -= groups;
    sweep.ring_place =
        sweep.ring_place + groups == tile.ring_groups ? 0 : sweep.ring_place + groups;
    const auto* end = site.place() + groups * group_rows(Terms);
    do {
      site.take_group();
    } while (site.place() != end);
  }
}

/// The sweep for the first of the signatures that fits.
template <class Real, int Order, maxwell::Terms Terms, class... Signatures>
SweepFunction<Real> sweep_among(const Stage<Real>& stage) {
  SweepFunction<Real> found = nullptr;
  ((found = !found && Signatures::fits(stage) ? sweep_rows<Real, Order, Terms, Signatures> : found),
   ...);
  return found ? found : sweep_rows<Real, Order, Terms, AnySignature>;
}

template <class Real, int Order, maxwell::Terms Terms>
SweepFunction<Real> sweep_with_terms(const std::span<const Stage<Real>> stages, int i) {
  const Stage<Real>& stage = stages[i];
#if HWY_ARCH_X86 && HWY_TARGET > HWY_AVX2
  return sweep_among<Real, Order, Terms>(stage);  // rare processors, and not worth the build time
#else
  using enum Keeping;
  if constexpr (Order == 4 && maxwell::has(Terms, maxwell::kPoles) &&
                !maxwell::has(Terms, maxwell::kRare)) {
    if (i > 0 && Rk547Signatures::fits(stages)) {
      return sweep_among<Real, Order, Terms, Deferring<0, store>, Deferring<1, store>,
                         Deferring<2, store>, Deferring<3, none>>(stage);
    }
  }
  if constexpr (Order > 4) {  // for methods with a running sum
    return sweep_among<Real, Order, Terms, StageSignature<0, store>, StageSignature<0, fold>,
                       StageSignature<1, none>>(stage);
  } else {
    return sweep_among<Real, Order, Terms, StageSignature<0, none>, StageSignature<0, store>,
                       StageSignature<0, fold>, StageSignature<1, none>, StageSignature<1, store>,
                       StageSignature<2, store>, StageSignature<3, none>>(stage);
  }
#endif
}

template <class Real, int Order, std::size_t Set = 0>
SweepFunction<Real> sweep_from_set(maxwell::Terms terms, std::span<const Stage<Real>> stages,
                                   int i) {
  if constexpr (Set + 1 < std::size(kSweepTerms)) {
    if (terms != kSweepTerms[Set]) return sweep_from_set<Real, Order, Set + 1>(terms, stages, i);
  }
  return sweep_with_terms<Real, Order, kSweepTerms[Set]>(stages, i);
}

template <class Real, int Order>
SweepFunction<Real> choose_sweep(maxwell::Terms terms, std::span<const Stage<Real>> stages, int i) {
  return sweep_from_set<Real, Order>(terms, stages, i);
}

}  // namespace escrk::kernels::cpu::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
