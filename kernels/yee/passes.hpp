// The passes that make up a step of Maxwell's equations in two or three dimensions.
//
// A pass does the same at every point of a box, and holds all that it needs as plain data: it knows
// nothing of components, dimensions or boundaries. The equations are in terms.inc and nodes.inc.
//
// A Runge-Kutta stage is linear in its slope. So the Curl pass starts the stage, and every other
// term adds its share afterwards, in a pass of its own and only on the box where it acts.
#pragma once

#include <variant>

#include "kernels/yee/view.hpp"

namespace escrk::kernels::yee {

/// to = from + weight slope, where `to` is what a later stage starts from, or the new state.
template <class Real>
struct Sum {
  View<Real> from;
  View<Real> to;
  Real weight = 0;
};

inline constexpr int kMostSums = 6;

/// All that one stage's slope goes into. A dense tableau may take several passes.
template <class Real>
struct Sums {
  Sum<Real> items[kMostSums];
  int count = 0;
  bool ends_with_result = false;  ///< whether the last is the new state
};

/// How a state's slope follows from its *drive*, the right-hand side of Maxwell's equation.
enum class Response : std::uint8_t {
  unit,    ///< they are equal
  linear,  ///< slope = drive factor, with 1/epsilon or 1/mu
  kerr,    ///< slope = drive / (factor + kerr value^2), with epsilon and 3 chi3
};

/// A component of E or H in one stage.
template <class Real>
struct Component {
  View<Real> value;
  View<Real> factor;
  View<Real> kerr;
  int channel = 0;  ///< of the state
  Response response = Response::unit;
};

/// Starts the sums of each component, with one or two differences as its drive.
template <class Real>
struct Curl {
  struct Part {
    Component<Real> component;
    Taps<Real> differences[2];
    int count = 0;
  };
  Part parts[6];
  int count = 0;
  Sums<Real> sums;
};

/// What the terms that drive one component share. Each has channels of its own, among them a
/// *tally*: the energy that it has taken from the field.
template <class Real>
struct Term {
  Component<Real> component;
  Sums<Real> field_sums;
  Sums<Real> own_sums;
  View<Real> input;  ///< its own channels in this stage
  int channel = 0;   ///< the first of those that are for this component
  int tally = 0;
  bool starts_tally = true;  ///< otherwise an earlier pass of this stage has
};

/// A perfectly matched layer, for one of the differences of a curl.
template <class Real>
struct Absorption : Term<Real> {
  Taps<Real> difference;
  Line<Real> sigma;
  Real alpha = 0;
};

template <class Real>
struct Conduction : Term<Real> {
  View<Real> conductivity;
};

template <class Real>
struct Current : Term<Real> {
  View<Real> profile;
  Line<Real> amplitude;
};

/// A Debye term.
template <class Real>
struct Relaxation : Term<Real> {
  View<Real> weight;
  Real omega = 0;
};

/// A Lorentz or Drude pole. Or a Raman oscillator, whose `component` has |E|^2 and no sums.
template <class Real>
struct Oscillation : Term<Real> {
  View<Real> weight;
  Real omega = 0;
  Real gamma = 0;
};

/// out = base + a b, or base + a/b. The base may be absent.
template <class Real>
struct Product {
  View<Real> out;
  View<Real> a;
  View<Real> b;
  View<Real> base;
  bool divides = false;
};

/// out = a b + the mean of the taps, which takes a correction from the nodes to a component of E.
template <class Real>
struct Spread {
  View<Real> out;
  View<Real> a;
  View<Real> b;
  Taps<Real> nodes;
};

/// What the passes over nodes share. They interpolate D there, and find a correction to E.
template <class Real>
struct AtNodes {
  Taps<Real> displacement[3];
  int components = 0;      ///< 2 or 3
  View<Real> corrections;  ///< a channel for each
};

/// The off-diagonal part of 1/epsilon at a surface.
template <class Real>
struct Anisotropy : AtNodes<Real> {
  View<Real> tensor;  ///< xy, and in three dimensions xz and yz
};

template <class Real>
struct KerrLaw : AtNodes<Real> {
  View<Real> inverse_epsilon;
  View<Real> cubic;  ///< chi3/epsilon
};

/// With chi2 and Raman's term too.
template <class Real>
struct GeneralLaw : KerrLaw<Real> {
  View<Real> quadratic[3];  ///< chi2/epsilon
  View<Real> raman;         ///< the sum of weight p over the oscillators
  View<Real> intensity;     ///< takes |E|^2
  View<Real> excess;        ///< takes the energy density less D.E/2
};

/// Which channels lie on half points of an axis, and which change their sign in a mirror.
struct Symmetry {
  Lattice lattice;
  int axis = 0;
  int channels = 0;
  std::uint32_t half = 0;  ///< a bit for each channel
  std::uint32_t odd = 0;
};

/// Copies to each ghost point the point that it is an image of, across rows.
template <class Real>
struct RowImages {
  View<Real> values;
  Symmetry symmetry;
};

template <class Real>
using Pass = std::variant<Curl<Real>, Absorption<Real>, Conduction<Real>, Current<Real>,
                          Relaxation<Real>, Oscillation<Real>, Product<Real>, Spread<Real>,
                          Anisotropy<Real>, KerrLaw<Real>, GeneralLaw<Real>, RowImages<Real>>;

}  // namespace escrk::kernels::yee
