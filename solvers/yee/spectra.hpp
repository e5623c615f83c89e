// Fourier transforms that are summed during a run, and the fluxes that follow from them.
//
// F(f) is the integral of F exp(2 pi i f t) dt. The energy that crosses a surface is the integral
// over f > 0 of 2 Re(E x conj(H)) . dA.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <vector>

#include "solvers/yee/sampler.hpp"

namespace escrk::solvers::yee {

/// Shows the spectrum that the simulation last worked out.
class FluxTable final : public Monitor {
 public:
  FluxTable(const Discretisation& problem, const Flux& flux)
      : net(flux.frequencies.size()), setup_(problem.setup), flux_(flux) {}

  [[nodiscard]] Datasets datasets() const override {
    const char* unit = setup_.dimensions == 3 ? "J/Hz" : "J/(m Hz)";
    const bool si = setup_.units.si;
    Datasets datasets{"/flux/" + flux_.name,
                      {{"frequency", si ? "Hz" : "1"}, {"net", si ? unit : "1"}},
                      net.size()};
    if (knows_incident()) datasets.columns.push_back({"incident", si ? "J/(m^2 Hz)" : "1"});
    return datasets;
  }
  [[nodiscard]] std::vector<std::vector<double>> table() const override {
    if (!knows_incident()) return {flux_.frequencies, net};
    std::vector<double> incident(net.size());
    std::ranges::transform(flux_.frequencies, incident.begin(), setup_.sources[0].fluence);
    return {flux_.frequencies, net, incident};
  }
  [[nodiscard]] std::vector<std::string> warnings() const override {
    if (std::ranges::any_of(net, [](double value) { return value != 0; })) return {};
    return {"flux \"" + flux_.name + "\": no field has crossed it, so its spectrum is zero"};
  }
  [[nodiscard]] std::vector<double> save() const override { return net; }
  [[nodiscard]] bool restore(std::span<const double> state) override {
    if (state.size() != net.size()) return false;
    net.assign(state.begin(), state.end());
    return true;
  }

  std::vector<double> net;

 private:
  [[nodiscard]] bool knows_incident() const {
    return setup_.sources.size() == 1 && setup_.sources[0].fluence;
  }

  const Setup& setup_;
  const Flux& flux_;
};

inline Monitors flux_tables(const Discretisation& problem) {
  Monitors tables;
  for (const Flux& flux : problem.setup.fluxes)
    tables.push_back(std::make_unique<FluxTable>(problem, flux));
  return tables;
}

template <class Real>
class Spectra {
 public:
  Spectra(const DeviceModel<Real>& model, double dt)
      : model_(model),
        problem_(model.problem),
        device_(problem_.context.device),
        dt_(dt),
        sampler_(model) {
    for (const Flux& flux : problem_.setup.fluxes) tables_.emplace_back(problem_, flux);
    Index samples = 0;
    Index phases = 0;
    for (const auto& [grid, frequencies] : spectral_grids(problem_)) {
      const Box share = grid.share(problem_.own, problem_.mesh);
      const Index width = 2 * std::ssize(*frequencies);
      if (first_phases_.try_emplace(frequencies, phases).second) phases += width;
      sums_.push_back({grid,
                       share,
                       width,
                       samples,
                       first_phases_[frequencies],
                       {device_, share.count() * width}});
      sampler_.add(grid, share, samples);
      samples += share.count();
    }
    samples_ = {device_, samples};
    phases_.resize(phases);
    device_phases_ = {device_, phases};

    constexpr Index kValues = 1 << 16;
    for (const Sums& sums : sums_) {
      const Index count =
          std::max<Index>(std::max(kValues, 8 * model.tiling.chunk_cells) / sums.width, 1);
      for (Index first = 0; first < sums.share.count(); first += count) {
        transforms_.push_back({sums.values.data() + first * sums.width,
                               samples_.data() + sums.first_sample + first,
                               device_phases_.data() + sums.first_phase,
                               std::min(count, sums.share.count() - first), sums.width});
      }
    }
  }

