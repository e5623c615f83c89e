// E from D, where the components are coupled. Include it after rows.inc.
//
// The components of E lie at different points. With R the interpolation to the nodes, and e the
// field that belongs to R D there,
//
//   E = D/epsilon + R^T (e - R D/epsilon).
//
// That is the gradient of an energy, which the curls therefore conserve exactly.
//
// Iterations go on until every cell of a group is done, but leave those alone that are. So a cell's
// bits do not depend on its neighbours in the group. A cell that has no solution gets a NaN.

inline constexpr int kMostIterations = 40;

/// The g near 1 with g + a g^3 = 1, which exists for a > -4/27.
template <class Real, class V>
ESCRK_EQUATION V kerr_factor(const V& a) {
  constexpr bool kIsDouble = sizeof(Real) == 8;
  constexpr Real kWeak = kIsDouble ? 3e-3 : 0.045;  // below it, the first guess is good to rounding
  constexpr Real kLastStep = kIsDouble ? 4e-6 : 3e-3;  // whose cube is lost in rounding
  const V one = constant(a, 1);
  const V above = mul_add(mul_add(constant(a, 108), a, constant(a, 87)), a, constant(a, 13));
  const V below =
      mul_add(mul_add(mul_add(constant(a, 193), a, constant(a, 330)), a, constant(a, 126)), a,
              constant(a, 13));
  V g = neg_mul_add(a, quotient(above, below), one);  // Pade's [3/3] approximant
  if (!any_beyond(a, kWeak)) return g;

  V is_open = where_beyond(a, kWeak, one);
  V slope;
  int iterations = 0;
  do {  // Halley's method
    const V ag = a * g;
    const V agg = ag * g;
    const V residual = mul_add(agg, g, g - one);
    slope = mul_add(constant(a, 3), agg, one);
    const V step = is_open * quotient(residual * slope,
                                      neg_mul_add(constant(a, 3) * ag, residual, slope * slope));
    g = g - step;
    is_open = where_beyond(step, kLastStep, one);
  } while (any_beyond(is_open, Real{0}) && ++iterations < kMostIterations);
  return nan_unless_positive(neg_mul_add(is_open, slope, slope), g);
}

/// The rows of a pass over nodes.
template <int Components, class Real>
class NodeRows {
 public:
  template <class Strip>
  ESCRK_EQUATION NodeRows(const yee::AtNodes<Real>& pass, const Strip& strip) {
    ESCRK_UNROLL
    for (int a = 0; a < Components; ++a) {
      taps_[a] = TapRows<Real>(pass.displacement[a], strip);
      corrections_[a] = pass.corrections[a].rows(strip.x, strip.y);
    }
  }

  template <class Cells>
  ESCRK_EQUATION auto displacement(const Cells& cells) const {
    Bundle<decltype(cells.splat(0)), Components> d;
    ESCRK_UNROLL
    for (int a = 0; a < Components; ++a) d[a] = taps_[a].mean(cells);
    return d;
  }

  template <class Cells, class V>
  ESCRK_EQUATION void correct(const Cells& cells, const Bundle<V, Components>& by) const {
    ESCRK_UNROLL
    for (int a = 0; a < Components; ++a) cells.store(corrections_[a], by[a]);
  }

 private:
  TapRows<Real> taps_[Components];
  Rows<Real> corrections_[Components];
};

template <class V, int Components>
ESCRK_EQUATION V dot(const Bundle<V, Components>& u, const Bundle<V, Components>& v) {
  V sum = u[0] * v[0];
  ESCRK_UNROLL
  for (int a = 1; a < Components; ++a) sum = mul_add(u[a], v[a], sum);
  return sum;
}

/// A vector whose components are all `value`.
template <int Components, class V>
ESCRK_EQUATION Bundle<V, Components> each(const V& value) {
  Bundle<V, Components> vector;
  ESCRK_UNROLL
  for (int a = 0; a < Components; ++a) vector[a] = value;
  return vector;
}

template <int Components, class Real, class Strip>
ESCRK_EQUATION void apply_law(const yee::Anisotropy<Real>& pass, const Strip& strip) {
  const NodeRows<Components, Real> nodes(pass, strip);
  const auto element = [&](int i) ESCRK_LOOP_BODY { return pass.tensor[i].rows(strip.x, strip.y); };
  const Rows<Real> tensor[] = {element(0), element(Components - 2), element(2 * Components - 4)};
  strip.template for_each<2>([&](const auto& cells) ESCRK_LOOP_BODY {
    const auto d = nodes.displacement(cells);
    const auto xy = cells.load(tensor[0]);
    if constexpr (Components == 2) {
      nodes.correct(cells, decltype(d){xy * d[1], xy * d[0]});
    } else {
      const auto xz = cells.load(tensor[1]);
      const auto yz = cells.load(tensor[2]);
      nodes.correct(cells, decltype(d){mul_add(xy, d[1], xz * d[2]), mul_add(xy, d[0], yz * d[2]),
                                       mul_add(xz, d[0], yz * d[1])});
    }
  });
}

