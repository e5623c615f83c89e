// Builds the kernels' model of this rank's cells, and owns its arrays.
#pragma once

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "solvers/maxwell/discretisation.hpp"

namespace escrk::solvers::maxwell {

template <class Real>
class DeviceModel {
  template <class T>
  using Array = kernels::Array<T>;
  static constexpr int kPoleCoefficients = kernels::maxwell::kPoleCoefficients;
  using Field = kernels::maxwell::Field;
  using Needs = kernels::maxwell::Needs;
  static constexpr Needs kNeedsOpen{.terms = kernels::maxwell::kOpen};
  static constexpr Needs kNeedsRare{.terms = kernels::maxwell::kRare};

 public:
  DeviceModel(const Discretisation& problem, const Mesh& mesh, double dt,
              const std::vector<Index>& probed_cells, const std::vector<Index>& metered_cells)
      : problem_(problem), mesh_(mesh), device_(problem.context.device) {
    constexpr Index kAlignment = 64;
    model_.lattice = mesh.lattice;
    model_.offset = problem.share.first;
    model_.cells = problem.share.count;
    model_.ghosts = kernels::maxwell::kGhostCells;
    model_.pitch = divide_up(span(), kAlignment) * kAlignment;
    model_.stencil = problem.stencil;
    model_.nonlinear = problem.medium.is_nonlinear();
    model_.damped = problem.medium.has_damping();
    model_.has_heat = problem.has_heat();
    add_stages(dt);
    add_medium();
    add_absorbers();
    add_taps();
    model_.probes = sample_list(probed_cells, {.probes = true}, probes_);
    model_.meters = sample_list(metered_cells, kNeedsOpen, meters_);
    add_patches();
  }

  const kernels::maxwell::Model<Real>& operator*() const { return model_; }
  const kernels::maxwell::Model<Real>* operator->() const { return &model_; }

 private:
  [[nodiscard]] Real rate(double per_time) const {
    return static_cast<Real>(per_time * problem_.time_unit);
  }

  /// The cells with their ghosts.
  [[nodiscard]] Index span() const { return model_.cells + 2 * model_.ghosts; }

  void mark(Index cell, Needs needs) {
    using kernels::maxwell::kPatchCells;
    if (needs_.empty()) needs_.assign(divide_up(span(), kPatchCells), everywhere_);
    needs_[(cell + model_.ghosts) / kPatchCells].add(needs);
  }

  void add_patches() {
    model_.most = everywhere_;
    model_.has_plain_patch = needs_.empty() && everywhere_.is_plain();
    for (const Needs& needs : needs_) {
      model_.most.add(needs);
      model_.has_plain_patch |= needs.is_plain();
    }
    patches_ = {device_, std::exchange(needs_, {})};
    model_.patches = patches_.data();
  }

  void add_stages(double dt) {
    const Tableau& tableau = problem_.tableau;
    kernels::StageRows rows;
    for (std::size_t i = 0; i < tableau.stages(); ++i) rows.push_back(tableau.weights_after(i));
    const auto plan = kernels::plan_stages<Real>(rows, dt / problem_.time_unit);
    stages_ = {device_, plan.stages};
    model_.stages = stages_.data();
    model_.stage_count = static_cast<int>(rows.size());
    model_.slots = plan.slots;
  }

