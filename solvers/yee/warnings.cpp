#include "solvers/yee/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>

#include "solvers/maxwell/dispersion.hpp"

namespace escrk::solvers::yee {
namespace {

using Warnings = std::vector<std::string>;

double widest_spacing(const Mesh& mesh) {
  double widest = 0;
  for (int axis = 0; axis < mesh.dimensions; ++axis)
    widest = mesh.grids[axis].cells > 4 ? std::max(widest, mesh.spacing(axis)) : widest;
  return widest;
}

void check_small_objects(const Discretisation& problem, Warnings& found) {
  for (const auto& [key, shape, material] : problem.setup.objects) {
    for (int axis = 0; axis < problem.mesh.dimensions; ++axis) {
      if (!shape.is_round[axis] || shape.radius >= 1.5 * problem.mesh.spacing(axis)) continue;
      return found.push_back(
          fmt::format("{}: its radius is only {:.2g} cells, so the grid has neither its shape nor "
                      "its volume; refine the grid",
                      key, shape.radius / problem.mesh.spacing(axis)));
    }
  }
}

void check_periodic_ends(const Discretisation& problem, Warnings& found) {
  const std::vector<Object>& objects = problem.setup.objects;
  for (const Object& object : objects) {
    for (int axis = 0; axis < problem.mesh.dimensions; ++axis) {
      const Grid& grid = problem.mesh.grids[axis];
      const Span extent = object.shape.extent(axis);
      const double slack = 1e-6 * grid.dx();
      const bool crosses_left = extent.from < grid.left - slack;
      if (problem.mesh.lattices[axis].has_walls || !object.shape.is_round[axis] ||
          crosses_left == (extent.to > grid.right + slack))
        continue;
      Point image = object.shape.centre;
      image[axis] += (crosses_left ? 1 : -1) * (grid.right - grid.left);
      const auto is_image = [&](const Object& other) {
        const Point& centre = other.shape.centre;
        return std::hypot(centre[0] - image[0], centre[1] - image[1], centre[2] - image[2]) <
               1e3 * slack;
      };
      if (std::ranges::any_of(objects, is_image)) continue;
      return found.push_back(
          fmt::format("{}: it is cut off at the periodic boundary in {}. To have it come in at the "
                      "other side, add the same object at {} = {:.9g}",
                      object.key, kAxisNames[axis], kAxisNames[axis], image[axis]));
    }
  }
}

/// |n| counts a metal's skin depth as well as a dielectric's wavelength.
void check_colours(const Discretisation& problem, const Extremes& extremes, Warnings& found) {
  const Setup& setup = problem.setup;
  const double needed = setup.order == 2 ? 16 : 8;
  for (const auto& [key, frequency] : setup.colours) {
    double index = 0;
    for (const Material& material : problem.medium.materials()) {
      const std::complex conduction(0.0,
                                    material.conductivity.constant.value_or(0) /
                                        (2 * std::numbers::pi * frequency * setup.units.eps0()));
      const std::complex<double> epsilon =
          material.epsilon.constant.value_or(extremes.greatest_epsilon) +
          susceptibility(material, frequency) + conduction;
      index = std::max(
          index, std::sqrt(std::abs(epsilon) * material.mu.constant.value_or(extremes.least_mu)));
    }
    const double cells = setup.units.c / (frequency * index * widest_spacing(problem.mesh));
    if (cells < needed) {
      return found.push_back(
          fmt::format("{}: its light has only {:.2g} cells per wavelength in the densest material "
                      "(|n| = {:.3g}), and needs about {:g}; refine the grid",
                      key, cells, index, needed));
    }
    double width = 0;
    for (int axis = 0; axis < setup.dimensions; ++axis)
      width = std::max(width, static_cast<double>(problem.mesh.lattices[axis].cells) *
                                  problem.mesh.spacing(axis));
    constexpr double kLongestAbsorbed = 25;
    if (problem.mesh.has_absorbers() &&
        setup.units.c / frequency > kLongestAbsorbed * width * extremes.least_index()) {
      return found.push_back(
          fmt::format("{}: its wavelength is over {:g} times the domain, and such waves are poorly "
                      "absorbed; widen the domain",
                      key, kLongestAbsorbed));
    }
  }
}

void check_frequencies(const std::string& what, const std::vector<double>& frequencies, double dt,
                       Warnings& found) {
  const double highest = std::ranges::max(frequencies);
  if (highest * dt <= 0.25) return;
  found.push_back(fmt::format(
      "{}: the frequency {:.4g} has only {:.2g} steps per period, which cannot be trusted", what,
      highest, 1 / (highest * dt)));
}

}  // namespace

std::vector<std::string> setup_warnings(const Discretisation& problem, const Extremes& extremes,
                                        const Spectrum& spectrum, double dt) {
  Warnings found;
  check_small_objects(problem, found);
  check_periodic_ends(problem, found);
  check_colours(problem, extremes, found);
  for (const Flux& flux : problem.setup.fluxes)
    check_frequencies("flux \"" + flux.name + '"', flux.frequencies, dt, found);
  for (const Transform& transform : problem.setup.transforms)
    check_frequencies("dft \"" + transform.name + '"', transform.frequencies, dt, found);
  if (spectrum.loss > 3 * spectrum.norm) {
    found.push_back(
        fmt::format("a conductivity, a relaxation or a thin absorber damps so fast that it makes "
                    "the step about {:.2g} times shorter than the waves need",
                    spectrum.loss / spectrum.norm));
  }
  constexpr Index kThinnest = 12;
  for (int axis = 0; axis < problem.mesh.dimensions; ++axis) {
    const Index cells = problem.mesh.pads[axis];
    if (cells == 0 || cells >= kThinnest) continue;
    found.push_back(
        fmt::format("grid.absorber: it is only {} cells along {}, and reflects more than 1e-4 with "
                    "fewer than {}",
                    cells, kAxisNames[axis], kThinnest));
    break;
  }
  return found;
}

}  // namespace escrk::solvers::yee
