// The terms of Maxwell's equations in two and three dimensions, for every back end. See bundle.inc
// for how to include this file, and docs/numerics.md for the units.
//
// A back end supplies the `Row`. It has the indices x and y, and for_each<Width>(f) calls f with
// one group of its *cells* after another: one on a GPU, Width vectors on a CPU. Those load and
// store values, given where the row's point 0 is. `reload` is for what the pass may also write.

/// The rows of some Taps.
template <class Real>
class TapRows {
 public:
  TapRows() = default;
  template <class Row>
  ESCRK_EQUATION TapRows(const yee::Taps<Real>& taps, const Row& row)
      : rows_{taps.at(row.x, row.y, 0), taps.at(row.x, row.y, 1), taps.at(row.x, row.y, 2),
              taps.at(row.x, row.y, 3)},
        near_(taps.near),
        far_(taps.far) {}

  template <bool IsWide = true, class Cells>
  ESCRK_EQUATION auto difference(const Cells& cells) const {
    const auto inner = cells.splat(near_) * (cells.load(rows_[2]) - cells.load(rows_[1]));
    if constexpr (!IsWide) return inner;
    return mul_add(cells.splat(far_), cells.load(rows_[3]) - cells.load(rows_[0]), inner);
  }

  template <class Cells>
  ESCRK_EQUATION auto mean(const Cells& cells) const {
    return mul_add(cells.splat(far_), cells.load(rows_[3]) + cells.load(rows_[0]),
                   cells.splat(near_) * (cells.load(rows_[2]) + cells.load(rows_[1])));
  }

 private:
  const Real* rows_[4];
  Real near_;
  Real far_;
};

/// The rows of one channel of some Sums.
template <class Real>
class SumRows {
 public:
  /// Unless it `starts` them, it adds to what the sums hold.
  template <class Row>
  ESCRK_EQUATION SumRows(const yee::Sums<Real>& sums, int channel, const Row& row, bool starts)
      : count_(sums.count) {
    ESCRK_UNROLL
    for (int i = 0; i < yee::kMostSums; ++i) {
      if (i == count_) break;
      const yee::Sum<Real>& sum = sums.items[i];
      to_[i] = sum.to[channel].at(row.x, row.y);
      from_[i] = starts ? sum.from[channel].at(row.x, row.y) : to_[i];
      weights_[i] = sum.weight;
    }
  }

  template <class Cells, class V>
  ESCRK_EQUATION void add(const Cells& cells, const V& slope) const {
    ESCRK_UNROLL
    for (int i = 0; i < yee::kMostSums; ++i) {
      if (i == count_) break;
      cells.store(to_[i], mul_add(cells.splat(weights_[i]), slope, cells.reload(from_[i])));
    }
  }

 private:
  int count_;
  Real* to_[yee::kMostSums] = {};
  const Real* from_[yee::kMostSums] = {};
  Real weights_[yee::kMostSums] = {};
};

template <class Real>
class ComponentRow {
 public:
  template <class Row>
  ESCRK_EQUATION ComponentRow(const yee::Component<Real>& component, const Row& row)
      : value_(component.value.at(row.x, row.y)),
        factor_(component.factor.at(row.x, row.y)),
        kerr_(component.kerr.at(row.x, row.y)),
        response_(component.response) {}

  template <class Cells>
  ESCRK_EQUATION auto value(const Cells& cells) const {
    return cells.load(value_);
  }

  template <class Cells, class V>
  ESCRK_EQUATION V slope(const Cells& cells, const V& drive) const {
    if (response_ == yee::Response::unit) return drive;
    if (response_ == yee::Response::linear) return drive * cells.load(factor_);
    const V e = value(cells);
    return quotient(drive, mul_add(cells.load(kerr_) * e, e, cells.load(factor_)));
  }

 private:
  const Real* value_;
  const Real* factor_;
  const Real* kerr_;
  yee::Response response_;
};

