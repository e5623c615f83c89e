// The coefficients that depend on one coordinate: the absorbers' rates, and the sources'
// amplitudes.
#pragma once

#include <array>
#include <vector>

#include "solvers/yee/device_model.hpp"

namespace escrk::solvers::yee {

template <class Real>
class Lines {
 public:
  Lines(const Discretisation& problem, double least_index)
      : problem_(problem), currents_(problem.currents) {
    std::vector<Real> sigmas;
    for (int axis = 0; axis < problem.mesh.dimensions; ++axis) {
      if (problem.mesh.pads[axis] == 0) continue;
      const AbsorberRates rates(problem, axis, least_index);
      alphas_[axis] = static_cast<Real>(rates.alpha);
      const Box box = problem.regions[0].box.aligned(axis, Packing<Real>::kAlignment);
      for (int table = 0; table < 4; ++table) {
        sigma_origins_[axis][table] = std::ssize(sigmas) - box.from[axis];
        for (Index index = box.from[axis]; index < box.to[axis]; ++index)
          sigmas.push_back(static_cast<Real>(rates.sigma(table / 2, index, table % 2 == 1)));
      }
    }
    sigmas_ = {problem.context.device, sigmas};

    for (const Region& region : problem.regions) {
      if (region.kind != Region::Kind::current) continue;
      const int axis = currents_[region.index].axis;
      const Box box =
          axis < 0 ? Box{} : problem.stored(region.box).aligned(axis, Packing<Real>::kAlignment);
      ranges_.push_back(axis < 0
                            ? Range{stage_size_, 0, 1}
                            : Range{stage_size_, box.from[axis], box.from[axis] + box.size(axis)});
      stage_size_ += ranges_.back().to - ranges_.back().from;
    }
    values_.resize(stage_size_ * problem.plan.count());
    amplitudes_ = {problem.context.device, std::ssize(values_)};
  }

  [[nodiscard]] Real alpha(int axis) const { return alphas_[axis]; }
  [[nodiscard]] passes::Line<Real> sigma(int axis, int side, bool is_half) const {
    return {sigmas_.data() + sigma_origins_[axis][2 * side + (is_half ? 1 : 0)], axis};
  }

  /// In the step that was last loaded.
  [[nodiscard]] passes::Line<Real> amplitude(int current, int stage) const {
    const Range& range = ranges_[current];
    return {amplitudes_.data() + stage * stage_size_ + range.start - range.from,
            currents_[current].axis};
  }

  void load_step(Index step, double dt) {
    auto value = values_.begin();
    for (int stage = 0; stage < problem_.plan.count(); ++stage) {
      const double time =
          (static_cast<double>(step) + problem_.context.method.tableau.c(stage)) * dt;
      for (std::size_t i = 0; i < currents_.size(); ++i) {
        const auto& [component, support, profile, amplitude, axis] = currents_[i];
        for (Index index = ranges_[i].from; index < ranges_[i].to; ++index) {
          const Index image = axis < 0 ? 0
                                       : problem_.mesh.lattices[axis]
                                             .image(index, staggering_of(component).is_half(axis))
                                             .index;
          const bool acts = axis < 0 || (image >= support.from[axis] && image < support.to[axis]);
          *value++ = acts ? static_cast<Real>(amplitude(image, time)) : 0;
        }
      }
    }
    problem_.context.device.copy(amplitudes_.data(), values_.data(), values_.size() * sizeof(Real));
  }

 private:
  struct Range {
    Index start;  ///< among a stage's values
    Index from;
    Index to;
  };

  const Discretisation& problem_;
  std::array<Real, 3> alphas_{};
  std::array<std::array<Index, 4>, 3> sigma_origins_{};
  kernels::Array<Real> sigmas_;
  std::vector<Current> currents_;
  std::vector<Range> ranges_;
  Index stage_size_ = 0;
  std::vector<Real> values_;
  kernels::Array<Real> amplitudes_;
};

}  // namespace escrk::solvers::yee
