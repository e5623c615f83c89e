// The terms of Maxwell's equations besides the curls. Include it after rows.inc, and see
// solvers/yee/discretisation.hpp for the units.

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
