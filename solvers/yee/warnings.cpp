#include "solvers/yee/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "solvers/features.hpp"
#include "solvers/yee/recipes.hpp"

namespace escrk::solvers::yee {
namespace {

double widest_spacing(const Mesh& mesh) {
  double widest = 0;
  for (int axis = 0; axis < mesh.dimensions; ++axis)
    widest = mesh.grids[axis].cells > 4 ? std::max(widest, mesh.spacing(axis)) : widest;
  return widest;
}

void check_long_waves(const Discretisation& problem, const Extremes& extremes, Warnings& found) {
  constexpr double kLongestAbsorbed = 15;
  const Mesh& mesh = problem.mesh;
  double width = 0;
  for (int axis = 0; axis < mesh.dimensions; ++axis)
    width = std::max(width, static_cast<double>(mesh.lattices[axis].cells) * mesh.spacing(axis));
  for (const auto& [key, frequency] : problem.setup.colours) {
    const double wavelength = problem.setup.units.c / (frequency * extremes.least_index());
    if (!mesh.has_absorbers() || wavelength <= kLongestAbsorbed * width) continue;
    return found.push_back(
        fmt::format("{}: its wavelength is over {:g} times the domain, and such waves are poorly "
                    "absorbed; widen the domain",
                    key, kLongestAbsorbed));
  }
}

void check_absorbers(const Discretisation& problem, const Extremes& extremes, Warnings& found) {
  for (int axis = 0; axis < problem.mesh.dimensions; ++axis) {
    const Index cells = problem.mesh.pads[axis];
    if (cells == 0 || cells >= Mesh::kAbsorberCells) continue;
    found.push_back(
        fmt::format("grid.absorber: it is only {} cells along {}, and may reflect more than 1e-4 "
                    "with fewer than {}",
                    cells, kAxisNames[axis], Mesh::kAbsorberCells));
    break;
  }
  const double index = least_absorbed_index(problem, extremes.least_index());
  if (index < AbsorberRates::kLeastIndexShare * extremes.least_index()) {
    found.push_back(
        fmt::format("a medium in the absorbers has an index of only {:.2g} at a source's "
                    "frequency, and they absorb such light poorly",
                    index));
  }
}

void check_signals(const Discretisation& problem, const Extremes& extremes, double dt,
                   Warnings& found) {
  const Setup& setup = problem.setup;
  const double crossing = widest_spacing(problem.mesh) * extremes.least_index() / setup.units.c;
  for (const Source& source : setup.sources) {
    constexpr double kMostUnresolved = 0.03;
    const Unresolved worst = find_unresolved(source.signal, {0, setup.end}, std::max(dt, crossing));
    if (worst.share > kMostUnresolved) {
      return found.push_back(fmt::format(
          "{} is not resolved: near t = {:.6g} it changes faster than a wave crosses a few cells "
          "({:.3g} each) or than a few steps ({:.3g} each), so the wave that it sends is false or "
          "aliased; refine the grid",
          source.key, worst.at[0], crossing, dt));
    }
    if (worst.with_steps > kMostUnresolved) {
      return found.push_back(
          fmt::format("{} changes with a jump, which no grid resolves, so the wave that it sends "
                      "rings; switch it over a few periods",
                      source.key));
    }
  }
}

/// Its faces cancel the wave of a linear medium, so whatever a nonlinear one adds comes out.
void check_boxed_waves(const Discretisation& problem, double dt, Warnings& found) {
  for (const Source& source : problem.setup.sources) {
    if (source.phase_across == 0 || !problem.is_nonlinear()) continue;
    const double field = find_unresolved(source.signal, {0, problem.setup.end}, dt).size;
    const auto index_change = [&](const Material& material, const Point& at) {
      return (3 * std::abs(material.chi3.at(at)) * field / 8 + std::abs(material.chi2.at(at)) / 2) *
             field / material.epsilon.at(at);
    };
    const double leak = source.phase_across *
                        problem.medium.mean(index_change, source.currents[0].support.from, kNodes);
    if (leak < 1e-3) continue;
    return found.push_back(fmt::format(
        "{}: the medium around its box is nonlinear, so up to {:.2g}% of the wave leaks "
        "out as if it were scattered",
        source.key, 100 * std::min(leak, 1.0)));
  }
}

/// Whether a face of a flux runs along a current, so that its fields are interpolated across the
/// jump that the current makes.
bool grazes(const Flux& flux, const Current& current, const Mesh& mesh) {
  constexpr Index kThickestSheet = 4;
  std::array<Span, 3> surface{};
  std::array<Span, 3> near{};
  bool is_closed = true;
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    const bool is_half = staggering_of(current.component).is_half(axis);
    surface[axis] = {mesh.index_of(axis, flux.from[axis], is_half),
                     mesh.index_of(axis, flux.to[axis], is_half)};
    near[axis] = {static_cast<double>(current.support.from[axis]) - 0.99,
                  static_cast<double>(current.support.to[axis]) - 0.01};
    if (surface[axis].to < near[axis].from || surface[axis].from > near[axis].to) return false;
    is_closed &= surface[axis].length() > 0;
  }
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    const Index thickness = current.support.size(axis);
    if (thickness > kThickestSheet || thickness == mesh.points.size(axis)) continue;
    if ((is_closed || surface[axis].length() == 0) &&
        (surface[axis].from >= near[axis].from || surface[axis].to <= near[axis].to))
      return true;
  }
  return false;
}

void check_fluxes_at_sources(const Discretisation& problem, Warnings& found) {
  for (const Flux& flux : problem.setup.fluxes) {
    for (const Source& source : problem.setup.sources) {
      const auto is_near = [&](const Current& one) { return grazes(flux, one, problem.mesh); };
      if (std::ranges::none_of(source.currents, is_near)) continue;
      return found.push_back(
          fmt::format("flux \"{}\" runs along {}, where the fields jump, so its spectrum is false; "
                      "keep four cells between them",
                      flux.name, source.key));
    }
  }
}

void check_frequencies(const Setup& setup, double dt, Warnings& found) {
  for (const auto& [key, frequencies] : setup.bands()) {
    const double highest = std::ranges::max(frequencies);
    if (highest * dt <= 0.25) continue;
    found.push_back(fmt::format(
        "{}: the frequency {:.4g} has only {:.2g} steps per period, which cannot be trusted", key,
        highest, 1 / (highest * dt)));
  }
}

}  // namespace

Warnings setup_warnings(const Discretisation& problem, const Extremes& extremes,
                        const EigenvalueBounds& eigenvalues, double dt) {
  Warnings found;
  check_structure(problem, extremes, found);
  check_resolution(problem, extremes, dt, found);
  check_long_waves(problem, extremes, found);
  check_signals(problem, extremes, dt, found);
  check_boxed_waves(problem, dt, found);
  check_fluxes_at_sources(problem, found);
  check_frequencies(problem.setup, dt, found);
  if (eigenvalues.loss > 3 * eigenvalues.norm) {
    found.push_back(
        fmt::format("a conductivity, a relaxation or a thin absorber damps so fast that it makes "
                    "the step about {:.2g} times shorter than the waves need",
                    eigenvalues.loss / eigenvalues.norm));
  }
  check_absorbers(problem, extremes, found);
  return found;
}

}  // namespace escrk::solvers::yee
