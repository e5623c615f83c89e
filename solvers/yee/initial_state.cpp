#include "solvers/yee/initial_state.hpp"

#include <cmath>
#include <numbers>

namespace escrk::solvers::yee {
namespace {

Paint field_paint(const Discretisation& problem, int component) {
  const Staggering staggering = staggering_of(component);
  const std::optional<Profile>& given = problem.setup.initial[component];
  if (!given) return {staggering};
  return {staggering,
          [staggering, mesh = problem.mesh, profile = *given, unit = problem.field_unit(component)](
              const Cell& cell) { return profile.at(mesh.place(cell, staggering)) / unit; }};
}

/// The law of one point, as if all components were there.
Paint displacement_paint(const Discretisation& problem, int component) {
  const Staggering staggering = staggering_of(component);
  if (!problem.setup.initial[component]) return {staggering};
  return {staggering,
          [=, mesh = problem.mesh, medium = problem.medium, initial = problem.setup.initial,
           nonlinear = problem.nonlinear](const Cell& cell) {
            const Point place = mesh.place(cell, staggering);
            const double e = initial[component]->at(place);
            const double linear = e / medium.inverse_diagonal(component, cell);
            if (e == 0 || !nonlinear.contains(cell)) return linear;
            double squared = e * e;
            for (int other = 0; other < kHx; ++other)
              squared +=
                  other != component && initial[other] ? std::pow(initial[other]->at(place), 2) : 0;
            const auto gain = [e, squared](const Material& material, const Point& at) {
              return material.chi2.at(at) * e +
                     (1 - material.raman.fraction) * material.chi3.at(at) * squared;
            };
            return linear + e * medium.mean(gain, cell, staggering);
          }};
}

/// P = weight p, and for Raman p = weight Q. Either way q = p'/omega.
Paint oscillator_paint(const Discretisation& problem, const Pole& pole, Staggering staggering,
                       bool is_rate) {
  const bool is_raman = pole.response == maxwell::Response::raman;
  const Property start = [=](const Material& material, const Point& at) {
    double sum = 0;
    for (const maxwell::PoleStart& given : material.starts)
      sum += given.pole.is_like(pole) ? (is_rate ? given.rate : given.value).at(at) : 0;
    return is_raman ? sum * strength_of(pole, material, at) : sum;
  };
  const double unit = is_rate ? 2 * std::numbers::pi * pole.frequency : 1;
  return {staggering, [=, medium = problem.medium](const Cell& cell) {
            const double weight = medium.weight_of(pole, kEz, cell);
            if (weight == 0) return 0.0;
            return (is_raman ? medium.mean(start, cell, kNodes) : medium.added(start, kEz, cell)) /
                   (weight * unit);
          }};
}

}  // namespace

std::vector<Paint> electric_paints(const Discretisation& problem) {
  std::vector<Paint> paints;
  for (const int component : problem.electric) paints.push_back(field_paint(problem, component));
  return paints;
}

std::vector<Paint> initial_paints(const Discretisation& problem, const Region& region) {
  std::vector<Paint> paints;
  if (region.kind == Region::Kind::fields) {
    for (const int component : problem.components) {
      paints.push_back(is_electric(component) && problem.steps_displacement
                           ? displacement_paint(problem, component)
                           : field_paint(problem, component));
    }
  }
  const auto has_starts = [](const Material& material) { return !material.starts.empty(); };
  if (region.kind != Region::Kind::oscillator ||
      std::ranges::none_of(problem.medium.materials(), has_starts))
    return paints;

  // A pole's starting values are those of its z component, whose channels come last.
  const Pole& pole = problem.oscillators[region.index];
  if (!problem.is_raman(region) && !problem.has(kEz)) return paints;
  paints.resize(region.tally() - (pole.response == maxwell::Response::relaxation ? 1 : 2));
  for (bool is_rate = false; std::ssize(paints) < region.tally(); is_rate = true)
    paints.push_back(oscillator_paint(problem, pole, region.channels[paints.size()], is_rate));
  return paints;
}

}  // namespace escrk::solvers::yee