/// What a term does to the field that it drives, and to its tally.
template <class Real>
class TermRow : public ComponentRow<Real> {
 public:
  template <class Row>
  ESCRK_EQUATION TermRow(const yee::Term<Real>& term, const Row& row)
      : ComponentRow<Real>(term.component, row),
        field_sums_(term.field_sums, term.component.channel, row, false) {
    if (!term.own_sums.ends_with_result) return;  // no slope depends on a tally
    const yee::Sum<Real>& result = term.own_sums.items[term.own_sums.count - 1];
    tally_ = result.to[term.tally].at(row.x, row.y);
    tally_so_far_ = term.starts_tally ? result.from[term.tally].at(row.x, row.y) : tally_;
    weight_ = result.weight;
  }

  /// Takes a current from the drive.
  template <class Cells, class V>
  ESCRK_EQUATION void oppose(const Cells& cells, const V& current) const {
    field_sums_.add(cells, this->slope(cells, cells.splat(0) - current));
  }

  template <class Cells, class V>
  ESCRK_EQUATION void tally(const Cells& cells, const V& power) const {
    if (tally_)
      cells.store(tally_, mul_add(cells.splat(weight_), power, cells.reload(tally_so_far_)));
  }

 private:
  SumRows<Real> field_sums_;
  Real* tally_ = nullptr;
  const Real* tally_so_far_ = nullptr;
  Real weight_ = 0;
};

template <int Differences, bool IsWide, class Real, class Row>
ESCRK_EQUATION void start_sums(const typename yee::Curl<Real>::Part& part,
                               const yee::Sums<Real>& all_sums, const Row& row) {
  const TapRows<Real> first(part.differences[0], row);
  const TapRows<Real> last(part.differences[Differences - 1], row);
  const ComponentRow<Real> component(part.component, row);
  const SumRows<Real> sums(all_sums, part.component.channel, row, true);
  row.template for_each<4>([&](const auto& cells) ESCRK_LOOP_BODY {
    auto drive = first.template difference<IsWide>(cells);
    if constexpr (Differences == 2) drive = drive + last.template difference<IsWide>(cells);
    sums.add(cells, component.slope(cells, drive));
  });
}

/// D' = curl H and B' = -curl E.
template <class Real, class Row>
ESCRK_EQUATION void apply(const yee::Curl<Real>& pass, const Row& row) {
  for (int i = 0; i < pass.count; ++i) {
    const auto& part = pass.parts[i];
    const bool is_wide = part.differences[0].far_step != 0;
    if (part.count == 2) {
      is_wide ? start_sums<2, true>(part, pass.sums, row)
              : start_sums<2, false>(part, pass.sums, row);
    } else {
      is_wide ? start_sums<1, true>(part, pass.sums, row)
              : start_sums<1, false>(part, pass.sums, row);
    }
  }
}

/// Stretching a coordinate by 1 + sigma/(alpha - i omega) turns its difference d into d - psi, with
/// psi' = sigma (d - psi) - alpha psi. That holds in any medium.
template <class Real, class Row>
ESCRK_EQUATION void apply(const yee::Absorption<Real>& pass, const Row& row) {
  const TermRow<Real> term(pass, row);
  const TapRows<Real> taps(pass.difference, row);
  const SumRows<Real> psi_sums(pass.own_sums, pass.channel, row, true);
  const Real* psi_row = pass.input[pass.channel].at(row.x, row.y);
  row.template for_each<1>([&](const auto& cells) ESCRK_LOOP_BODY {
    const auto psi = cells.load(psi_row);
    const auto slope = row.value_of(pass.sigma, cells) * (taps.difference(cells) - psi);
    psi_sums.add(cells, neg_mul_add(cells.splat(pass.alpha), psi, slope));
    term.oppose(cells, psi);
    term.tally(cells, psi * term.value(cells));
  });
}

template <class Real, class Row>
ESCRK_EQUATION void apply(const yee::Conduction<Real>& pass, const Row& row) {
  const TermRow<Real> term(pass, row);
  const Real* conductivity = pass.conductivity.at(row.x, row.y);
  row.template for_each<1>([&](const auto& cells) ESCRK_LOOP_BODY {
    const auto current = cells.load(conductivity) * term.value(cells);
    term.oppose(cells, current);
    term.tally(cells, current * term.value(cells));
  });
}

