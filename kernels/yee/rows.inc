// How a pass reads and writes, for every back end. See bundle.inc for how to include this file.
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

  /// The same, but the compiler can tell that they have the weights of `twin`.
  [[nodiscard]] ESCRK_EQUATION TapRows like(const TapRows& twin) const {
    TapRows taps = *this;
    taps.near_ = twin.near_;
    taps.far_ = twin.far_;
    return taps;
  }

  /// The same, but the compiler can tell that they are four neighbours in a row.
  [[nodiscard]] ESCRK_EQUATION TapRows in_a_row() const {
    TapRows taps = *this;
    ESCRK_UNROLL
    for (int i = 1; i < 4; ++i) taps.rows_[i] = {rows_[0].first + i, rows_[0].stride};
    return taps;
  }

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
  static constexpr int kReady = 3;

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
      weights_[i] = update.sources[i].weight;
      if (i < count_) sources_[i] = update.sources[i].value[channel].rows(strip.x, strip.y);
    }
  }

  /// With `Sources`, it is known that there are so many, and no side value.
  template <int Sources = -1, class Cells, class V>
  ESCRK_EQUATION void write(const Cells& cells, const V& slope) const {
    const int count = Sources < 0 ? count_ : Sources;
    cells.prefetch(start_);
    cells.prefetch(this->out_);
    const V start = cells.reload(start_);
    V change = cells.splat(this->weight_) * slope;
    const auto add = [&](Real weight, const Rows<Real>& source) ESCRK_LOOP_BODY {
      cells.prefetch(source);
      change = mul_add(cells.splat(weight), cells.reload(source) - start, change);
    };
    ESCRK_UNROLL
    for (int i = 0; i < kReady; ++i) {
      if (i >= count) break;
      add(weights_[i], sources_[i]);
    }
    for (int i = kReady; i < count; ++i)
      add(update_.sources[i].weight,
          update_.sources[i].value[channel_].rows(cells.strip.x, cells.strip.y));
    if (Sources < 0 && this->side_out_) this->add_to_side(cells, side_from_, slope);
    cells.store(this->out_, start + change);
  }

 private:
  const yee::Update<Real>& update_;
  int channel_;
  int count_;
  Rows<Real> start_;
  Rows<Real> side_from_;
  Rows<Real> sources_[kReady];
  Real weights_[kReady];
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