  void add_medium() {
    const auto electric = [&](double epsilon) { return model_.nonlinear ? epsilon : 1 / epsilon; };
    const auto kerr = [](double chi3) { return 3 * chi3; };
    const auto quadratic = [](double chi2) { return 2 * chi2; };
    const auto inverse_mu = [&](double mu) { return problem_.reference_mu / mu; };
    model_.electric = coefficient(&Material::epsilon, electric, electric_);
    model_.kerr = coefficient(&Material::chi3, kerr, kerr_);
    model_.quadratic = coefficient(&Material::chi2, quadratic, quadratic_);
    model_.inverse_mu = coefficient(&Material::mu, inverse_mu, inverse_mu_);
    model_.poles = problem_.interfaces.pole_slots();
    model_.pole_order = problem_.interfaces.pole_counts().order();
    if (problem_.is_uniform()) return add_uniform_poles();

    poles_ = {device_, Index{model_.poles} * kPoleCoefficients * model_.pitch};
    if (model_.poles > 0) model_.pole_coefficients = poles_.data() + model_.ghosts;
    for (Index at = 0; at < span(); at += kPieceCells) {
      // A piece starts with the cell before it, to see whether the first differs from that.
      const Index first = at - model_.ghosts;
      std::vector<Real> piece(std::min(kPieceCells, span() - at) + 1);
      const MediumSamples cells =
          problem_.coefficients(model_.offset + first - 1, std::ssize(piece), mesh_.origin);
      const auto upload = [&](Real* array, auto value) {
        if (!array) return;
        for (Index i = 0; i < std::ssize(piece); ++i) {
          piece[i] = static_cast<Real>(value(i));
          if (i > 0 && piece[i] != piece[i - 1])
            mark(first + i - 1, {.terms = kernels::maxwell::kGraded});
        }
        device_.copy(array + at, &piece[1], (piece.size() - 1) * sizeof(Real));
        device_.synchronize();
      };
      const auto mark_unless = [&](Real usual, Needs needs) {
        for (Index i = 1; i < std::ssize(piece); ++i) {
          if (piece[i] != usual) mark(first + i - 1, needs);
        }
      };
      upload(electric_.data(), [&](Index i) { return electric(cells.epsilon[i]); });
      upload(kerr_.data(), [&](Index i) { return kerr(cells.chi3[i]); });
      upload(quadratic_.data(), [&](Index i) { return quadratic(cells.chi2[i]); });
      if (quadratic_.data()) mark_unless(0, kNeedsRare);
      upload(inverse_mu_.data(), [&](Index i) { return inverse_mu(cells.mu[i]); });
      if (inverse_mu_.data()) mark_unless(1, kNeedsOpen);
      for (int slot = 0; slot < model_.poles; ++slot) {
        for (int which = 0; which < kPoleCoefficients; ++which) {
          upload(poles_.data() + (slot * kPoleCoefficients + which) * model_.pitch, [&](Index i) {
            return pole_coefficient(cells.poles[i * model_.poles + slot], which);
          });
          if (which == kernels::maxwell::kPoleWeight) mark_unless(0, needs_of_poles(slot + 1));
        }
      }
    }
  }

  [[nodiscard]] Needs needs_of_poles(int count) const {
    Needs needs = count > model_.pole_order.first_relaxation ? kNeedsRare : Needs{};
    needs.poles = static_cast<std::uint16_t>(count);
    return needs;
  }

  [[nodiscard]] Real pole_coefficient(const Pole& pole, int which) const {
    if (which == kernels::maxwell::kPoleWeight) return static_cast<Real>(std::sqrt(pole.strength));
    return rate(Discretisation::angular(which == kernels::maxwell::kPoleOmega ? pole.frequency
                                                                              : pole.damping));
  }

  void add_uniform_poles() {
    std::vector<Real> coefficients;
    const MediumSamples cell = problem_.coefficients(0, 1);
    for (const Pole& pole : cell.poles) {
      for (int which = 0; which < kPoleCoefficients; ++which)
        coefficients.push_back(pole_coefficient(pole, which));
    }
    poles_ = {device_, coefficients};
    model_.pole_coefficients = poles_.data();
    model_.uniform_poles = true;
    everywhere_ = needs_of_poles(model_.poles);
  }

  void add_absorbers() {
    const Index pad = mesh_.pad;
    if (pad == 0) return;
    model_.absorber = {pad, rate(problem_.peak_loss(false, mesh_.origin)),
                       rate(problem_.peak_loss(true, mesh_.origin))};
    if (problem_.context.scheme == Scheme::version_1) model_.absorber.kerr_share = 1;
    const Index first = -model_.ghosts;
    const Index last = model_.cells + model_.ghosts;
    const Index right = model_.lattice.cells - pad - model_.offset;
    for (Index cell = first; cell < std::min(last, pad - model_.offset); ++cell)
      mark(cell, kNeedsOpen);
    for (Index cell = std::max(first, right); cell < last; ++cell) mark(cell, kNeedsOpen);
  }

