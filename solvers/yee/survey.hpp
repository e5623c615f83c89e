// The energy of a state, and what else tells whether it is sound. All is in the state's units.
#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <vector>

#include "solvers/yee/gauge.hpp"

namespace escrk::solvers::yee {

struct Survey {
  double energy = 0;        ///< in the domain
  double in_absorbers = 0;  ///< the energy there
  double supplied = 0;      ///< this and the next are what the tallies hold
  double lost = 0;
  double softening = 0;  ///< the largest -3 chi3 E^2/epsilon, where Ez is stepped itself
  double ripple = 0;     ///< the sum of the squared third differences of h, away from sources
  double shock = 0;      ///< and of its sixth differences, in a nonlinear medium away from objects
};

template <class Real>
class Surveyor {
 public:
  Surveyor(const DeviceModel<Real>& model, const State<Real>& state)
      : model_(model), problem_(model.problem), mesh_(problem_.mesh) {
    state.list_views(state_);
  }

  /// Collective.
  [[nodiscard]] Survey survey() const {
    const std::vector<Totals> totals = gauge(model_, kQuantities, [&](Piece<Real>& piece) {
      add_field_energy(piece);
      add_regions(piece);
      add_ripple(piece);
      add_shock(piece);
    });
    const double quartic = problem_.steps_displacement ? 1 : 0.25;
    const auto energy = [&](int scope) {
      return totals[kQuadratic + scope].sum / 2 + quartic * totals[kQuartic + scope].sum;
    };
    return {energy(0),
            mesh_.has_absorbers() ? energy(1) - energy(0) : 0,
            -totals[kFromSources].sum,
            totals[kLost].sum,
            -totals[kStiffening].least,
            totals[kRipple].sum - totals[kRippleAtSources].sum,
            totals[kShock].sum - totals[kShockAtCorners].sum};
  }

  /// Collective. The norm of the divergence of D or B in the domain, over that of its gradient.
  [[nodiscard]] double divergence(bool of_electric) const {
    const int dimensions = mesh_.dimensions;
    const int first = of_electric ? 0 : kHx;
    if (!problem_.has(first)) return 0;
    const Box inside = mesh_.points_of(Staggering{7}, false).grown(dimensions, -2, -2);
    const std::vector<Totals> totals = gauge(model_, 3, [&](Piece<Real>& piece) {
      const Box around = piece.box.grown(dimensions, 2, 2);
      const View<Real> room = piece.take(around);
      const View<Real> derivative = piece.take(piece.box);
      const View<Real> divergence = piece.take(piece.box);
      for (int a = 0; a < dimensions; ++a) {
        const View<Real> flux = flux_density(piece, first + a, room, around);
        piece.differentiate(divergence, model_.difference(flux, a, of_electric, 1),
                            a == 0 ? model_.zero : divergence);
        piece.add(2, flux, flux, inside);
        for (int axis = 0; axis < dimensions; ++axis) {
          piece.differentiate(derivative, model_.difference(flux, axis, true, 1), model_.zero);
          piece.add(1, derivative, derivative, inside);
        }
      }
      piece.add(0, divergence, divergence, inside);
    });
    // The gradient of a uniform field is nothing but rounding.
    constexpr double kRounding = 1000 * std::numeric_limits<Real>::epsilon();
    const double gradient = totals[1].sum + kRounding * kRounding * totals[2].sum;
    return totals[0].sum > 0 ? std::sqrt(totals[0].sum / gradient) : 0;
  }

 private:
  /// The energies come in pairs: that of the domain, and that with the absorbers.
  enum Quantity : std::uint8_t {
    kQuadratic = 0,
    kQuartic = 2,
    kFromSources = 4,
    kLost,
    kStiffening,
    kRipple,
    kRippleAtSources,
    kShock,
    kShockAtCorners,
    kQuantities
  };

  [[nodiscard]] View<Real> stepped(int component) const {
    return state_[0][problem_.channel_of(component)];
  }

  /// D or B, in `room` unless the state has it. The Kerr term of Ez alone is left out.
  View<Real> flux_density(const Piece<Real>& piece, int which, const View<Real>& room,
                          const Box& box) const {
    const passes::Component<Real> component = model_.component(which, stepped(which));
    if (component.response == passes::Response::unit) return component.value;
    piece.run(passes::Product<Real>{room,
                                    component.value,
                                    component.factor,
                                    {},
                                    component.response == passes::Response::linear},
              box);
    return room;
  }

  void add_energy(const Piece<Real>& piece, int quantity, const View<Real>& a, const View<Real>& b,
                  Staggering staggering, const Box& support) const {
    for (int scope = 0; scope < (mesh_.has_absorbers() ? 2 : 1); ++scope)
      piece.add(quantity + scope, a, b, Extent(mesh_, staggering, scope == 1).within(support));
  }

