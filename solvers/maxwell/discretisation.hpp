// A Maxwell problem on its lattice, and the scaled variables that kernels step in.
#pragma once

#include <numbers>

#include "solvers/maxwell/interfaces.hpp"

namespace escrk::solvers::maxwell {

struct Discretisation {
  Discretisation(Setup problem, const Context& context);
  Discretisation(const Discretisation&) = delete;
  Discretisation& operator=(const Discretisation&) = delete;

  /// The absorber's peak loss rate at the given end, once a moving window has come `origin` cells.
  [[nodiscard]] double peak_loss(bool right, Index origin = 0) const;
  [[nodiscard]] bool is_stretched() const {
    return setup.absorbers.is_stretched[0] || setup.absorbers.is_stretched[1];
  }
  /// The medium as kernels see it, with its interfaces corrected, its poles in their order, and x
  /// stretched in the absorbers.
  [[nodiscard]] MediumSamples coefficients(Index first, Index count, Index origin = 0) const;
  [[nodiscard]] std::optional<double> uniform(Medium::Property property) const;
  [[nodiscard]] bool is_uniform() const { return medium.is_uniform() && !is_stretched(); }

  /// Whether a moving window's lattice looks the same at every origin from one to the other: a
  /// level medium, without a source, a probe or a flux.
  [[nodiscard]] bool is_featureless(Index from, Index to) const;

  [[nodiscard]] bool keeps_balance() const { return context.scheme != Scheme::version_1; }
  [[nodiscard]] bool has_heat() const { return keeps_balance() && medium.has_damping(); }
  /// From a sheet's current to that of the kernels.
  [[nodiscard]] double tap_scale(const Source& source) const {
    return stencil.scale() * (source.is_magnetic ? 1 : impedance);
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
  Tableau tableau;
  kernels::maxwell::Stencil stencil;
  Mesh mesh;      ///< at t = 0
  Medium medium;  ///< on mesh.track(). It refers to the materials in `setup`
  Interfaces interfaces;
  Share share;

  double reference_mu;
  double impedance;  ///< h = impedance H
  double time_unit;
};

std::unique_ptr<Simulation> make_simulation(const Discretisation& problem, double dt);

inline constexpr const char* kQuadraticFailure =
    "epsilon + 2 chi2 E + 3 chi3 E^2 has reached zero, where the equations lose their meaning; "
    "lower the "
    "field or chi2. If the true field is weaker, shorten the step: chi2 speeds up half of a wave";
inline constexpr const char* kDefocusingFailure =
    "1 + 3 chi3 E^2/epsilon has reached zero, where the equations lose their meaning; lower the "
    "field or the size of the negative chi3. If the true field is weaker, shorten the step: a "
    "negative chi3 speeds waves up";

}  // namespace escrk::solvers::maxwell
