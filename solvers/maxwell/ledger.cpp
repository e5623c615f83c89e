#include "solvers/maxwell/ledger.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace escrk::solvers::maxwell {
namespace {

// Places in a row of samples of the whole lattice.
Index e_at(Index cell) { return 2 * cell; }
Index h_at(Index cell) { return 2 * cell + 1; }

}  // namespace

Ledger::Ledger(const Discretisation& problem, double dt)
    : problem_(problem),
      form_(energy_form(problem.tableau, problem.context.method.analysis,
                        problem.context.precision == Precision::double_)),
      step_(dt / problem.time_unit) {}

void Ledger::place(const Mesh& mesh) {
  outflow_.clear();
  sources_.clear();
  near_fields_.clear();
  if (!problem_.keeps_balance()) return;
  if (const Index pad = mesh.pad; pad > 0) {
    add_end(pad, -1);
    add_end(pad + mesh.grid.cells, 1);
  }
  add_sources(mesh);
  number_columns();
}

/// The discrete Poynting flux into the cells from `cut` on: the terms of the stencil that join
/// them to the cells before.
void Ledger::add_end(Index cut, double sense) {
  for (int m = 1; m <= problem_.stencil.radius(); ++m) {
    const double weight = -sense * problem_.stencil.scaled_weight(m);
    for (Index cell = cut; cell < cut + m; ++cell) {
      outflow_.push_back({e_at(cell), h_at(cell - m), weight});
      if (cell - m + 1 < cut) outflow_.push_back({e_at(cell - m + 1), h_at(cell), weight});
    }
  }
}

/// A sheet changes the field around it within a step in a way that no wave does. The method's
/// residual there is thus of fourth order, and is part of the work that the source does.
void Ledger::add_sources(const Mesh& mesh) {
  const auto is_inside = [&](Index cell) {
    return cell >= mesh.pad && cell < mesh.pad + mesh.grid.cells;
  };
  std::set<Index> near;
  for (const Source& source : problem_.setup.sources) {
    std::vector<SourceShare>& shares = sources_.emplace_back();
    for (const auto [cell, value] : mesh.weights(source.x, source.is_magnetic)) {
      if (value == 0) continue;
      shares.push_back({source.is_magnetic ? h_at(cell) : e_at(cell),
                        problem_.tap_scale(source) * value, !is_inside(cell)});
    }
    if (shares.empty()) continue;
    const double reach = problem_.stencil.radius() + 0.6;
    const double at = mesh.position(source.x);
    for (auto cell = static_cast<Index>(std::ceil(at - reach)); cell <= at + reach; ++cell) {
      const Index image = mesh.lattice.node_image(cell).cell;
      if (is_inside(image)) near.insert(image);
    }
  }
  for (const Index cell : near) {
    const MediumSamples medium = problem_.interfaces.sample(mesh.origin + cell, 1);
    near_fields_.push_back({e_at(cell), medium.epsilon[0], 3 * medium.chi3[0]});
    near_fields_.push_back({h_at(cell), medium.mu[0] / problem_.reference_mu, 0});
  }
}

void Ledger::number_columns() {
  std::vector<Index*> places;
  for (Product& product : outflow_) places.insert(places.end(), {&product.first, &product.second});
  for (auto& shares : sources_) {
    for (SourceShare& share : shares) places.push_back(&share.place);
  }
  for (NearField& field : near_fields_) places.push_back(&field.place);

  std::set<Index> cells;
  for (const Index* place : places) cells.insert(*place / 2);
  cells_.assign(cells.begin(), cells.end());
  for (Index* place : places) {
    const Index column =
        std::lower_bound(cells_.begin(), cells_.end(), *place / 2) - cells_.begin();
    *place = 2 * column + *place % 2;
  }
}

void Ledger::add(std::span<const double> samples, std::span<const double> currents) {
  const std::size_t stages = form_.exchange.size();
  const std::size_t step_size = (stages + 1) * 2 * cells_.size();
  const auto add_one = stages == 5 ? &Ledger::add_step<5> : &Ledger::add_step<0>;
  for (std::size_t step = 0; step * step_size < samples.size(); ++step)
    (this->*add_one)(&samples[step * step_size], currents.data() + step * stages * sources_.size());
}

template <Index Stages>
void Ledger::add_step(const double* samples, const double* currents) {
  const Index stages = Stages > 0 ? Stages : std::ssize(form_.exchange);
  const Index row = 2 * std::ssize(cells_);
  // The sum of weights[i] times a value of stage i, with `stride` from one stage to the next.
  const auto over_stages = [](const double* weights, Index count, const double* values,
                              Index stride) {
    double sum = 0;
    ESCRK_UNROLL
    for (Index i = 0; i < count; ++i) sum += weights[i] * values[i * stride];
    return sum;
  };
  double mixed[kernels::kMaxStages];
  const auto mix = [&](const double* values, Index stride) {
    ESCRK_UNROLL
    for (Index i = 0; i < stages; ++i)
      mixed[i] = over_stages(form_.exchange[i].data(), stages, values, stride);
  };

  double lost = 0;
  for (const auto& [first, second, weight] : outflow_) {
    mix(samples + second, row);
    lost += step_ * weight * over_stages(mixed, stages, samples + first, row);
  }
  for (Index source = 0; source < std::ssize(sources_); ++source) {
    if (sources_[source].empty()) continue;
    mix(currents + source, std::ssize(sources_));
    for (const auto& [place, weight, is_outside] : sources_[source]) {
      const double work = -step_ * weight * over_stages(mixed, stages, samples + place, row);
      sums.work += work;
      if (is_outside) lost += work;
    }
  }
  for (const auto& [place, linear, quadratic] : near_fields_) {
    const double value = samples[stages * row + place];
    for (const auto& [weight, weights] : form_.residuals) {
      const double difference = over_stages(weights.data(), stages + 1, samples + place, row);
      sums.near_residual +=
          weight * (linear + quadratic * value * value) * difference * difference / 2;
    }
  }
  sums.lost += lost;
  sums.largest_work = std::max(sums.largest_work, sums.work);
  sums.peak_gain = std::max(sums.peak_gain, totals().supplied - sums.lost);
}

/// The residual near a source also holds what the method takes from waves that pass there. The
/// bound, which a source at 20 cells per wavelength stays under, keeps that from being hidden.
Exchange Ledger::totals() const {
  const double bound = 2e-3 * sums.largest_work;
  return {sums.work + std::clamp(sums.near_residual, -bound, bound), sums.lost, sums.peak_gain};
}

}  // namespace escrk::solvers::maxwell
