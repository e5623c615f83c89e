// The passes that make up a step of Maxwell's equations in two or three dimensions.
//
// A pass does the same at every point of a box, and holds all that it needs as plain data: it knows
// nothing of components, dimensions or boundaries. The equations are in the .inc files here.
//
// A Runge-Kutta stage is linear in its slope. So the Curl pass starts the stage, and every other
// term adds its share afterwards, in a pass of its own and only on the box where it acts.
#pragma once

#include <variant>

#include "kernels/stage_plan.hpp"
#include "kernels/yee/images.hpp"

namespace escrk::kernels::yee {

/// Where a stage's slope k goes: out gains weight k, and any side_out gains side_weight k.
template <class Real>
struct Outputs {
  View<Real> out;
  View<Real> side_out;
  Real weight = 0;
  Real side_weight = 0;
};

/// A stage (solvers/yee/stage_chain.hpp). Before they gain anything, side_out is side_from, and out
/// is start + the sum over the sources of weight (value - start).
template <class Real>
struct Update : Outputs<Real> {
  struct Source {
    View<Real> value;
    Real weight = 0;
  };
  View<Real> start;
  View<Real> side_from;
  int count = 0;
  Source sources[kMaxStages - 1];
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

/// Updates each component, with one or two differences as its drive. In two dimensions it has one
/// polarisation, and the component along z comes first.
template <class Real>
struct Curl {
  struct Part {
    Component<Real> component;
    Taps<Real> differences[2];
    int count = 0;
  };
  Part parts[6];
  int count = 0;
  Update<Real> update;
};

/// What the other terms share. Each has channels of its own: the same number for each component
/// that it drives, and last a *tally* of the energy that it has taken from the fields.
template <class Real>
struct Term {
  Component<Real> components[4];
  int count = 0;
  Outputs<Real> fields;
  Update<Real> update;  ///< of its own channels
  View<Real> input;     ///< those in this stage
  int tally = 0;
};

/// A perfectly matched layer across one axis.
template <class Real>
struct Absorption : Term<Real> {
  Taps<Real> differences[4];  ///< along that axis, as in each component's curl
  Line<Real> sigmas[4];
  Real alpha = 0;
};

template <class Real>
struct Conduction : Term<Real> {
  View<Real> conductivities[3];
};

template <class Real>
struct Current : Term<Real> {
  View<Real> profile;
  Line<Real> amplitude;
};

/// A Debye term.
template <class Real>
struct Relaxation : Term<Real> {
  View<Real> weights[3];
  Real omega = 0;
};

/// A Lorentz or Drude pole. Or a Raman oscillator, whose component is |E|^2, and has no outputs.
template <class Real>
struct Oscillation : Term<Real> {
  View<Real> weights[3];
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
  View<Real> scales[3];     ///< with which the law takes each component of D
  View<Real> raman;         ///< the sum of weight p over the oscillators
  View<Real> intensity;     ///< takes |E|^2
  View<Real> excess;        ///< takes the energy density less D.E/2
};

template <class Real>
using Pass =
    std::variant<Curl<Real>, Absorption<Real>, Conduction<Real>, Current<Real>, Relaxation<Real>,
                 Oscillation<Real>, Product<Real>, Spread<Real>, Anisotropy<Real>, KerrLaw<Real>,
                 GeneralLaw<Real>, RowImages<Real>, ImagesInRows<Real>>;

}  // namespace escrk::kernels::yee