  /// Adds the state after so many steps, by the trapezoidal rule.
  void add(const State<Real>& state, Index step) {
    if (transforms_.empty()) return;
    const double weight = step == 0 ? 0.5 : 1;
    for (const auto& [frequencies, first] : first_phases_) {
      for (Index i = 0; i < std::ssize(*frequencies); ++i) {
        const double cycles = (*frequencies)[i] * dt_ * static_cast<double>(step);
        const double angle = 2 * std::numbers::pi * (cycles - std::round(cycles));
        phases_[first + 2 * i] = static_cast<Real>(weight * std::cos(angle));
        phases_[first + 2 * i + 1] = static_cast<Real>(weight * std::sin(angle));
      }
    }
    device_.copy(device_phases_.data(), phases_.data(), phases_.size() * sizeof(Real));
    sampler_.sample(state, samples_.data());
    model_.kernels->share(std::ssize(transforms_),
                          [&](Index i, int /*worker*/) { model_.kernels->run(transforms_[i]); });
  }

  /// One for each of the spectral_grids(), as [x][y][z][frequency][real, imaginary] over dt.
  [[nodiscard]] std::vector<StateArray> arrays() const {
    std::vector<StateArray> arrays;
    for (const Sums& sums : sums_) {
      const Index plane = sums.share.size(1) * sums.share.size(2) * sums.width;
      arrays.push_back({sums.values.data(), sums.share.from[0] * plane, sums.values.size(),
                        sums.grid.combs[0].count * plane});
    }
    return arrays;
  }

  [[nodiscard]] std::vector<Monitor*> tables() {
    std::vector<Monitor*> all;
    for (FluxTable& table : tables_) all.push_back(&table);
    return all;
  }

  /// Collective.
  void update_tables() {
    auto next = sums_.begin();
    for (const Transform& transform : problem_.setup.transforms)
      next += std::ssize(components_of(problem_, transform.selection));
    for (std::size_t i = 0; i < tables_.size(); ++i) {
      std::vector<double>& net = tables_[i].net;
      std::ranges::fill(net, 0);
      for (const FluxTerm& term : terms_of(problem_, problem_.setup.fluxes[i])) {
        add_flux(term, next[0], next[1], net);
        next += 2;
      }
    }
  }

 private:
  struct Sums {
    SampleGrid grid;
    Box share;
    Index width;  ///< twice the frequencies
    Index first_sample;
    Index first_phase;
    kernels::Array<Real> values;
  };

  /// Planes are added up last, so that the bits do not depend on the ranks.
  void add_flux(const FluxTerm& term, const Sums& e_sums, const Sums& h_sums,
                std::vector<double>& net) const {
    const Box& share = e_sums.share;
    const std::vector<Real> e = device_.download(e_sums.values.data(), e_sums.values.size());
    const std::vector<Real> h = device_.download(h_sums.values.data(), h_sums.values.size());
    std::vector<double> planes(term.weights[0].size() * net.size());
    std::size_t at = 0;
    for (Index x = share.from[0]; x < share.to[0]; ++x) {
      for (const double along_y : term.weights[1]) {
        for (const double along_z : term.weights[2]) {
          const double weight = 2 * dt_ * dt_ * term.weights[0][x] * along_y * along_z;
          for (std::size_t f = 0; f < net.size(); ++f, at += 2)
            planes[x * net.size() + f] +=
                weight * (double{e[at]} * h[at] + double{e[at + 1]} * h[at + 1]);
        }
      }
    }
    problem_.context.ranks.add_up(planes);
    for (std::size_t i = 0; i < planes.size(); ++i) net[i % net.size()] += planes[i];
  }

  const DeviceModel<Real>& model_;
  const Discretisation& problem_;
  kernels::Device& device_;
  double dt_;
  Sampler<Real> sampler_;
  std::vector<FluxTable> tables_;
  std::vector<Sums> sums_;
  kernels::Array<Real> samples_;
  std::map<const std::vector<double>*, Index> first_phases_;  ///< of each list of frequencies
  std::vector<Real> phases_;
  kernels::Array<Real> device_phases_;
  std::vector<passes::Transform<Real>> transforms_;
};

}  // namespace escrk::solvers::yee
