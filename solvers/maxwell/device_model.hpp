// Builds the kernels' model of this rank's cells, and owns its arrays.
#pragma once

#include <algorithm>
#include <map>

#include "solvers/maxwell/discretisation.hpp"

namespace escrk::solvers::maxwell {

template <class Real>
class DeviceModel {
  template <class T>
  using Array = kernels::Array<T>;

 public:
  DeviceModel(const Discretisation& problem, double dt, const std::vector<Index>& recorded_cells)
      : problem_(problem), device_(problem.context.device) {
    constexpr Index kAlignment = 64;
    model_.lattice = problem.mesh.lattice;
    model_.offset = problem.share.first;
    model_.cells = problem.share.count;
    model_.ghosts = kernels::maxwell::kGhostCells;
    model_.pitch =
        divide_up(model_.cells + 2 * model_.ghosts + kernels::maxwell::kSlackCells, kAlignment) *
        kAlignment;
    model_.order = problem.setup.order;
    model_.nonlinear = problem.medium.is_nonlinear();
    model_.absorber = {problem.mesh.pad, rate(problem.peak_loss(false)),
                       rate(problem.peak_loss(true))};
    add_stages(dt);
    add_medium();
    add_taps();
    add_recorders(recorded_cells);
  }

  const kernels::maxwell::Model<Real>& operator*() const { return model_; }
  const kernels::maxwell::Model<Real>* operator->() const { return &model_; }

 private:
  [[nodiscard]] Real rate(double per_time) const {
    return static_cast<Real>(per_time * problem_.time_unit);
  }

  void add_stages(double dt) {
    const Tableau& tableau = problem_.context.method.tableau;
    std::vector<std::vector<double>> rows;
    for (std::size_t i = 0; i < tableau.stages(); ++i) rows.push_back(tableau.weights_after(i));
    const auto plan = kernels::plan_stages<Real>(rows, dt / problem_.time_unit);
    stages_ = {device_, plan.stages};
    model_.stages = stages_.data();
    model_.stage_count = static_cast<int>(rows.size());
    model_.slots = plan.slots;
  }

  void add_medium() {
    const Medium& medium = problem_.medium;
    const auto electric = [&](double epsilon) { return model_.nonlinear ? epsilon : 1 / epsilon; };
    const auto kerr = [](double chi3) { return 3 * chi3; };
    const auto inverse_mu = [&](double mu) { return problem_.reference_mu / mu; };
    model_.electric = coefficient(&Material::epsilon, electric, electric_);
    model_.kerr = coefficient(&Material::chi3, kerr, kerr_);
    model_.inverse_mu = coefficient(&Material::mu, inverse_mu, inverse_mu_);
    model_.poles = medium.pole_slots();
    poles_ = {device_, Index{model_.poles} * kernels::maxwell::kPoleCoefficients * model_.pitch};
    if (model_.poles > 0) model_.pole_coefficients = poles_.data() + model_.ghosts;
    if (medium.is_uniform() && model_.poles == 0) return;

    const Index span = model_.cells + 2 * model_.ghosts;
    for (Index at = 0; at < span; at += kPieceCells) {
      std::vector<Real> piece(std::min(kPieceCells, span - at));
      const MediumSamples cells =
          medium.sample(model_.offset - model_.ghosts + at, std::ssize(piece));
      const auto upload = [&](Real* array, auto value) {
        if (!array) return;
        for (Index i = 0; i < std::ssize(piece); ++i) piece[i] = static_cast<Real>(value(i));
        device_.upload(array + at, piece);
      };
      upload(electric_.data(), [&](Index i) { return electric(cells.epsilon[i]); });
      upload(kerr_.data(), [&](Index i) { return kerr(cells.chi3[i]); });
      upload(inverse_mu_.data(), [&](Index i) { return inverse_mu(cells.mu[i]); });
      for (int slot = 0; slot < model_.poles; ++slot) {
        const auto pole = [&](Index i) { return cells.poles[i * model_.poles + slot]; };
        Real* weight = poles_.data() + slot * kernels::maxwell::kPoleCoefficients * model_.pitch;
        upload(weight, [&](Index i) { return std::sqrt(pole(i).strength); });
        upload(weight + kernels::maxwell::kPoleOmega * model_.pitch,
               [&](Index i) { return rate(Discretisation::angular(pole(i).frequency)); });
        upload(weight + kernels::maxwell::kPoleGamma * model_.pitch,
               [&](Index i) { return rate(Discretisation::angular(pole(i).damping)); });
      }
    }
  }

  template <class Convert>
  kernels::maxwell::Coefficient<Real> coefficient(Medium::Property property, Convert convert,
                                                  Array<Real>& storage) {
    if (const auto value = problem_.medium.uniform(property)) {
      return {nullptr, static_cast<Real>(convert(*value))};
    }
    storage = {device_, model_.pitch};
    return {storage.data() + model_.ghosts, 0};
  }

  /// Ghost cells carry the taps of the cells that they are images of.
  void add_taps() {
    const std::vector<Source>& sources = problem_.setup.sources;
    std::map<Index, std::map<int, double>> weights;  // by lattice cell and source
    for (int source = 0; source < std::ssize(sources); ++source) {
      for (const auto [cell, value] : problem_.mesh.weights(sources[source].x, false)) {
        if (value != 0)
          weights[cell][source] += problem_.stencil_scale * problem_.impedance * value;
      }
    }
    std::vector<kernels::maxwell::Tap<Real>> taps;
    const auto add = [&](Index cell) {
      const auto image = model_.lattice.node_image(model_.offset + cell);
      const auto found = weights.find(image.cell);
      if (found == weights.end()) return;
      for (const auto& [source, weight] : found->second) {
        taps.push_back({cell, static_cast<Real>(image.sign * weight), source});
      }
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

  void add_recorders(const std::vector<Index>& cells) {
    std::vector<kernels::maxwell::Recorder> recorders;
    for (int column = 0; column < std::ssize(cells); ++column) {
      if (owns(cells[column])) recorders.push_back({cells[column] - model_.offset, column});
    }
    recorders_ = {device_, recorders};
    model_.recorders = {recorders_.data(), static_cast<int>(recorders.size())};
    model_.columns = static_cast<int>(cells.size());
  }

  [[nodiscard]] bool owns(Index cell) const {
    return cell >= model_.offset && cell < model_.offset + model_.cells;
  }

  const Discretisation& problem_;
  kernels::Device& device_;
  kernels::maxwell::Model<Real> model_;
  Array<kernels::Stage<Real>> stages_;
  Array<Real> electric_;
  Array<Real> kerr_;
  Array<Real> inverse_mu_;
  Array<Real> poles_;
  Array<kernels::maxwell::Tap<Real>> taps_;
  Array<kernels::maxwell::Recorder> recorders_;
};

}  // namespace escrk::solvers::maxwell
