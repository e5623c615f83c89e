#include "solvers/yee/extremes.hpp"

#include <algorithm>
#include <numbers>
#include <stdexcept>
#include <vector>

#include "kernels/exact_sum.hpp"
#include "kernels/maxwell/stencil.hpp"
#include "solvers/maxwell/dispersion.hpp"
#include "solvers/yee/recipes.hpp"

namespace escrk::solvers::yee {
namespace {

Extremes merged(const Extremes& a, const Extremes& b) {
  return {std::min(a.least_epsilon, b.least_epsilon),
          std::max(a.greatest_epsilon, b.greatest_epsilon),
          std::min(a.least_mu, b.least_mu),
          std::max(a.conductivity, b.conductivity),
          std::max(a.relaxation, b.relaxation),
          std::max(a.defocusing, b.defocusing),
          std::max(a.chi2, b.chi2),
          std::max(a.inner_excess, b.inner_excess)};
}

Extremes extremes_of(const Medium::Constituent& constituent) {
  const auto& [material, place, epsilon, mu] = constituent;
  const double conductivity = material.conductivity.at(place);
  return {1 / epsilon.inverse,
          epsilon.value,
          1 / mu.inverse,
          conductivity,
          conductivity * epsilon.inverse,
          -material.chi3.at(place),
          std::abs(material.chi2.at(place)),
          epsilon.inverse - 1 / epsilon.value};
}

/// Combines at(tool, point) over this rank's points, and then over the ranks. Each thread gets a
/// copy of `tool`.
template <class T, class Tool, class At, class Combine>
T scan(const Discretisation& problem, const Tool& tool, T initial, At at, Combine combine) {
  const Box& own = problem.own;
  const int threads = problem.context.device.threads();
  const std::vector<Tool> tools(threads, tool);
  std::vector<T> parts(own.size(0), initial);
  kernels::cpu::share_tasks(own.size(0), threads, [&](Index plane, int thread) {
    T part = initial;
    for (Index y = 0; y < own.to[1]; ++y) {
      for (Index z = 0; z < own.to[2]; ++z)
        part = combine(part, at(tools[thread], Cell{own.from[0] + plane, y, z}));
    }
    parts[plane] = part;
  });
  for (const T& part : parts) initial = combine(initial, part);
  return problem.context.ranks.reduce(initial, combine);
}

/// How far the initial field lowers dD/dE.
double initial_softening(const Discretisation& problem) {
  const auto at = [&](const auto& tool, const Cell& node) {
    const auto& [medium, initial] = tool;
    double squared = 0;
    for (const int component : problem.electric)
      squared += initial[component]
                     ? std::pow(initial[component]->at(problem.mesh.place(node, kNodes)), 2)
                     : 0;
    return medium.mean(
        [&](const Material& material, const Point& place) {
          return 3 * std::max(-material.chi3.at(place), 0.0) * squared +
                 2 * std::abs(material.chi2.at(place)) * std::sqrt(squared);
        },
        node, kNodes);
  };
  return scan(problem, std::pair{problem.medium, problem.setup.initial}, 0.0, at,
              kernels::Greater{});
}

/// The largest h.curl (1/epsilon) curl h over |h|^2. The diagonal of 1/epsilon is at most
/// `diagonal`. The rest has a norm of at most `skew`, and acts on the mean of two points, which
/// has the square 1 - s along an axis where sin^2(k dx/2) = s. That axis then adds at most the
/// share s of its full term to the squared wavenumber.
double curl_squared(const Discretisation& problem, double diagonal, double skew) {
  const Mesh& mesh = problem.mesh;
  const double norm = kernels::maxwell::Stencil{problem.setup.order}.norm();
  double all = 0;
  for (int axis = 0; axis < mesh.dimensions; ++axis) all += std::pow(norm / mesh.spacing(axis), 2);
  double largest = diagonal * all;
  for (int axis = 0; axis < mesh.dimensions && skew > 0; ++axis) {
    const double term = std::pow(norm / mesh.spacing(axis), 2);
    const double lack =
        std::clamp((all / term - diagonal / skew) / 2, 0.0, 1.0);  // the worst 1 - s
    largest = std::max(largest, (diagonal + skew * lack) * (all - term * lack));
  }
  return largest;
}

}  // namespace

bool has_formulas(const Medium& medium) {
  return std::ranges::any_of(medium.materials(), [](const Material& m) {
    return !(m.epsilon.constant && m.mu.constant && m.conductivity.constant && m.chi3.constant &&
             m.chi2.constant);
  });
}

Extremes find_extremes(const Discretisation& problem) {
  if (!has_formulas(problem.medium)) {
    Extremes all;
    for (const Material& material : problem.medium.materials()) {
      const double epsilon = material.epsilon.at({});
      const double mu = material.mu.at({});
      all = merged(all, extremes_of({material, {}, {epsilon, 1 / epsilon}, {mu, 1 / mu}}));
    }
    return all;
  }
  std::vector<Staggering> places{kNodes};
  for (const int component :
       problem.medium.uniform(&Material::mu) ? problem.electric : problem.components) {
    if (component != kEz || problem.mesh.dimensions == 3)
      places.push_back(staggering_of(component));
  }
  const auto at = [&](const Medium& medium, const Cell& cell) {
    Extremes here;
    for (const Staggering staggering : places) {
      medium.for_each_share(cell, staggering, [&](const Medium::Constituent& constituent) {
        here = merged(here, extremes_of(constituent));
      });
    }
    return here;
  };
  return scan(problem, problem.medium, Extremes{}, at, merged);
}

EigenvalueBounds bound_eigenvalues(const Discretisation& problem, const Extremes& extremes) {
  const double epsilon =
      extremes.least_epsilon - (extremes.defocuses() ? initial_softening(problem) : 0);
  if (epsilon <= 0) {
    throw std::runtime_error(
        "at t = 0: epsilon + 2 chi2 E + 3 chi3 E^2 may reach zero, where waves become infinitely "
        "fast; lower the field");
  }
  // <1/epsilon> - 1/<epsilon> is at most this, and n n^T less its diagonal at most 1/2 or 2/3.
  const double laminate = std::min(
      std::pow(1 / std::sqrt(extremes.least_epsilon) - 1 / std::sqrt(extremes.greatest_epsilon),
               2) +
          extremes.inner_excess,
      1 / extremes.least_epsilon - 1 / extremes.greatest_epsilon);
  const double skew =
      problem.anisotropy.edges.is_empty() ? 0 : laminate * (1 - 1.0 / problem.mesh.dimensions);

  // A point has at most the greatest epsilon times a material's term/epsilon (Medium::added).
  const double skew_gain = skew * extremes.greatest_epsilon;
  double coupling = 0;  // the sum over poles of strength omega^2/epsilon
  double relaxation = 0;
  double own_relaxation = 0;
  double resonance = 0;
  double damping = 0;
  for (const Material& material : problem.medium.materials()) {
    double couplings = 0;
    double relaxations = 0;
    for (const Pole& pole : material.poles)
      couplings += pole.strength * std::pow(2 * std::numbers::pi * pole.frequency, 2);
    for (const Pole& pole : material.debye)
      relaxations += pole.strength * 2 * std::numbers::pi * pole.frequency;
    const double gain =
        1 / epsilon + skew_gain / material.epsilon.constant.value_or(extremes.least_epsilon);
    coupling = std::max(coupling, couplings * gain);
    relaxation = std::max(relaxation, relaxations * gain);
  }
  for (const Pole& pole : problem.oscillators) {
    double& rate = pole.response == maxwell::Response::relaxation ? own_relaxation : resonance;
    rate = std::max(rate, 2 * std::numbers::pi * pole.frequency);
    damping = std::max(damping, 2 * std::numbers::pi * pole.damping);
  }
  relaxation +=
      own_relaxation + (extremes.conductivity / epsilon + extremes.relaxation * skew_gain) /
                           problem.setup.units.eps0();

  double absorption = 0;
  for (int axis = 0; axis < problem.mesh.dimensions; ++axis) {
    const AbsorberRates rates(problem, axis, extremes.least_index());
    absorption = std::max(absorption, (rates.peak + rates.alpha) / problem.time_unit);
  }
  const double c = problem.setup.units.c;
  const double wave = c * c * curl_squared(problem, 1 / epsilon, skew) / extremes.least_mu;
  return {maxwell::highest_frequency(wave, coupling, resonance),
          std::max(damping, relaxation + absorption)};
}

}  // namespace escrk::solvers::yee
