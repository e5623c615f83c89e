// The terms of Maxwell's equations in two and three dimensions, for every back end. See bundle.inc
// for how to include this file, and docs/numerics.md for the units.
//
// A back end supplies the `Strip`: some neighbouring rows, from that at (x, y) on. Its
// for_each<Width>(f) calls f with one group of its *cells* after another: one on a GPU, Width
// vectors on a CPU. Those load and store values. `reload` is for what the pass may also write.

using yee::Rows;

/// The rows of some Taps.
template <class Real>
class TapRows {
 public:
  TapRows() = default;
  template <class Strip>
  ESCRK_EQUATION TapRows(const yee::Taps<Real>& taps, const Strip& strip)
      : rows_{taps.rows(strip.x, strip.y, 0), taps.rows(strip.x, strip.y, 1),
              taps.rows(strip.x, strip.y, 2), taps.rows(strip.x, strip.y, 3)},
        near_(taps.near),
        far_(taps.far) {}

  template <bool IsWide = true, class Cells>
  ESCRK_EQUATION auto difference(const Cells& cells) const {
    cells.prefetch(rows_[3]);
    const auto inner = cells.splat(near_) * (cells.load(rows_[2]) - cells.load(rows_[1]));
    if constexpr (!IsWide) return inner;
    return mul_add(cells.splat(far_), cells.load(rows_[3]) - cells.load(rows_[0]), inner);
  }

  template <class Cells>
  ESCRK_EQUATION auto mean(const Cells& cells) const {
    cells.prefetch(rows_[3]);
    return mul_add(cells.splat(far_), cells.load(rows_[3]) + cells.load(rows_[0]),
                   cells.splat(near_) * (cells.load(rows_[2]) + cells.load(rows_[1])));
  }

 private:
  Rows<Real> rows_[4];
  Real near_;
  Real far_;
};

/// One channel of some Outputs.
template <class Real>
class OutputRows {
 public:
  template <class Strip>
  ESCRK_EQUATION OutputRows(const yee::Outputs<Real>& outputs, int channel, const Strip& strip)
      : out_(outputs.out[channel].rows(strip.x, strip.y)),
        side_out_(outputs.side_out ? outputs.side_out[channel].rows(strip.x, strip.y)
                                   : Rows<Real>{}),
        weight_(outputs.weight),
        side_weight_(outputs.side_weight) {}

  /// Adds a share of the slope, after the stage's first pass.
  template <class Cells, class V>
  ESCRK_EQUATION void add(const Cells& cells, const V& slope) const {
    if (side_out_) add_to_side(cells, side_out_, slope);
    if (out_) cells.store(out_, mul_add(cells.splat(weight_), slope, cells.reload(out_)));
  }

 protected:
  template <class Cells, class V>
  ESCRK_EQUATION void add_to_side(const Cells& cells, const Rows<Real>& from,
                                  const V& slope) const {
    cells.store(side_out_, mul_add(cells.splat(side_weight_), slope, cells.reload(from)));
  }

  Rows<Real> out_;
  Rows<Real> side_out_;
  Real weight_;
  Real side_weight_;
};

/// One channel of an Update. The rows of its first few sources are found beforehand.
template <class Real>
class UpdateRows : public OutputRows<Real> {
 public:
  template <class Strip>
  ESCRK_EQUATION UpdateRows(const yee::Update<Real>& update, int channel, const Strip& strip)
      : OutputRows<Real>(update, channel, strip),
        update_(update),
        channel_(channel),
        count_(update.count),
        start_(update.start[channel].rows(strip.x, strip.y)) {
    if (update.side_out) side_from_ = update.side_from[channel].rows(strip.x, strip.y);
    ESCRK_UNROLL
    for (int i = 0; i < kReady; ++i) {
      if (i < count_) sources_[i] = update.sources[i].value[channel].rows(strip.x, strip.y);
    }
  }

  template <class Cells, class V>
  ESCRK_EQUATION void write(const Cells& cells, const V& slope) const {
    cells.prefetch(start_);
    cells.prefetch(this->out_);
    const V start = cells.reload(start_);
    V change = cells.splat(this->weight_) * slope;
    const auto add = [&](int i, const Rows<Real>& source) ESCRK_LOOP_BODY {
      cells.prefetch(source);
      change =
          mul_add(cells.splat(update_.sources[i].weight), cells.reload(source) - start, change);
    };
    ESCRK_UNROLL
    for (int i = 0; i < kReady; ++i) {
      if (i >= count_) break;
      add(i, sources_[i]);
    }
    for (int i = kReady; i < count_; ++i)
      add(i, update_.sources[i].value[channel_].rows(cells.strip.x, cells.strip.y));
    if (this->side_out_) this->add_to_side(cells, side_from_, slope);
    cells.store(this->out_, start + change);
  }