/// epsilon e + chi3 |e|^2 e = d, so e is parallel to d.
template <int Components, class Real, class Strip>
ESCRK_EQUATION void apply_law(const yee::KerrLaw<Real>& pass, const Strip& strip) {
  const NodeRows<Components, Real> nodes(pass, strip);
  const Rows<Real> inverse_epsilon = pass.inverse_epsilon.rows(strip.x, strip.y);
  const Rows<Real> cubic = pass.cubic.rows(strip.x, strip.y);
  strip.template for_each<2>([&](const auto& cells) ESCRK_LOOP_BODY {
    const auto d = nodes.displacement(cells);
    const auto inverse = cells.load(inverse_epsilon);
    const auto g = kerr_factor<Real>(cells.load(cubic) * inverse * inverse * dot(d, d));
    nodes.correct(cells, each<Components>(mul_sub(g, inverse, inverse)) * d);
  });
}

/// linear e_a + quadratic_a e_a^2 + cubic |e|^2 e_a = target_a, by Newton's method. Its matrix is a
/// diagonal plus 2 cubic e e^T, whose inverse is Sherman and Morrison's.
template <class Real, class V, int Components>
ESCRK_EQUATION Bundle<V, Components> solve_general_law(const Bundle<V, Components>& target,
                                                       const V& linear,
                                                       const Bundle<V, Components>& quadratic,
                                                       const V& cubic) {
  using Vector = Bundle<V, Components>;
  constexpr Real kLastStepSquared = sizeof(Real) == 8 ? 1e-17 : 1e-8;
  const V one = constant(cubic, 1);
  Vector e = quotient(target, each<Components>(linear));
  e = e * each<Components>(kerr_factor<Real>(quotient(cubic, linear) * dot(e, e)));
  V is_open = one;
  V least;
  int iterations = 0;
  do {
    const V squared = dot(e, e);
    const Vector secant = mul_add(quadratic, e, each<Components>(mul_add(cubic, squared, linear)));
    const Vector diagonal = mul_add(quadratic, e, secant);
    const Vector u = quotient(mul_sub(secant, e, target), diagonal);
    const Vector v = quotient(e, diagonal);
    const V twice_cubic = cubic + cubic;
    const V determinant = mul_add(twice_cubic, dot(e, v), one);
    const Vector step =
        each<Components>(is_open) *
        neg_mul_add(each<Components>(quotient(twice_cubic * dot(e, u), determinant)), v, u);
    e = e - step;
    least = determinant;
    ESCRK_UNROLL
    for (int a = 0; a < Components; ++a) least = nan_unless_positive(diagonal[a], least);
    const V size = squared + constant(one, std::numeric_limits<Real>::min() * 4);
    is_open = where_beyond(quotient(dot(step, step), size), kLastStepSquared, one);
  } while (any_beyond(is_open, Real{0}) && ++iterations < kMostIterations);
  return e * each<Components>(nan_unless_positive(neg_mul_add(is_open, least, least), one));
}

/// (epsilon + 2 raman + chi3 |e|^2) e_a + chi2 e_a^2 = scale_a d_a.
template <int Components, class Real, class Strip>
ESCRK_EQUATION void apply_law(const yee::GeneralLaw<Real>& pass, const Strip& strip) {
  const NodeRows<Components, Real> nodes(pass, strip);
  const auto at = [&](const yee::View<Real>& view)
                      ESCRK_LOOP_BODY { return view.rows(strip.x, strip.y); };
  strip.template for_each<1>([&](const auto& cells) ESCRK_LOOP_BODY {
    using V = decltype(cells.splat(0));
    const V inverse = cells.load(at(pass.inverse_epsilon));
    const V cubic = cells.load(at(pass.cubic));
    Bundle<V, Components> quadratic;
    Bundle<V, Components> scales;
    ESCRK_UNROLL
    for (int a = 0; a < Components; ++a) {
      quadratic[a] = cells.load(at(pass.quadratic[a]));
      scales[a] = cells.load(at(pass.scales[a]));
    }
    const V linear = mul_add(inverse + inverse, cells.load(at(pass.raman)), cells.splat(1));
    const auto linear_field = each<Components>(inverse) * scales * nodes.displacement(cells);
    const auto e = solve_general_law<Real>(linear_field, linear, quadratic, cubic);
    nodes.correct(cells, scales * (e - linear_field));

    const V intensity = dot(e, e);
    cells.store(at(pass.intensity), intensity);
    const V excess = mul_add(cells.splat(Real{1} / 6), dot(quadratic * e, e * e),
                             cells.splat(Real{1} / 4) * cubic * intensity * intensity);
    cells.store(at(pass.excess), quotient(excess, inverse));
  });
}

template <class Law, class Strip>
  requires requires(Law law) { law.corrections; }
ESCRK_EQUATION void apply(const Law& pass, const Strip& strip) {
  pass.components == 2 ? apply_law<2>(pass, strip) : apply_law<3>(pass, strip);
}

template <class Real, class Strip>
ESCRK_EQUATION void apply(const yee::Spread<Real>& pass, const Strip& strip) {
  const TapRows<Real> nodes(pass.nodes, strip);
  const Rows<Real> out = pass.out.rows(strip.x, strip.y);
  const Rows<Real> a = pass.a.rows(strip.x, strip.y);
  const Rows<Real> b = pass.b.rows(strip.x, strip.y);
  strip.template for_each<2>([&](const auto& cells) ESCRK_LOOP_BODY {
    cells.store(out, mul_add(cells.reload(a), cells.load(b), nodes.mean(cells)));
  });
}
