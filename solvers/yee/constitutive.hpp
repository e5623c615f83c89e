// The passes that find E and H from a state (kernels/yee/nodes.inc).
#pragma once

#include <array>
#include <span>

#include "solvers/yee/device_model.hpp"
#include "solvers/yee/pipeline.hpp"

namespace escrk::solvers::yee {

template <class Real>
struct Fields {
  const View<Real>& operator[](int component) const { return components[component]; }

  std::array<View<Real>, 6> components;
  View<Real> intensity;  ///< this and the next are at the nodes, from the GeneralLaw
  View<Real> excess;
};

enum class Purpose : std::uint8_t {
  values,  ///< the fields on a box
  curl,    ///< and as far around it as a curl looks
  energy,  ///< on the box, with `excess`
};

template <class Real>
class FieldFinder {
 public:
  /// `state` has a view for each region. `lead` is that of the pass that will use the fields.
  FieldFinder(const DeviceModel<Real>& model, Pipeline<Real>& pipeline,
              std::span<const View<Real>> state, const Box& box, Index lead)
      : model_(model),
        problem_(model.problem),
        pipeline_(pipeline),
        state_(state),
        box_(box),
        around_(box.grown(problem_.mesh.dimensions, radius() - 1, radius())),
        lead_(lead) {}

  /// With `only`, the other components of E are left out.
  Fields<Real> find(Purpose purpose, int only = -1) {
    Fields<Real> fields;
    for (const int component : problem_.components)
      fields.components[component] = stepped(component);
    if (!problem_.steps_displacement || !is_electric(only)) return fields;

    const View<Real> nonlinear = add_nodal_law(purpose, fields);
    const View<Real> anisotropic = add_anisotropy();
    const View<Real> electric = take(around_, std::ssize(problem_.electric));
    for (const int component : problem_.electric) {
      if (only >= 0 && component != only) continue;
      const int channel = problem_.channel_of(component);
      const View<Real> e = fields.components[component] = electric[channel];
      // No curl differences a component along its own axis.
      const Box box = purpose == Purpose::curl
                          ? around_.along(component, box_.from[component], box_.to[component])
                          : box_;
      const Index lead = lead_ + box.to[0] - box_.to[0];
      const View<Real> d = stepped(component);
      const View<Real>& factor = model_.coefficients.factors[component];
      if (!problem_.nodal_law.edges.contains(box))
        pipeline_.add(passes::Product<Real>{e, d, factor}, box, lead);
      pipeline_.add(
          passes::Spread<Real>{
              e, d, factor, model_.interpolation(nonlinear[channel], component, false, radius())},
          box & problem_.nodal_law.edges, lead);
      if (component >= problem_.mesh.dimensions) continue;
      pipeline_.add(
          passes::Spread<Real>{e, e, model_.one,
                               model_.interpolation(anisotropic[channel], component, false, 1)},
          box & problem_.anisotropy.edges, lead);
    }
    return fields;
  }

 private:
  [[nodiscard]] int radius() const { return problem_.radius(); }
  [[nodiscard]] View<Real> stepped(int component) const {
    return state_[0][problem_.channel_of(component)];
  }
  View<Real> take(const Box& box, Index channels) {
    return pipeline_.take(box, static_cast<int>(channels), 2 * radius() - 1);
  }

  /// Ez alone is given a second component, which is zero.
  void gather(passes::AtNodes<Real>& pass, const Box& nodes, Index components, int radius) {
    pass.components = std::max(static_cast<int>(components), 2);
    pass.displacement[1] = model_.interpolation(model_.zero, 2, true, 1);
    for (int a = 0; a < components; ++a)
      pass.displacement[a] = model_.interpolation(state_[0][a], problem_.electric[a], true, radius);
    pass.corrections = take(nodes, pass.components);
  }

  View<Real> add_anisotropy() {
    const Box nodes = around_ & problem_.anisotropy.nodes;
    if (nodes.is_empty()) return {};
    passes::Anisotropy<Real> pass{{}, model_.tensor};
    gather(pass, nodes, problem_.mesh.dimensions, 1);
    pipeline_.add(pass, nodes, lead_ + radius());
    return pass.corrections;
  }

  View<Real> add_nodal_law(Purpose purpose, Fields<Real>& fields) {
    const Box nodes = around_ & problem_.nodal_law.nodes;
    if (nodes.is_empty()) return {};
    const Coefficients<View<Real>>& coefficients = model_.coefficients;
    passes::KerrLaw<Real> kerr{{}, coefficients.inverse_epsilon, coefficients.cubic};
    gather(kerr, nodes, std::ssize(problem_.electric), radius());
    if (!problem_.has_general_law && purpose != Purpose::energy) {
      pipeline_.add(kerr, nodes, lead_ + radius());
      return kerr.corrections;
    }
    const View<Real> results = take(nodes, 3);
    passes::GeneralLaw<Real> law{kerr,
                                 {model_.zero, model_.zero, model_.zero},
                                 {model_.one, model_.one, model_.one},
                                 add_raman(nodes, results[2])};
    for (const int component : problem_.electric) {
      law.quadratic[problem_.channel_of(component)] = coefficients.quadratic[component];
      law.scales[problem_.channel_of(component)] = coefficients.scales[component];
    }
    fields.intensity = law.intensity = results[0];
    fields.excess = law.excess = results[1];
    pipeline_.add(law, nodes, lead_ + radius());
    return law.corrections;
  }

  View<Real> add_raman(const Box& nodes, const View<Real>& sum) {
    bool is_first = true;
    for (std::size_t i = 0; i < problem_.regions.size(); ++i) {
      const Region& region = problem_.regions[i];
      if (!problem_.is_raman(region)) continue;
      if (std::exchange(is_first, false))
        pipeline_.add(passes::Product<Real>{sum, model_.zero, model_.zero}, nodes,
                      lead_ + radius());
      if ((nodes & region.box).is_empty()) continue;
      pipeline_.add(
          passes::Product<Real>{sum, model_.coefficients.of_regions[i][0], state_[i], sum},
          nodes & region.box, lead_ + radius());
    }
    return is_first ? model_.zero : sum;
  }

  const DeviceModel<Real>& model_;
  const Discretisation& problem_;
  Pipeline<Real>& pipeline_;
  std::span<const View<Real>> state_;
  Box box_;
  Box around_;
  Index lead_;
};

}  // namespace escrk::solvers::yee
