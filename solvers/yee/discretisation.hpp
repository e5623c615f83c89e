// A case on its grid: what is stored where, before any memory is taken.
//
// The state is scaled so that the equations have no constants: with h = sqrt(mu_ref) Z0 H, lengths
// in units of dx, and time in units of sqrt(mu_ref) dx/c,
//   (D/eps0)' = curl h,   (mu/mu_ref) h' = -curl E.
#pragma once

#include <array>
#include <numbers>
#include <utility>
#include <vector>

#include "solvers/yee/currents.hpp"
#include "solvers/yee/medium.hpp"
#include "solvers/yee/stage_chain.hpp"

namespace escrk::solvers::yee {

/// Some channels of the state, on the box where they can be other than zero. The last channel of
/// any but the fields is a tally of energy.
struct Region {
  enum class Kind : std::uint8_t { fields, absorber, conductor, oscillator, current };

  Kind kind;
  int index;  ///< of the oscillator or current; or 2 axis + side of the absorber
  Box support;
  std::vector<Staggering> channels;
  Index ghosts = 0;
  Box box;  ///< where it is stepped: the support, and what its images need

  [[nodiscard]] int tally() const { return static_cast<int>(channels.size()) - 1; }
};

/// Where a correction from the nodes reaches E, and the nodes that it then needs.
struct NodalBoxes {
  Box edges;
  Box nodes;
};

/// One of the two terms of a component's curl.
struct Difference {
  int of;  ///< a component
  int axis;
  double sign;
};

class Discretisation {
 public:
  Discretisation(Setup setup, const Context& context);

  [[nodiscard]] int channel_of(int component) const;
  [[nodiscard]] bool has(int component) const {
    return channel_of(component) < std::ssize(components);
  }
  [[nodiscard]] const std::vector<Difference>& curl_of(int component) const {
    return curls_[component];
  }
  /// The components whose curl has a difference along an axis, and so a channel in its absorbers.
  [[nodiscard]] const std::vector<std::pair<int, Difference>>& stretched_along(int axis) const {
    return stretched_[axis];
  }

  [[nodiscard]] int radius() const { return setup.order / 2; }
  [[nodiscard]] bool is_nonlinear() const { return !nonlinear.is_empty(); }
  [[nodiscard]] bool is_raman(const Region& region) const {
    return region.kind == Region::Kind::oscillator &&
           oscillators[region.index].response == maxwell::Response::raman;
  }
  /// What this rank stores of a box.
  [[nodiscard]] Box stored(const Box& box) const {
    return box & own.grown(mesh.dimensions, ghosts, ghosts);
  }

  /// An angular frequency in the units of the state.
  [[nodiscard]] double angular(double frequency) const {
    return 2 * std::numbers::pi * frequency * time_unit;
  }
  /// The user's E or H for a value of 1 in the state.
  [[nodiscard]] double field_unit(int component) const {
    return is_electric(component) ? 1 : 1 / (setup.units.impedance() * std::sqrt(mu_ref));
  }
  [[nodiscard]] double energy_unit() const { return setup.units.eps0() * mesh.cell_volume(); }

  const Setup setup;
  const Context& context;
  const Mesh mesh;
  const std::vector<Current> currents;
  const std::vector<int> components;  ///< that are stepped, E's first
  const std::vector<int> electric;
  const Medium medium;
  const std::vector<Pole> oscillators;
  const StageChain plan;
  const double mu_ref;
  const double time_unit;

  Box nonlinear;                 ///< where a material can be
  bool has_general_law = false;  ///< for chi2, Raman's term or dispersive surfaces
  /// Whether E at a point depends on D around it. The state then has D in place of E.
  bool steps_displacement = false;
  NodalBoxes nodal_law;
  NodalBoxes anisotropy;

  Index stage_reach = 0;  ///< how many points away a stage looks
  /// Whether a tile goes through all stages of a step before the next tile begins.
  bool fuses_stages = false;
  Index ghosts = 0;
  Box own;                      ///< this rank's planes
  std::vector<Region> regions;  ///< the fields first

 private:
  void find_curls();
  void choose_law();
  void share_out();
  void find_regions();
  [[nodiscard]] NodalBoxes nodal_boxes(const Box& support) const;

  std::array<std::vector<Difference>, 6> curls_;
  std::array<std::vector<std::pair<int, Difference>>, 3> stretched_;
};

}  // namespace escrk::solvers::yee
