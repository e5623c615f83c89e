#include "solvers/maxwell/probes.hpp"

#include <algorithm>

namespace escrk::solvers::maxwell {

Probes::Probes(const Discretisation& problem, double dt) : impedance_(problem.impedance) {
  for (const Flux& flux : problem.setup.fluxes) {
    monitors_.push_back(flux_monitor(problem, flux, dt));
    places_.push_back(flux.x);
  }
  for (const Probe& probe : problem.setup.probes) places_.push_back(probe.x);
  if (problem.setup.moving_window) watch_.emplace(problem);
}

std::vector<Monitor*> Probes::monitors() const {
  std::vector<Monitor*> all;
  for (const auto& monitor : monitors_) all.push_back(monitor.get());
  return all;
}

void Probes::place(const Mesh& mesh) {
  const auto stencil_at = [&](double position) {
    return Stencil{mesh.weights_at(position, false), mesh.weights_at(position, true)};
  };
  stencils_.clear();
  for (const double x : places_)
    stencils_.push_back(mesh.holds(x) ? stencil_at(mesh.position(x)) : Stencil{});
  if (watch_) {
    watch_->move_to(mesh);
    for (const Index end : {mesh.pad, mesh.pad + mesh.grid.cells})
      stencils_.push_back(stencil_at(static_cast<double>(end)));
  }

  const auto for_each_cell = [&](auto use) {
    for (Stencil& stencil : stencils_) {
      for (auto& weights : stencil) {
        for (Mesh::Weight& weight : weights) use(weight.cell);
      }
    }
  };
  cells_.clear();
  for_each_cell([&](Index cell) { cells_.push_back(cell); });
  std::ranges::sort(cells_);
  cells_.erase(std::unique(cells_.begin(), cells_.end()), cells_.end());
  for_each_cell(
      [&](Index& cell) { cell = std::ranges::lower_bound(cells_, cell) - cells_.begin(); });
}

void Probes::add(std::span<const double> recorded) {
  for (std::size_t row = 0; row < recorded.size(); row += 2 * cells_.size()) {
    const auto read = [&](std::size_t place) {
      std::array<double, 2> fields{};
      for (std::size_t field = 0; field < 2; ++field) {
        for (const auto [column, weight] : stencils_[place][field])
          fields[field] += weight * recorded[row + 2 * column + field];
      }
      return fields;
    };
    for (std::size_t place = 0; place < places_.size(); ++place) {
      std::array<double, 2> fields = read(place);
      if (watch_) watch_->sample(place, fields[0]);
      fields[1] /= impedance_;
      if (place < monitors_.size()) {
        monitors_[place]->sample(fields);
      } else {
        for (const double value : fields) series_.push_back(value);
      }
    }
    if (!watch_) continue;
    const auto [e, h] = read(places_.size());
    watch_->sample_back(e, h);
    watch_->sample_front(read(places_.size() + 1)[0]);
  }
}

std::vector<double> Probes::take() {
  std::vector<double> taken = series_;
  series_.clear();
  return taken;
}

}  // namespace escrk::solvers::maxwell
