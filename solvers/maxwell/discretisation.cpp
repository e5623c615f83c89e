#include "solvers/maxwell/discretisation.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

namespace escrk::solvers::maxwell {
namespace {

/// Kernels step in place, which takes at least two stages.
Tableau with_two_stages(const Tableau& tableau) {
  return tableau.stages() == 1 ? Tableau{{{}, {0}}, {tableau.b[0], 0}} : tableau;
}

void order_poles(kernels::maxwell::PoleOrder order, MediumSamples& cells) {
  std::vector<Pole> ordered(cells.poles.size());
  for (Index cell = 0; cell < std::ssize(ordered); cell += cells.slots) {
    std::array next{0, order.first_relaxation, order.first_raman};
    for (const Pole& pole : std::span(cells.poles).subspan(cell, cells.slots)) {
      if (pole.frequency != 0) ordered[cell + next[static_cast<int>(pole.response)]++] = pole;
    }
  }
  cells.poles = std::move(ordered);
}

/// Cells of a lattice that starts at `origin` of the track. Those beyond its walls are images.
MediumSamples sample_window(const Interfaces& track, kernels::maxwell::Lattice lattice,
                            Index origin, Index first, Index count) {
  Index low = lattice.cells;
  Index high = 0;
  for (Index cell = first; cell < first + count; ++cell) {
    for (const Index image : {lattice.node_image(cell).cell, lattice.half_image(cell).cell}) {
      low = std::min(low, image);
      high = std::max(high, image + 1);
    }
  }
  const MediumSamples inside = track.sample(origin + low, high - low);
  const std::vector<double> zeros(count);
  const int slots = inside.slots;
  MediumSamples cells{zeros, zeros, zeros, zeros, std::vector<Pole>(count * slots), slots};
  for (Index i = 0; i < count; ++i) {
    const auto [node, sign] = lattice.node_image(first + i);
    cells.epsilon[i] = inside.epsilon[node - low];
    cells.mu[i] = inside.mu[lattice.half_image(first + i).cell - low];
    cells.chi3[i] = inside.chi3[node - low];
    cells.chi2[i] = sign * inside.chi2[node - low];
    std::copy_n(inside.poles.begin() + (node - low) * slots, slots,
                cells.poles.begin() + i * slots);
  }
  return cells;
}

}  // namespace

Discretisation::Discretisation(Setup problem, const Context& context)
    : setup(std::move(problem)),
      context(context),
      tableau(with_two_stages(context.method.tableau)),
      stencil{setup.order},
      mesh(setup),
      medium(setup, mesh.track(), context.device.threads()),
      interfaces(setup.corrects_interfaces ? Interfaces(medium, mesh.track(), stencil)
                                           : Interfaces(medium, mesh.track())),
      share(mesh.share(context.ranks.rank(), context.ranks.size())),
      reference_mu(medium.uniform(&Material::mu).value_or(setup.medium.mu.constant.value_or(1))),
      impedance(setup.units.impedance() * std::sqrt(reference_mu)),
      time_unit(stencil.scale() * mesh.grid.dx() * std::sqrt(reference_mu) / setup.units.c) {}

double Discretisation::peak_loss(bool right, Index origin) const {
  if (mesh.pad == 0) return 0;
  const MediumSamples edge = medium.sample(origin + (right ? mesh.lattice.cells - 1 : 0), 1);
  return absorber_peak_loss(mesh.pad) * setup.units.c / mesh.grid.dx() /
         std::sqrt(edge.epsilon[0] * edge.mu[0]);
}

std::optional<double> Discretisation::uniform(Medium::Property property) const {
  const std::optional<double> value = medium.uniform(property);
  return (is_stretched() || property == &Material::chi2) && value != 0.0 ? std::nullopt : value;
}

bool Discretisation::is_featureless(Index from, Index to) const {
  const Index end = to + mesh.lattice.cells;
  const auto is_met = [&](const auto& thing) {
    const double position = mesh.position(thing.x);
    return position >= static_cast<double>(from) && position <= static_cast<double>(end);
  };
  return medium.level_until(from) >= end && std::ranges::none_of(setup.sources, is_met) &&
         std::ranges::none_of(setup.probes, is_met) && std::ranges::none_of(setup.fluxes, is_met);
}

/// Stretching x by a factor is the same as multiplying D and B by it.
MediumSamples Discretisation::coefficients(Index first, Index count, Index origin) const {
  MediumSamples cells = mesh.moves ? sample_window(interfaces, mesh.lattice, origin, first, count)
                                   : interfaces.sample(first, count);
  if (medium.has(Response::relaxation) || medium.has(Response::raman))
    order_poles(interfaces.pole_counts().order(), cells);
  if (!is_stretched()) return cells;
  const auto stretch = [&](Index half_cells) {
    const auto [depth, is_right] =
        kernels::maxwell::absorber_depth(half_cells, mesh.pad, mesh.lattice.cells);
    return depth > 0 && setup.absorbers.is_stretched[is_right ? 1 : 0]
               ? absorber_stretch(static_cast<double>(depth) / static_cast<double>(2 * mesh.pad))
               : 1;
  };
  for (Index i = 0; i < count; ++i) {
    const double at_node = stretch(2 * (first + i));
    cells.epsilon[i] *= at_node;
    cells.chi3[i] *= at_node;
    cells.chi2[i] *= at_node;
    for (int slot = 0; slot < cells.slots; ++slot)
      cells.poles[i * cells.slots + slot].strength *= at_node;
    cells.mu[i] *= stretch(2 * (first + i) + 1);
  }
  return cells;
}

}  // namespace escrk::solvers::maxwell