 private:
  static constexpr int kReady = 3;

  const yee::Update<Real>& update_;
  int channel_;
  int count_;
  Rows<Real> start_;
  Rows<Real> side_from_;
  Rows<Real> sources_[kReady];
};

template <class Real>
class ComponentRows {
 public:
  template <class Strip>
  ESCRK_EQUATION ComponentRows(const yee::Component<Real>& component, const Strip& strip)
      : value_(component.value.rows(strip.x, strip.y)),
        factor_(component.factor.rows(strip.x, strip.y)),
        kerr_(component.kerr.rows(strip.x, strip.y)),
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
  Rows<Real> value_;
  Rows<Real> factor_;
  Rows<Real> kerr_;
  yee::Response response_;
};

/// What a term does to the field that it drives, and to its tally.
template <class Real>
class TermRows : public ComponentRows<Real> {
 public:
  template <class Strip>
  ESCRK_EQUATION TermRows(const yee::Term<Real>& term, int part, const Strip& strip)
      : ComponentRows<Real>(term.components[part], strip),
        field_(term.fields, term.components[part].channel, strip),
        tally_(term.update, term.tally, strip),
        starts_tally_(part == 0) {}

  /// Takes a current from the drive.
  template <class Cells, class V>
  ESCRK_EQUATION void oppose(const Cells& cells, const V& current) const {
    field_.add(cells, this->slope(cells, cells.splat(0) - current));
  }

  template <class Cells, class V>
  ESCRK_EQUATION void tally(const Cells& cells, const V& power) const {
    starts_tally_ ? tally_.write(cells, power) : tally_.add(cells, power);
  }

 private:
  OutputRows<Real> field_;
  UpdateRows<Real> tally_;
  bool starts_tally_;
};

template <int Differences, bool IsWide, class Real, class Strip>
ESCRK_EQUATION void update_component(const typename yee::Curl<Real>::Part& part,
                                     const yee::Update<Real>& stage, const Strip& strip) {
  const TapRows<Real> first(part.differences[0], strip);
  const TapRows<Real> last(part.differences[Differences - 1], strip);
  const ComponentRows<Real> component(part.component, strip);
  const UpdateRows<Real> update(stage, part.component.channel, strip);
  strip.template for_each<4>([&](const auto& cells) ESCRK_LOOP_BODY {
    auto drive = first.template difference<IsWide>(cells);
    if constexpr (Differences == 2) drive = drive + last.template difference<IsWide>(cells);
    update.write(cells, component.slope(cells, drive));
  });
}

/// D' = curl H and B' = -curl E.
template <class Real, class Strip>
ESCRK_EQUATION void apply(const yee::Curl<Real>& pass, const Strip& strip) {
  for (int i = 0; i < pass.count; ++i) {
    const auto& part = pass.parts[i];
    const bool is_wide = part.differences[0].far_step != 0;
    if (part.count == 2) {
      is_wide ? update_component<2, true>(part, pass.update, strip)
              : update_component<2, false>(part, pass.update, strip);
    } else {
      is_wide ? update_component<1, true>(part, pass.update, strip)
              : update_component<1, false>(part, pass.update, strip);
    }
  }
}

/// Stretching a coordinate by 1 + sigma/(alpha - i omega) turns its difference d into d - psi, with
/// psi' = sigma (d - psi) - alpha psi. That holds in any medium.
template <class Real, class Strip>
ESCRK_EQUATION void drive(const yee::Absorption<Real>& pass, int part, const Strip& strip) {
  const TermRows<Real> term(pass, part, strip);
  const TapRows<Real> taps(pass.differences[part], strip);
  const UpdateRows<Real> psi_update(pass.update, part, strip);
  const Rows<Real> psi_row = pass.input[part].rows(strip.x, strip.y);
  strip.template for_each<2>([&](const auto& cells) ESCRK_LOOP_BODY {
    cells.prefetch(psi_row);
    const auto psi = cells.load(psi_row);
    const auto slope = cells.value_of(pass.sigmas[part]) * (taps.difference(cells) - psi);
    psi_update.write(cells, neg_mul_add(cells.splat(pass.alpha), psi, slope));
    term.oppose(cells, psi);
    term.tally(cells, psi * term.value(cells));
  });
}

template <class Real, class Strip>
ESCRK_EQUATION void drive(const yee::Conduction<Real>& pass, int part, const Strip& strip) {
  const TermRows<Real> term(pass, part, strip);
  const Rows<Real> conductivity = pass.conductivities[part].rows(strip.x, strip.y);
  strip.template for_each<2>([&](const auto& cells) ESCRK_LOOP_BODY {
    const auto current = cells.load(conductivity) * term.value(cells);
    term.oppose(cells, current);
    term.tally(cells, current * term.value(cells));
  });
}

