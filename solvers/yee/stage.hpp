// The passes of one Runge-Kutta stage on one box.
#pragma once

#include <algorithm>
#include <initializer_list>
#include <span>
#include <vector>

#include "solvers/yee/constitutive.hpp"
#include "solvers/yee/lines.hpp"

namespace escrk::solvers::yee {

/// Where each value of a step is (stage_chain.hpp), as [value][region].
template <class Real>
using ValueViews = std::vector<std::vector<View<Real>>>;

template <class Real>
class StageBuilder {
 public:
  /// `step` is in the state's unit of time.
  StageBuilder(const DeviceModel<Real>& model, const Lines<Real>& lines,
               const ValueViews<Real>& views, int stage, double step, Pipeline<Real>& pipeline,
               const Box& box, Index lead)
      : model_(model),
        problem_(model.problem),
        lines_(lines),
        views_(views),
        stage_(stage),
        step_(step),
        pipeline_(pipeline),
        box_(box),
        lead_(lead) {}

  void add_passes() {
    fields_ = FieldFinder<Real>(model_, pipeline_, views_[stage_], box_, lead_).find(Purpose::curl);
    if (problem_.mesh.dimensions == 3) {
      add_curl({0, 1, 2, 3, 4, 5});
    } else {
      add_curl({kEz, kHx, kHx + 1});
      add_curl({kHx + 2, 0, 1});
    }
    for (std::size_t i = 1; i < problem_.regions.size(); ++i) {
      if (!(box_ & problem_.regions[i].box).is_empty()) add_term(i);
    }
  }

 private:
  [[nodiscard]] passes::Update<Real> update_of(std::size_t region) const {
    const auto& [sources, own, side] = problem_.plan.stages[stage_];
    passes::Update<Real> update;
    update.start = views_[0][region];
    for (const auto& [value, weight] : sources)
      update.sources[update.count++] = {views_[value][region], static_cast<Real>(weight)};
    update.out = views_[stage_ + 1][region];
    update.weight = static_cast<Real>(step_ * own);
    if (!side) return update;
    update.side_from = views_[side->from][region];
    update.side_out = views_[side->out][region];
    update.side_weight = static_cast<Real>(step_ * side->weight);
    return update;
  }

  [[nodiscard]] passes::Taps<Real> taps_of(int component, const Difference& difference) const {
    return model_.difference(fields_[difference.of], difference.axis, is_electric(component),
                             difference.sign);
  }

  void add_curl(std::initializer_list<int> components) {
    if (!problem_.has(*components.begin())) return;
    passes::Curl<Real> curl{.update = update_of(0)};
    for (const int component : components) {
      auto& part = curl.parts[curl.count++];
      part.component = model_.component(component, fields_[component]);
      for (const Difference& difference : problem_.curl_of(component))
        part.differences[part.count++] = taps_of(component, difference);
    }
    pipeline_.add(curl, box_, lead_);
  }

  /// The part that all terms have.
  template <class Pass>
  [[nodiscard]] Pass term(std::size_t region, std::span<const int> driven) const {
    Pass pass;
    for (const int component : driven)
      pass.components[pass.count++] = model_.component(component, fields_[component]);
    pass.fields = update_of(0);
    pass.update = update_of(region);
    pass.input = views_[stage_][region];
    pass.tally = problem_.regions[region].tally();
    return pass;
  }

  void add_term(std::size_t index) {
    const Region& region = problem_.regions[index];
    const std::vector<View<Real>>& coefficients = model_.coefficients.of_regions[index];
    const Box box = box_ & region.box;
    if (region.kind == Region::Kind::absorber) {
      pipeline_.add(absorption(index, region.index / 2, region.index % 2), box, lead_);
    } else if (region.kind == Region::Kind::current) {
      auto pass =
          term<passes::Current<Real>>(index, {&problem_.currents[region.index].component, 1});
      pass.profile = coefficients[0];
      pass.amplitude = lines_.amplitude(region.index, stage_);
      pipeline_.add(pass, box, lead_);
    } else if (region.kind == Region::Kind::conductor) {
      auto pass = term<passes::Conduction<Real>>(index, problem_.electric);
      std::ranges::copy(coefficients, pass.conductivities);
      pipeline_.add(pass, box, lead_);
    } else if (problem_.oscillators[region.index].response == maxwell::Response::relaxation) {
      pipeline_.add(oscillator<passes::Relaxation<Real>>(index), box, lead_);
    } else {
      auto pass = oscillator<passes::Oscillation<Real>>(index);
      pass.gamma = static_cast<Real>(problem_.angular(problem_.oscillators[region.index].damping));
      pipeline_.add(pass, box, lead_);
    }
  }

  [[nodiscard]] passes::Absorption<Real> absorption(std::size_t region, int axis, int side) const {
    auto pass = term<passes::Absorption<Real>>(region, {});
    for (const auto& [component, difference] : problem_.stretched_along(axis)) {
      pass.components[pass.count] = model_.component(component, fields_[component]);
      pass.differences[pass.count] = taps_of(component, difference);
      pass.sigmas[pass.count++] = lines_.sigma(axis, side, !is_electric(component));
    }
    pass.alpha = lines_.alpha(axis);
    return pass;
  }

  template <class Pass>
  [[nodiscard]] Pass oscillator(std::size_t index) const {
    const Region& region = problem_.regions[index];
    auto pass = term<Pass>(index, problem_.electric);
    std::ranges::copy(model_.coefficients.of_regions[index], pass.weights);
    pass.omega = static_cast<Real>(problem_.angular(problem_.oscillators[region.index].frequency));
    if (!problem_.is_raman(region)) return pass;
    pass.components[0] = {fields_.intensity};
    pass.count = 1;
    pass.fields = {};
    return pass;
  }

  const DeviceModel<Real>& model_;
  const Discretisation& problem_;
  const Lines<Real>& lines_;
  const ValueViews<Real>& views_;
  int stage_;
  double step_;
  Pipeline<Real>& pipeline_;
  Box box_;
  Index lead_;
  Fields<Real> fields_;
};

}  // namespace escrk::solvers::yee
