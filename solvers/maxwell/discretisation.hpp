// A Maxwell problem on its lattice, and the scaled variables that kernels step in.
#pragma once

#include <numbers>

#include "solvers/maxwell/medium.hpp"

namespace escrk::solvers::maxwell {

struct Discretisation {
  Discretisation(Setup problem, const Context& context)
      : setup(std::move(problem)),
        context(context),
        mesh(setup),
        medium(setup, mesh, context.device.threads()),
        share(mesh.share(context.ranks.rank(), context.ranks.size())),
        reference_mu(medium.uniform(&Material::mu).value_or(setup.medium.mu.constant.value_or(1))),
        impedance(setup.units.impedance() * std::sqrt(reference_mu)),
        stencil_scale(setup.order == 4 ? 24 : 1),
        time_unit(stencil_scale * mesh.grid.dx() * std::sqrt(reference_mu) / setup.units.c) {}
  Discretisation(const Discretisation&) = delete;
  Discretisation& operator=(const Discretisation&) = delete;

  /// The absorber's peak loss rate at the given end.
  [[nodiscard]] double peak_loss(bool right) const {
    if (mesh.pad == 0) return 0;
    const MediumSamples edge = medium.sample(right ? mesh.lattice.cells - 1 : 0, 1);
    return kAbsorberPeak * setup.units.c / mesh.grid.dx() / std::sqrt(edge.epsilon[0] * edge.mu[0]);
  }

  /// Calls use(i, value) for nodes first + i, or with `shift` 0.5 half nodes. It skips absorbers,
  /// which start empty.
  template <class Use>
  void sample_initial(const Profile& profile, Index first, Index count, double shift,
                      Use use) const {
    const Index end = mesh.pad + mesh.grid.cells + (mesh.pad > 0 && shift == 0 ? 1 : 0);
    const Index low = std::max(first, mesh.pad);
    sample(
        profile, std::max<Index>(std::min(first + count, end) - low, 0), context.device.threads(),
        [&](Index i) { return mesh.x(static_cast<double>(low + i) + shift); },
        [&](Index i, double value) { use(low + i - first, value); });
  }

  static double angular(double frequency) { return 2 * std::numbers::pi * frequency; }

  Setup setup;
  const Context& context;
  Mesh mesh;
  Medium medium;  ///< refers to the materials in `setup`
  Share share;

  double reference_mu;
  double impedance;      ///< h = impedance H
  double stencil_scale;  ///< the kernels' differences are this many times dx d/dx
  double time_unit;
};

std::unique_ptr<Simulation> make_simulation(const Discretisation& problem, double dt);

inline constexpr const char* kDefocusingFailure =
    "1 + 3 chi3 E^2/epsilon has reached zero, where the equations lose their meaning; lower the "
    "field or the size of the negative chi3";

}  // namespace escrk::solvers::maxwell
