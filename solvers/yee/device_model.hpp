// The coefficients of a case on its device, and the parts that passes are built from.
#pragma once

#include <deque>
#include <map>
#include <vector>

#include "kernels/maxwell/stencil.hpp"
#include "kernels/yee/kernels.hpp"
#include "solvers/yee/recipes.hpp"

namespace escrk::solvers::yee {

namespace passes = kernels::yee;

/// One copy of the state: an array for each region.
template <class Real>
class State {
 public:
  State(const Discretisation& problem, Index skew) {
    for (const Region& region : problem.regions)
      arrays_.emplace_back(problem.context.device, packing_of(problem, region), skew);
  }

  static Packing<Real> packing_of(const Discretisation& problem, const Region& region) {
    return {problem.stored(region.box), static_cast<int>(region.channels.size()),
            problem.mesh.dimensions};
  }

  const BoxArray<Real>& operator[](std::size_t region) const { return arrays_[region]; }
  /// One for each region.
  void list_views(std::vector<View<Real>>& views) const {
    views.clear();
    for (const BoxArray<Real>& array : arrays_) views.push_back(array.view());
  }

 private:
  std::vector<BoxArray<Real>> arrays_;
};

template <class Real>
class DeviceModel {
 public:
  explicit DeviceModel(const Discretisation& problem)
      : problem(problem),
        kernels(passes::make_kernels<Real>(problem.context.device, problem.mesh.dimensions)),
        tiling(kernels->tiling()),
        zero(constant(0)),
        one(constant(1)),
        coefficients(
            recipes_of(problem).transformed([&](const Recipe& recipe) { return cook(recipe); })) {
    for (int worker = 0; worker < tiling.workers; ++worker)
      scratch.emplace_back(problem.context.device, problem.mesh.dimensions);
    const std::vector<Paint> paints = tensor_paints(problem);
    const BoxArray<Real>& array =
        add_array(problem.stored(problem.anisotropy.nodes), std::ssize(paints));
    array.paint(problem.mesh, problem.mesh.points, paints);
    tensor = array.view();
  }

  /// One row, which stands for all.
  View<Real> constant(double value) {
    const auto [found, is_new] = constants_.try_emplace(value);
    if (!is_new) return found->second;
    const int axis = problem.mesh.dimensions - 1;
    const Box whole = problem.regions[0].box.aligned(axis, Packing<Real>::kAlignment);
    const BoxArray<Real>& array =
        add_array(Box{{}, {1, 1, 1}}.along(axis, whole.from[axis], whole.to[axis]), 1);
    problem.context.device.upload(array.plane(0),
                                  std::vector<Real>(array.plane_size(), static_cast<Real>(value)));
    return found->second = {array.view().origin, 0, axis == 1 ? 1 : 0};
  }

  /// `to_whole` says whether the result is at whole points of the axis, or at half points.
  [[nodiscard]] passes::Taps<Real> taps(const View<Real>& of, int axis, bool to_whole, int radius,
                                        double near, double far) const {
    const bool is_flat = axis >= problem.mesh.dimensions;
    return {of,
            static_cast<Real>(near),
            static_cast<Real>(far),
            axis == 0 ? 1 : 0,
            axis == 0 || is_flat ? 0
            : axis == 1          ? of.y_stride
                                 : 1,
            static_cast<std::int16_t>(to_whole ? -1 : 0),
            static_cast<std::int16_t>(radius - 1)};
  }

  [[nodiscard]] passes::Taps<Real> difference(const View<Real>& of, int axis, bool to_whole,
                                              double factor) const {
    const kernels::maxwell::Stencil stencil{problem.setup.order};
    const double scale = factor * problem.mesh.spacing(0) / problem.mesh.spacing(axis);
    return taps(of, axis, to_whole, stencil.radius(), scale * stencil.weight(1),
                stencil.radius() > 1 ? scale * stencil.weight(2) : 0);
  }

  [[nodiscard]] passes::Taps<Real> interpolation(const View<Real>& of, int axis, bool to_whole,
                                                 int radius) const {
    return radius > 1 && axis < problem.mesh.dimensions
               ? taps(of, axis, to_whole, 2, 9.0 / 16, -1.0 / 16)
               : taps(of, axis, to_whole, 1, 0.5, 0);
  }

  [[nodiscard]] passes::Component<Real> component(int which, const View<Real>& value) const {
    passes::Component<Real> found{value, coefficients.factors[which], coefficients.kerr,
                                  problem.channel_of(which)};
    if (is_electric(which) && problem.steps_displacement) return found;
    if (found.factor.origin != one.origin) found.response = passes::Response::linear;
    if (which == kEz && problem.is_nonlinear()) found.response = passes::Response::kerr;
    return found;
  }

 private:
  const BoxArray<Real>& add_array(const Box& box, Index channels) {
    const Packing<Real> packing(box, static_cast<int>(channels), problem.mesh.dimensions);
    return arrays_.emplace_back(problem.context.device, packing, std::ssize(arrays_) % 16);
  }

  View<Real> cook(const Recipe& recipe) {
    if (recipe.uniform) return constant(*recipe.uniform);
    const BoxArray<Real>& array = add_array(recipe.box, 1);
    array.paint(problem.mesh, recipe.support, {recipe.paint});
    return array.view();
  }

  std::deque<BoxArray<Real>> arrays_;
  std::map<double, View<Real>> constants_;

 public:
  const Discretisation& problem;
  const std::unique_ptr<passes::Kernels<Real>> kernels;
  const passes::Tiling tiling;
  mutable std::vector<Scratch<Real>> scratch;  ///< for each worker
  const View<Real> zero;
  const View<Real> one;
  const Coefficients<View<Real>> coefficients;
  View<Real> tensor;
};

}  // namespace escrk::solvers::yee