template <class Real, class Row>
ESCRK_EQUATION void apply(const yee::Current<Real>& pass, const Row& row) {
  const TermRow<Real> term(pass, row);
  const Real* profile = pass.profile.at(row.x, row.y);
  row.template for_each<1>([&](const auto& cells) ESCRK_LOOP_BODY {
    const auto current = cells.load(profile) * row.value_of(pass.amplitude, cells);
    term.oppose(cells, current);
    term.tally(cells, current * term.value(cells));
  });
}

/// p' = omega (weight E - p), with P = weight p and the energy p^2/2.
template <class Real, class Row>
ESCRK_EQUATION void apply(const yee::Relaxation<Real>& pass, const Row& row) {
  const TermRow<Real> term(pass, row);
  const SumRows<Real> p_sums(pass.own_sums, pass.channel, row, true);
  const Real* p = pass.input[pass.channel].at(row.x, row.y);
  const Real* weights = pass.weight.at(row.x, row.y);
  row.template for_each<1>([&](const auto& cells) ESCRK_LOOP_BODY {
    const auto weight = cells.load(weights);
    const auto lag = mul_sub(weight, term.value(cells), cells.load(p));
    const auto slope = cells.splat(pass.omega) * lag;
    p_sums.add(cells, slope);
    term.oppose(cells, weight * slope);
    term.tally(cells, slope * lag);
  });
}

/// The Oscillator of one dimension (maxwell/equations.inc), for one component.
template <class Real, class Row>
ESCRK_EQUATION void apply(const yee::Oscillation<Real>& pass, const Row& row) {
  const TermRow<Real> term(pass, row);
  const SumRows<Real> p_sums(pass.own_sums, pass.channel, row, true);
  const SumRows<Real> q_sums(pass.own_sums, pass.channel + 1, row, true);
  const Real* p = pass.input[pass.channel].at(row.x, row.y);
  const Real* q = pass.input[pass.channel + 1].at(row.x, row.y);
  const Real* weights = pass.weight.at(row.x, row.y);
  row.template for_each<2>([&](const auto& cells) ESCRK_LOOP_BODY {
    using V = decltype(cells.splat(0));
    const Oscillator<V> pole{cells.load(weights), cells.splat(pass.omega), cells.splat(pass.gamma)};
    const Pair<V> input{cells.load(p), cells.load(q)};
    const Pair<V> slope = oscillate<maxwell::kDamping>(pole, input, term.value(cells));
    p_sums.add(cells, slope.first);
    q_sums.add(cells, slope.second);
    term.oppose(cells, pole.weight * slope.first);
    term.tally(cells, add_heating(cells.splat(0), pole.gamma, input.second));
  });
}

template <class Real, class Row>
ESCRK_EQUATION void apply(const yee::Product<Real>& pass, const Row& row) {
  Real* out = pass.out.at(row.x, row.y);
  const Real* a = pass.a.at(row.x, row.y);
  const Real* b = pass.b.at(row.x, row.y);
  const Real* base = pass.base.at(row.x, row.y);
  const bool divides = pass.divides;
  row.template for_each<2>([&](const auto& cells) ESCRK_LOOP_BODY {
    const auto start = base ? cells.reload(base) : cells.splat(0);
    cells.store(out, divides ? start + quotient(cells.reload(a), cells.reload(b))
                             : mul_add(cells.reload(a), cells.reload(b), start));
  });
}

template <class Real, class Row>
ESCRK_EQUATION void apply(const yee::RowImages<Real>& pass, const Row& row) {
  const auto& [lattice, axis, channels, half, odd] = pass.symmetry;
  for (int channel = 0; channel < channels; ++channel) {
    const Index index = axis == 0 ? row.x : row.y;
    const yee::Image image = lattice.image(index, (half >> channel & 1U) != 0);
    if (image.index == index) continue;
    const Real sign = image.is_mirrored && (odd >> channel & 1U) != 0 ? -1 : 1;
    const Real* from = axis == 0 ? pass.values[channel].at(image.index, row.y)
                                 : pass.values[channel].at(row.x, image.index);
    Real* to = pass.values[channel].at(row.x, row.y);
    row.template for_each<1>([&](const auto& cells) ESCRK_LOOP_BODY {
      cells.store(to, cells.splat(sign) * cells.reload(from));
    });
  }
}
