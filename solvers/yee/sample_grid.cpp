#include "solvers/yee/sample_grid.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace escrk::solvers::yee {
namespace {

/// The same for whole and half points, so that one rank has both.
Index anchor_at(const Mesh& mesh, double x) { return mesh.interpolation(0, x, false).first + 1; }

/// The integral, up to s, of the weight that cubic interpolation gives to a point at 0.
double cardinal_integral(double s) {
  if (s > 0) return 1 - cardinal_integral(-s);
  if (s <= -2) return 0;
  if (s <= -1) return (s + 2) * (s + 2) * ((s + 2) * (s + 2) - 2) / 24;
  return 0.5 + s * (24 + s * (6 - s * (8 + 3 * s))) / 24;
}

/// The points and weights that integrate over a range at fourth order.
Comb quadrature(const Mesh& mesh, int axis, Span range, bool is_half,
                std::vector<double>& weights) {
  constexpr double kRounding = 1e-9;
  const double from = mesh.index_of(axis, range.from, is_half);
  const double to = mesh.index_of(axis, range.to, is_half);
  const auto first = static_cast<Index>(std::floor(from + kRounding)) - 1;
  const auto last = static_cast<Index>(std::ceil(to - kRounding)) + 1;
  weights.clear();
  for (Index point = first; point <= last; ++point) {
    const auto at = static_cast<double>(point);
    weights.push_back(mesh.spacing(axis) *
                      (cardinal_integral(to - at) - cardinal_integral(from - at)));
  }
  return {first, 1, last - first + 1};
}

/// With b and c the next axes after the normal, the flux is E_b H_c - E_c H_b. The two factors of a
/// product share their points within the face.
void add_face(const Discretisation& problem, const Flux& flux, int normal, double place,
              double sense, std::vector<FluxTerm>& terms) {
  const Mesh& mesh = problem.mesh;
  for (const int turn : {1, 2}) {
    FluxTerm term{{(normal + turn) % 3}, {kHx + (normal + 3 - turn) % 3}, {{{1}, {1}, {1}}}};
    if (!problem.has(term.e.component)) continue;
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      if (axis == normal) continue;
      term.e.combs[axis] = term.h.combs[axis] =
          quadrature(mesh, axis, {flux.from[axis], flux.to[axis]}, axis == term.e.component,
                     term.weights[axis]);
    }
    term.e.combs[normal] = mesh.interpolation(normal, place, false);
    term.h.combs[normal] = mesh.interpolation(normal, place, true);
    term.e.anchor = term.h.anchor = normal == 0 ? anchor_at(mesh, place) : term.e.combs[0].first;
    term.weights[normal] = {turn == 1 ? sense : -sense};
    terms.push_back(term);
  }
}

}  // namespace

Box SampleGrid::share(const Box& own, const Mesh& mesh) const {
  const auto before = [&](Index plane) {
    if (plane == 0 || plane == mesh.points.to[0]) return plane == 0 ? 0 : combs[0].count;
    return std::min(divide_up(std::max<Index>(plane - anchor, 0), combs[0].stride), combs[0].count);
  };
  return samples().along(0, before(own.from[0]), before(own.to[0]));
}

Axis coordinates_of(const Discretisation& problem, const Selection& selection, int axis,
                    bool is_half) {
  const Quantity quantity{std::string(kAxisNames[axis]) + (is_half ? "_half" : ""),
                          problem.setup.units.si ? "m" : "1"};
  const Grid& grid = problem.mesh.grids[axis];
  if (selection.plane[axis]) return {quantity, *selection.plane[axis], grid.dx(), 0, 1, 1};
  try {
    const Box points = problem.mesh.points_of(Staggering{is_half ? 7U : 0U}, false);
    return selection.ranges[axis].axis(quantity, grid, is_half ? 0.5 : 0, points.size(axis));
  } catch (const BadSetting&) {
    throw BadSetting(selection.key + ".crop",
                     fmt::format("holds no point of {}; `plane` cuts to a plane", quantity.name));
  }
}

SampleGrid sample_grid_of(const Discretisation& problem, const Selection& selection,
                          int component) {
  const Mesh& mesh = problem.mesh;
  SampleGrid grid{component};
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    const bool is_half = staggering_of(component).is_half(axis);
    const Axis points = coordinates_of(problem, selection, axis, is_half);
    grid.combs[axis] =
        selection.plane[axis]
            ? mesh.interpolation(axis, *selection.plane[axis], is_half)
            : Comb{mesh.pads[axis] + static_cast<Index>(points.first), points.stride, points.size};
  }
  grid.anchor = selection.plane[0] ? anchor_at(mesh, *selection.plane[0]) : grid.combs[0].first;
  return grid;
}

SampleGrid sample_grid_at(const Discretisation& problem, const Point& place, int component) {
  return sample_grid_of(problem, {.plane = {place[0], place[1], place[2]}}, component);
}

std::vector<int> components_of(const Discretisation& problem, const Selection& selection) {
  for (const int component : selection.components) {
    if (problem.has(component)) continue;
    throw BadSetting(
        selection.key + ".components",
        fmt::format("{} stays zero in this case, since nothing excites its polarisation",
                    kComponentNames[component]));
  }
  return selection.components.empty() ? problem.components : selection.components;
}

std::vector<FluxTerm> terms_of(const Discretisation& problem, const Flux& flux) {
  std::vector<FluxTerm> terms;
  for (int axis = 0; axis < problem.mesh.dimensions; ++axis) {
    if (flux.from[axis] != flux.to[axis]) continue;
    add_face(problem, flux, axis, flux.from[axis], 1, terms);
    return terms;
  }
  for (int axis = 0; axis < problem.mesh.dimensions; ++axis) {
    add_face(problem, flux, axis, flux.from[axis], -1, terms);
    add_face(problem, flux, axis, flux.to[axis], 1, terms);
  }
  return terms;
}

std::vector<Spectral> spectral_grids(const Discretisation& problem) {
  std::vector<Spectral> all;
  for (const Transform& transform : problem.setup.transforms) {
    for (const int component : components_of(problem, transform.selection))
      all.push_back(
          {sample_grid_of(problem, transform.selection, component), &transform.frequencies});
  }
  for (const Flux& flux : problem.setup.fluxes) {
    for (const FluxTerm& term : terms_of(problem, flux))
      all.insert(all.end(), {{term.e, &flux.frequencies}, {term.h, &flux.frequencies}});
  }
  return all;
}

}  // namespace escrk::solvers::yee