  /// (D.E + B.H)/2, and what the nonlinear terms add to that.
  void add_field_energy(Piece<Real>& piece) const {
    const Fields<Real> fields = piece.fields(state_, Purpose::energy);
    const View<Real> room = piece.take(piece.box);
    for (const int component : problem_.components) {
      add_energy(piece, kQuadratic, flux_density(piece, component, room, piece.box),
                 fields[component], staggering_of(component), piece.box);
    }
    if (fields.excess)
      add_energy(piece, kQuartic, fields.excess, model_.one, kNodes, problem_.nonlinear);
    if (problem_.steps_displacement || !problem_.is_nonlinear()) return;

    const View<Real> kerr = piece.take(piece.box);
    piece.run(passes::Product<Real>{room, fields[kEz], fields[kEz]}, piece.box);
    piece.run(passes::Product<Real>{kerr, room, model_.coefficients.kerr}, piece.box);
    add_energy(piece, kQuartic, kerr, room, kNodes, piece.box);
    piece.run(passes::Product<Real>{room, kerr, model_.coefficients.factors[kEz], {}, true},
              piece.box);
    piece.add(kStiffening, room, model_.one, piece.box);
  }

  void add_regions(const Piece<Real>& piece) const {
    for (std::size_t i = 1; i < problem_.regions.size(); ++i) {
      const Region& region = problem_.regions[i];
      // Only a Raman oscillator does work on a wall.
      const Extent tallied = problem_.is_raman(region) ? Extent(mesh_, kNodes, true)
                                                       : Extent(mesh_.points_of(Staggering{7}));
      piece.add(region.kind == Region::Kind::current ? kFromSources : kLost,
                state_[i][region.tally()], model_.one, tallied.within(region.support));
      for (int channel = 0; region.kind == Region::Kind::oscillator && channel < region.tally();
           ++channel)
        add_energy(piece, kQuadratic, state_[i][channel], state_[i][channel],
                   region.channels[channel], region.support);
    }
  }

  /// A shock's ripples are too faint for third differences to tell from the wave. Sixth differences
  /// can, but they also see the corners that the true H has at surfaces, and a formula may have
  /// those.
  void add_shock(Piece<Real>& piece) const {
    const Material& medium = problem_.setup.medium;
    if (!problem_.is_nonlinear() || !medium.epsilon.constant || !medium.mu.constant ||
        !medium.conductivity.constant)
      return;
    const int dimensions = mesh_.dimensions;
    const View<Real> third = piece.take(piece.box.grown(dimensions, 1, 2));
    const View<Real> sixth = piece.take(piece.box);
    for (const int component : problem_.components) {
      for (int axis = 0; axis < dimensions && !is_electric(component); ++axis) {
        piece.differentiate(third, model_.taps(stepped(component), axis, true, 2, -3, 1),
                            model_.zero, piece.box.widened(axis, 1, 2));
        piece.differentiate(sixth, model_.taps(third, axis, false, 2, -3, 1), model_.zero);
        const Box domain = mesh_.points_of(staggering_of(component), false);
        piece.add(kShock, sixth, sixth, domain);
        piece.add(kShockAtCorners, sixth, sixth, domain & near_objects_);
        for (const Box& box : near_currents_)
          piece.add(kShockAtCorners, sixth, sixth, domain & box);
      }
    }
  }

  /// One box for all of them.
  [[nodiscard]] Box surroundings_of_objects() const {
    constexpr Index kNear = 4;
    const Material* background = problem_.medium.materials().data();
    const Box objects =
        problem_.medium.reach([&](const Material& one) { return &one != background; });
    return objects.is_empty() ? objects
                              : mesh_.folded(objects.grown(mesh_.dimensions, kNear, kNear));
  }

  /// H is continuous at surfaces, but not at currents.
  void add_ripple(Piece<Real>& piece) const {
    const View<Real> third = piece.take(piece.box);
    for (const int component : problem_.components) {
      for (int axis = 0; axis < mesh_.dimensions && !is_electric(component); ++axis) {
        const Box domain = mesh_.points_of(staggering_of(component), false);
        piece.differentiate(third, model_.taps(stepped(component), axis, true, 2, -3, 1),
                            model_.zero);
        piece.add(kRipple, third, third, domain);
        for (const Box& box : near_currents_)
          piece.add(kRippleAtSources, third, third, domain & box);
      }
    }
  }

  const DeviceModel<Real>& model_;
  const Discretisation& problem_;
  const Mesh& mesh_;
  std::vector<Box> near_currents_ = surroundings_of(problem_.currents, mesh_);
  std::vector<View<Real>> state_;
  Box near_objects_ = surroundings_of_objects();
};

}  // namespace escrk::solvers::yee
