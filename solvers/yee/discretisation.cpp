#include "solvers/yee/discretisation.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "kernels/yee/images.hpp"

namespace escrk::solvers::yee {
namespace {

/// In two dimensions Ez, Hx and Hy make one polarisation, and the other components the other.
bool goes_with_ez(int component) { return is_electric(component) == (axis_of(component) == 2); }

std::vector<int> stepped_components(const Setup& setup, const std::vector<Current>& currents) {
  std::array<bool, 2> is_excited{setup.dimensions == 3, setup.dimensions == 3};
  for (int component = 0; component < 6; ++component)
    is_excited[goes_with_ez(component)] |= setup.initial[component].has_value();
  for (const Current& current : currents) is_excited[goes_with_ez(current.component)] = true;
  const auto starts_polarised = [](const Material& material) {
    return std::ranges::any_of(material.starts, [](const maxwell::PoleStart& start) {
      return start.pole.response != maxwell::Response::raman;
    });
  };
  is_excited[1] |= !is_excited[0] || starts_polarised(setup.medium) ||
                   std::ranges::any_of(setup.objects, starts_polarised, &Object::material);
  std::vector<int> components;
  for (int component = 0; component < 6; ++component) {
    if (is_excited[goes_with_ez(component)]) components.push_back(component);
  }
  return components;
}

}  // namespace

Discretisation::Discretisation(Setup given, const Context& context)
    : setup(std::move(given)),
      context(context),
      mesh(setup),
      currents(currents_of(setup)),
      components(stepped_components(setup, currents)),
      electric(components.begin(), std::ranges::find_if_not(components, is_electric)),
      medium(setup, mesh, electric.size() == 1 ? Smoothing::cell : Smoothing::hat),
      oscillators(medium.oscillators()),
      plan(context.method.tableau),
      mu_ref(medium.uniform(&Material::mu).value_or(1)),
      time_unit(std::sqrt(mu_ref) * mesh.spacing(0) / setup.units.c) {
  find_curls();
  choose_law();
  share_out();
  find_regions();
}

int Discretisation::channel_of(int component) const {
  return static_cast<int>(std::ranges::find(components, component) - components.begin());
}

void Discretisation::find_curls() {
  for (const int component : components) {
    const int next = (component + 1) % 3;
    const int last = (component + 2) % 3;
    const int other = is_electric(component) ? kHx : 0;
    const double sign = is_electric(component) ? 1 : -1;
    for (const Difference difference :
         {Difference{other + last, next, sign}, {other + next, last, -sign}}) {
      if (difference.axis >= mesh.dimensions) continue;
      curls_[component].push_back(difference);
      stretched_[difference.axis].emplace_back(component, difference);
    }
  }
}

void Discretisation::choose_law() {
  nonlinear = medium.reach([](const Material& material) {
    return may_be_nonzero(material.chi3) || may_be_nonzero(material.chi2);
  });
  has_general_law = medium.uniform(&Material::chi2) != 0.0 ||
                    (is_nonlinear() && medium.has_dispersive_surfaces()) ||
                    std::ranges::count(oscillators, maxwell::Response::raman, &Pole::response) > 0;
  const bool is_vector = electric.size() > 1;
  const bool has_nodal_law = has_general_law || (is_vector && is_nonlinear());
  if (has_nodal_law) nodal_law.edges = nonlinear;
  if (is_vector) anisotropy.edges = medium.reach_of_surfaces();
  steps_displacement = has_nodal_law || !anisotropy.edges.is_empty();
  stage_reach = steps_displacement ? 2 * radius() - 1 : radius();
}

/// A tile that fuses a step repeats its neighbours' work in a halo. That pays only where the whole
/// state does not fit in a cache, but a few planes of all the stages do: on a large plane.
void Discretisation::share_out() {
  const Index ranks = context.ranks.size();
  const Index planes = mesh.lattices[0].cells;
  const Index halo = stage_reach * plan.count();
  constexpr Index kCachedCells = 1 << 17;
  constexpr Index kShortestRow = 256;
  const Index row = mesh.lattices[1].cells;
  fuses_stages = !setup.is_staged && mesh.dimensions == 2 && halo <= kernels::yee::kMostGhosts &&
                 planes / ranks >= 2 * halo && row >= kShortestRow &&
                 planes / ranks * row > kCachedCells;

  constexpr Index kInterpolationReach = 2;
  const auto is_cut = [](const Selection& selection) {
    return std::ranges::any_of(selection.plane, &std::optional<double>::has_value);
  };
  const bool interpolates = !setup.probes.empty() || !setup.fluxes.empty() ||
                            is_cut(setup.snapshots) ||
                            std::ranges::any_of(setup.transforms, is_cut, &Transform::selection);
  constexpr Index kShockTestReach = 3;
  ghosts = std::max({fuses_stages ? halo : stage_reach,
                     is_nonlinear() ? kShockTestReach : kInterpolationReach,
                     interpolates && steps_displacement ? kInterpolationReach + stage_reach : 0});
  if (ranks > 1 && planes / ranks <= ghosts) {
    throw BadSetting("grid.cells",
                     fmt::format("too few along x to feed {} ranks: each needs at least {} planes",
                                 ranks, ghosts + 1));
  }
  own = mesh.slab(context.ranks.rank(), ranks);
}

/// A pass may round its rows out, so the edges are aligned already: the nodes then cover them.
NodalBoxes Discretisation::nodal_boxes(const Box& support) const {
  if (support.is_empty()) return {};
  const auto around = [&](const Box& box) {
    return mesh.with_images(mesh.folded(box.grown(mesh.dimensions, radius(), radius())), ghosts);
  };
  const Box edges =
      around(support).aligned(mesh.dimensions - 1, kernels::yee::kRowAlignment<float>);
  return {edges, around(edges & mesh.points)};
}

void Discretisation::find_regions() {
  nodal_law = nodal_boxes(nodal_law.edges);
  anisotropy = nodal_boxes(anisotropy.edges);

  const auto add = [&](Region::Kind kind, int index, const Box& support,
                       std::vector<Staggering> channels) {
    Region region{kind, index, support, std::move(channels)};
    if (kind != Region::Kind::fields) region.channels.push_back(kNodes);
    if (kind == Region::Kind::fields || fuses_stages || is_raman(region)) region.ghosts = ghosts;
    // What a pass spoils by rounding a row out beyond the grid must be filled in as a ghost.
    const Box rounded = support.aligned(mesh.dimensions - 1, kernels::yee::kRowAlignment<float>);
    region.box = region.ghosts > 0 ? mesh.with_images(rounded & mesh.points, ghosts) : support;
    regions.push_back(std::move(region));
  };
  std::vector<Staggering> channels;
  std::ranges::transform(components, std::back_inserter(channels), staggering_of);
  add(Region::Kind::fields, 0, mesh.points, channels);

  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    if (mesh.pads[axis] == 0) continue;
    channels.clear();
    for (const auto& stretched : stretched_along(axis))
      channels.push_back(staggering_of(stretched.first));
    const Index high = mesh.lattices[axis].cells - mesh.pads[axis];
    add(Region::Kind::absorber, 2 * axis, mesh.points.along(axis, 0, mesh.pads[axis]), channels);
    add(Region::Kind::absorber, 2 * axis + 1, mesh.points.along(axis, high, mesh.points.to[axis]),
        channels);
  }

  const Box conductors =
      medium.reach([](const Material& material) { return may_be_nonzero(material.conductivity); });
  if (!conductors.is_empty()) add(Region::Kind::conductor, 0, conductors, {});

  for (int i = 0; i < std::ssize(oscillators); ++i) {
    const Pole& pole = oscillators[i];
    channels.clear();
    for (const int component : electric)
      channels.insert(channels.end(), pole.response == maxwell::Response::relaxation ? 1 : 2,
                      staggering_of(component));
    if (pole.response == maxwell::Response::raman) channels = {kNodes, kNodes};
    add(Region::Kind::oscillator, i,
        medium.reach([&](const Material& material) { return has_oscillator(pole, material); }),
        channels);
  }
  for (int i = 0; i < std::ssize(currents); ++i)
    add(Region::Kind::current, i, currents[i].support, {});
}

}  // namespace escrk::solvers::yee
