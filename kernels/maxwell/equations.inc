// The Maxwell-Kerr equations, for every back end. V is a scalar or a SIMD vector.
//
// Vector code must be compiled once per instruction set, so this file has no guard. Include it
// inside a namespace that has ESCRK_EQUATION, Pair<V>, mul_add, neg_mul_add, mul_sub, quotient
// and constant.
//
// e = E lives at x_j and h = Z H at x_j + dx/2. Time is scaled so that d/dx is the bare
// difference below, and mu is relative to a reference value (docs/numerics.md):
//
//   (epsilon + 3 chi3 e^2) de/dt = dh/dx - current
//                       mu dh/dt = de/dx

/// The staggered difference midway between `left` and `right`: weights (1, -27, 27, -1) at fourth
/// order, whose factor 1/24 is part of the time unit.
template <int Order, class V>
ESCRK_EQUATION V difference(V far_left, V left, V right, V far_right) {
  if constexpr (Order == 2) {
    return right - left;
  } else {
    return mul_sub(constant(left, 27), right - left, far_right - far_left);
  }
}

/// dD/dE = epsilon + 3 chi3 e^2, with `kerr` = 3 chi3.
template <class V>
ESCRK_EQUATION V differential_permittivity(V epsilon, V kerr, V e) {
  return mul_add(kerr * e, e, epsilon);
}

/// de/dt from dD/dt. `electric` is epsilon in a Kerr run, and 1/epsilon in a linear one.
template <class V>
ESCRK_EQUATION V electric_slope(bool nonlinear, V displacement_rate, V electric, V kerr, V e) {
  return nonlinear ? quotient(displacement_rate, differential_permittivity(electric, kerr, e))
                   : displacement_rate * electric;
}

/// An absorber damps e and h at the same rate, which matches its impedance to the medium's.
template <class V>
ESCRK_EQUATION V damped(V slope, V loss, V field) {
  return neg_mul_add(loss, field, slope);
}

/// A Lorentz pole P'' + gamma P' + omega^2 P = strength omega^2 e, in the variables p = P/weight
/// and q = p'/omega with weight^2 = strength. Its energy is (p^2 + q^2)/2.
template <class V>
ESCRK_EQUATION Pair<V> pole_slope(V weight, V omega, V gamma, Pair<V> pole, V e) {
  const auto [p, q] = pole;
  return {omega * q, neg_mul_add(gamma, q, omega * mul_sub(weight, e, p))};
}

/// Adds a pole's current P' + loss P. The second term matches an absorber at every frequency.
template <class V>
ESCRK_EQUATION V add_pole_current(V current, V weight, V omega, V loss, Pair<V> pole) {
  const auto [p, q] = pole;
  return mul_add(weight, mul_add(loss, p, omega * q), current);
}

/// One term of a Runge-Kutta stage: sum + weight slope.
template <class V>
ESCRK_EQUATION Pair<V> add_slope(Pair<V> sum, V weight, Pair<V> slope) {
  return {mul_add(weight, slope.first, sum.first), mul_add(weight, slope.second, sum.second)};
}