template <class Real, class Strip>
ESCRK_EQUATION void drive(const yee::Current<Real>& pass, int part, const Strip& strip) {
  const TermRows<Real> term(pass, part, strip);
  const Rows<Real> profile = pass.profile.rows(strip.x, strip.y);
  strip.template for_each<2>([&](const auto& cells) ESCRK_LOOP_BODY {
    const auto current = cells.load(profile) * cells.value_of(pass.amplitude);
    term.oppose(cells, current);
    term.tally(cells, current * term.value(cells));
  });
}

/// p' = omega (weight E - p), with P = weight p and the energy p^2/2.
template <class Real, class Strip>
ESCRK_EQUATION void drive(const yee::Relaxation<Real>& pass, int part, const Strip& strip) {
  const TermRows<Real> term(pass, part, strip);
  const UpdateRows<Real> p_update(pass.update, part, strip);
  const Rows<Real> p = pass.input[part].rows(strip.x, strip.y);
  const Rows<Real> weights = pass.weights[part].rows(strip.x, strip.y);
  strip.template for_each<2>([&](const auto& cells) ESCRK_LOOP_BODY {
    const auto weight = cells.load(weights);
    const auto lag = mul_sub(weight, term.value(cells), cells.load(p));
    const auto slope = cells.splat(pass.omega) * lag;
    p_update.write(cells, slope);
    term.oppose(cells, weight * slope);
    term.tally(cells, slope * lag);
  });
}

/// The Oscillator of one dimension (maxwell/equations.inc), for one component.
template <class Real, class Strip>
ESCRK_EQUATION void drive(const yee::Oscillation<Real>& pass, int part, const Strip& strip) {
  const TermRows<Real> term(pass, part, strip);
  const UpdateRows<Real> p_update(pass.update, 2 * part, strip);
  const UpdateRows<Real> q_update(pass.update, 2 * part + 1, strip);
  const Rows<Real> p = pass.input[2 * part].rows(strip.x, strip.y);
  const Rows<Real> q = pass.input[2 * part + 1].rows(strip.x, strip.y);
  const Rows<Real> weights = pass.weights[part].rows(strip.x, strip.y);
  strip.template for_each<2>([&](const auto& cells) ESCRK_LOOP_BODY {
    using V = decltype(cells.splat(0));
    const Oscillator<V> pole{cells.load(weights), cells.splat(pass.omega), cells.splat(pass.gamma)};
    const Pair<V> input{cells.load(p), cells.load(q)};
    const Pair<V> slope = oscillate<maxwell::kDamping>(pole, input, term.value(cells));
    p_update.write(cells, slope.first);
    q_update.write(cells, slope.second);
    term.oppose(cells, pole.weight * slope.first);
    term.tally(cells, add_heating(cells.splat(0), pole.gamma, input.second));
  });
}

template <class Term, class Strip>
  requires requires(Term term) { term.tally; }
ESCRK_EQUATION void apply(const Term& pass, const Strip& strip) {
  for (int part = 0; part < pass.count; ++part) drive(pass, part, strip);
}

template <class Real, class Strip>
ESCRK_EQUATION void apply(const yee::Product<Real>& pass, const Strip& strip) {
  const Rows<Real> out = pass.out.rows(strip.x, strip.y);
  const Rows<Real> a = pass.a.rows(strip.x, strip.y);
  const Rows<Real> b = pass.b.rows(strip.x, strip.y);
  const Rows<Real> base = pass.base.rows(strip.x, strip.y);
  const bool divides = pass.divides;
  strip.template for_each<4>([&](const auto& cells) ESCRK_LOOP_BODY {
    cells.prefetch(a);
    cells.prefetch(b);
    const auto start = base ? cells.reload(base) : cells.splat(0);
    cells.store(out, divides ? start + quotient(cells.reload(a), cells.reload(b))
                             : mul_add(cells.reload(a), cells.reload(b), start));
  });
}

template <class Real, class Strip>
ESCRK_EQUATION void apply(const yee::RowImages<Real>& pass, const Strip& strip) {
  const auto& [lattice, axis, channels, half, odd] = pass.symmetry;
  for (int channel = 0; channel < channels; ++channel) {
    const Index index = axis == 0 ? strip.x : strip.y;  // the strip has one row
    const yee::Image image = lattice.image(index, (half >> channel & 1U) != 0);
    if (image.index == index) continue;
    const Real sign = image.is_mirrored && (odd >> channel & 1U) != 0 ? -1 : 1;
    const Rows<Real> from = axis == 0 ? pass.values[channel].rows(image.index, strip.y)
                                      : pass.values[channel].rows(strip.x, image.index);
    const Rows<Real> to = pass.values[channel].rows(strip.x, strip.y);
    strip.template for_each<1>([&](const auto& cells) ESCRK_LOOP_BODY {
      cells.store(to, cells.splat(sign) * cells.reload(from));
    });
  }
}
