// The passes of one Runge-Kutta stage on one box.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "solvers/yee/constitutive.hpp"
#include "solvers/yee/lines.hpp"

namespace escrk::solvers::yee {

/// Where each sum of a step is (stage_sums.hpp), as [sum][region]. Sum 0 is the state.
template <class Real>
struct SumViews {
  std::vector<std::vector<View<Real>>> sums;
  std::vector<View<Real>> result;  ///< where the last stage leaves the new state
};

template <class Real>
class StageBuilder {
 public:
  /// `step` is in the state's unit of time.
  StageBuilder(const DeviceModel<Real>& model, const Lines<Real>& lines,
               const SumViews<Real>& views, int stage, double step, Pipeline<Real>& pipeline,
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
    fields_ =
        FieldFinder<Real>(model_, pipeline_, views_.sums[stage_], box_, lead_).find(Purpose::curl);
    for (std::span all(problem_.sums.updates[stage_]); !all.empty();
         all = all.subspan(updates_.size())) {
      updates_ = all.first(std::min<std::size_t>(all.size(), passes::kMostSums));
      add_curl();
      for (std::size_t i = 1; i < problem_.regions.size(); ++i) {
        if (!(box_ & problem_.regions[i].box).is_empty()) add_terms(i);
      }
    }
  }

 private:
  [[nodiscard]] passes::Sums<Real> sums_of(std::size_t region) const {
    const int last = problem_.sums.stages;
    passes::Sums<Real> sums;
    for (const auto& [sum, weight, is_first] : updates_) {
      sums.items[sums.count++] = {
          views_.sums[is_first ? 0 : sum][region],
          stage_ + 1 == last ? views_.result[region] : views_.sums[sum][region],
          static_cast<Real>(step_ * weight)};
    }
    sums.ends_with_result = updates_.back().sum == last;
    return sums;
  }

  [[nodiscard]] passes::Taps<Real> taps_of(int component, const Difference& difference) const {
    return model_.difference(fields_[difference.of], difference.axis, is_electric(component),
                             difference.sign);
  }

  void add_curl() {
    passes::Curl<Real> curl{.sums = sums_of(0)};
    for (const int component : problem_.components) {
      auto& part = curl.parts[curl.count++];
      part.component = model_.component(component, fields_[component]);
      for (const Difference& difference : problem_.curl_of(component))
        part.differences[part.count++] = taps_of(component, difference);
    }
    pipeline_.add(curl, box_, lead_);
  }

  void add_terms(std::size_t index) {
    const Region& region = problem_.regions[index];
    const std::vector<View<Real>>& coefficients = model_.coefficients.of_regions[index];
    passes::Term<Real> term{{}, sums_of(0),    sums_of(index), views_.sums[stage_][index],
                            0,  region.tally()};
    const auto driving = [&](int component) -> const passes::Term<Real>& {
      term.component = model_.component(component, fields_[component]);
      return term;
    };
    const auto add = [&](const auto& pass, int channels) {
      pipeline_.add(pass, box_ & region.box, lead_);
      term.channel += channels;
      term.starts_tally = false;
    };

    if (region.kind == Region::Kind::absorber) {
      const int axis = region.index / 2;
      for (const auto& [component, difference] : problem_.stretched_along(axis)) {
        add(passes::Absorption<Real>{driving(component), taps_of(component, difference),
                                     lines_.sigma(axis, region.index % 2, !is_electric(component)),
                                     lines_.alpha(axis)},
            1);
      }
    } else if (region.kind == Region::Kind::current) {
      add(passes::Current<Real>{driving(problem_.currents[region.index].component), coefficients[0],
                                lines_.amplitude(region.index, stage_)},
          0);
    } else if (region.kind == Region::Kind::conductor) {
      for (std::size_t a = 0; a < coefficients.size(); ++a)
        add(passes::Conduction<Real>{driving(problem_.electric[a]), coefficients[a]}, 0);
    } else {
      const Pole& pole = problem_.oscillators[region.index];
      const auto omega = static_cast<Real>(problem_.angular(pole.frequency));
      const auto gamma = static_cast<Real>(problem_.angular(pole.damping));
      if (pole.response == maxwell::Response::raman) {
        term.component = {fields_.intensity};
        term.field_sums = {};
        return add(passes::Oscillation<Real>{term, coefficients[0], omega, gamma}, 2);
      }
      for (std::size_t a = 0; a < coefficients.size(); ++a) {
        if (pole.response == maxwell::Response::lorentz) {
          add(passes::Oscillation<Real>{driving(problem_.electric[a]), coefficients[a], omega,
                                        gamma},
              2);
        } else {
          add(passes::Relaxation<Real>{driving(problem_.electric[a]), coefficients[a], omega}, 1);
        }
      }
    }
  }

  const DeviceModel<Real>& model_;
  const Discretisation& problem_;
  const Lines<Real>& lines_;
  const SumViews<Real>& views_;
  int stage_;
  double step_;
  Pipeline<Real>& pipeline_;
  Box box_;
  Index lead_;
  Fields<Real> fields_;
  std::span<const StageSums::Update> updates_;  ///< those that fit in one pass
};

}  // namespace escrk::solvers::yee