  template <class Convert>
  kernels::maxwell::Coefficient<Real> coefficient(Medium::Property property, Convert convert,
                                                  Array<Real>& storage) {
    if (const auto value = problem_.uniform(property)) {
      return {nullptr, static_cast<Real>(convert(*value))};
    }
    storage = {device_, model_.pitch};
    return {storage.data() + model_.ghosts, 0};
  }

  /// Ghost cells carry the taps of the cells that they are images of.
  void add_taps() {
    const std::vector<Source>& sources = problem_.setup.sources;
    std::map<Index, std::map<int, double>> weights;  // by lattice cell and source
    for (int index = 0; index < std::ssize(sources); ++index) {
      const Source& source = sources[index];
      for (const auto [cell, value] : mesh_.weights(source.x, source.is_magnetic)) {
        if (value != 0) weights[cell][index] += problem_.tap_scale(source) * value;
      }
    }
    std::vector<kernels::maxwell::Tap<Real>> taps;
    const auto add_to = [&](Index cell, Field field, kernels::maxwell::Image image) {
      const auto found = weights.find(image.cell);
      if (found == weights.end()) return;
      for (const auto& [source, weight] : found->second) {
        if (sources[source].is_magnetic != (field == Field::h)) continue;
        mark(cell, field == Field::h ? kNeedsRare : kNeedsOpen);
        taps.push_back({cell, static_cast<Real>(image.sign * weight), source, field});
      }
    };
    const auto add = [&](Index cell) {
      add_to(cell, Field::e, model_.lattice.node_image(model_.offset + cell));
      add_to(cell, Field::h, model_.lattice.half_image(model_.offset + cell));
    };
    for (Index cell = -model_.ghosts; cell < 0; ++cell) add(cell);
    for (const auto& entry : weights) {
      if (owns(entry.first)) add(entry.first - model_.offset);
    }
    for (Index cell = 0; cell < model_.ghosts; ++cell) add(model_.cells + cell);
    taps_ = {device_, taps};
    model_.taps = {taps_.data(), static_cast<int>(taps.size())};
    model_.sources = static_cast<int>(sources.size());
  }

  kernels::maxwell::SampleList sample_list(const std::vector<Index>& cells, Needs needs,
                                           Array<kernels::maxwell::SamplePoint>& storage) {
    std::vector<kernels::maxwell::SamplePoint> points;
    for (int column = 0; column < std::ssize(cells); ++column) {
      if (!owns(cells[column])) continue;
      points.push_back({cells[column] - model_.offset, column});
      mark(points.back().cell, needs);
    }
    storage = {device_, points};
    return {{storage.data(), static_cast<int>(points.size())}, static_cast<int>(cells.size())};
  }

  [[nodiscard]] bool owns(Index cell) const {
    return cell >= model_.offset && cell < model_.offset + model_.cells;
  }

  const Discretisation& problem_;
  Mesh mesh_;
  kernels::Device& device_;
  kernels::maxwell::Model<Real> model_;
  Array<kernels::Stage<Real>> stages_;
  Array<Real> electric_;
  Array<Real> kerr_;
  Array<Real> quadratic_;
  Array<Real> inverse_mu_;
  Array<Real> poles_;
  Array<kernels::maxwell::Tap<Real>> taps_;
  Array<kernels::maxwell::SamplePoint> probes_;
  Array<kernels::maxwell::SamplePoint> meters_;
  Needs everywhere_;
  std::vector<Needs> needs_;  ///< by patch, while the model is built; empty if all are alike
  Array<Needs> patches_;
};

}  // namespace escrk::solvers::maxwell
