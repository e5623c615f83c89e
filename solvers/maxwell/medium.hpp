// Layers and their background, as coefficients on the lattice.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "solvers/maxwell/mesh.hpp"
#include "solvers/survey.hpp"

namespace escrk::solvers::maxwell {

/// Coefficients of consecutive cells. mu is at half nodes, the rest at nodes.
struct MediumSamples {
  std::vector<double> epsilon;
  std::vector<double> mu;
  std::vector<double> chi3;  ///< without Raman's share
  std::vector<double> chi2;
  std::vector<Pole> poles;  ///< [cell][slot]; an empty slot has no frequency
  int slots = 0;
};

/// The coefficients of one cell, or at one point.
struct Coefficients {
  double epsilon = 0;
  double mu = 0;
  double chi3 = 0;
  double chi2 = 0;
  std::vector<Pole> poles;
};

/// The most poles of each kind in any one cell.
struct PoleCounts {
  std::array<int, 3> by_response{};

  void make_room_for(const std::vector<Pole>& cell);
  [[nodiscard]] int total() const { return by_response[0] + by_response[1] + by_response[2]; }
  [[nodiscard]] kernels::maxwell::PoleOrder order() const {
    return {by_response[0], by_response[0] + by_response[1]};
  }
};

/// E and H are tangential to an interface, and so continuous. Averaging the coefficients over the
/// cell around each point then keeps second order wherever an interface falls. A jump in a
/// formula or a table is an interface like a layer's. Between interfaces a cell takes the value at
/// its point, which keeps the stencil's order, or its mean where the profile is too fine for that.
class Medium {
 public:
  using Property = Profile Material::*;

  Medium(const Setup& setup, const Mesh& mesh, int threads);

  /// The property's value, if it is one constant everywhere. chi3 is without Raman's share.
  [[nodiscard]] std::optional<double> uniform(Property property) const;
  [[nodiscard]] bool is_uniform() const {
    return zones_.size() == 1 && uniform(&Material::epsilon) && uniform(&Material::mu) &&
           uniform(&Material::chi3) && uniform(&Material::conductivity) && !has_chi2();
  }
  [[nodiscard]] bool has_chi2() const { return uniform(&Material::chi2) != 0.0; }
  [[nodiscard]] bool has(Response response) const {
    return pole_counts_.by_response[static_cast<int>(response)] > 0;
  }
  [[nodiscard]] bool is_nonlinear() const {
    return uniform(&Material::chi3) != 0.0 || has_chi2() || has(Response::raman);
  }
  [[nodiscard]] bool has_starts() const;
  /// About the largest static refractive index over the least, metals left out.
  [[nodiscard]] double index_contrast() const;
  [[nodiscard]] bool may_defocus() const;
  [[nodiscard]] bool has_damping() const;
  [[nodiscard]] const PoleCounts& pole_counts() const { return pole_counts_; }
  [[nodiscard]] int pole_slots() const { return pole_counts_.total(); }
  /// About formulas whose jumps and thin features could not all be found.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// Any range of cells: those beyond the lattice are images of its own.
  [[nodiscard]] MediumSamples sample(Index first, Index count) const;

  /// At a position on the lattice, without averaging. On a face it is that of the right side.
  [[nodiscard]] Coefficients at(double position) const;
  /// The P/strength, or Raman's Q, of a pole in the cell at a position, and its rate, at t = 0.
  [[nodiscard]] std::array<double, 2> start_of(const Pole& pole, double position) const;
  /// Whether a profile is too fine for point values in the cell around a position.
  [[nodiscard]] bool is_thin_at(double position) const;
  /// The positions of the interfaces, ascending.
  [[nodiscard]] std::vector<double> faces() const;
  /// The cells from `cell` up to the result are all alike, and far from any face. The result is
  /// `cell` itself where that is in doubt.
  [[nodiscard]] Index level_until(Index cell) const;
  /// How many of the cells before `cell` are nonlinear and have no dispersion.
  [[nodiscard]] double bare_kerr_cells(Index cell) const;

 private:
  static constexpr std::array kProperties{&Material::epsilon, &Material::mu, &Material::chi3,
                                          &Material::chi2, &Material::conductivity};
  using Surveys = std::array<Survey, kProperties.size()>;

  /// One material between two interfaces, over [from, to) in lattice positions. Its formulas hold
  /// for x in [low, high].
  struct Zone {
    double from;
    double to;
    const Material* material;
    double low;
    double high;
    double x_shift = 0;  ///< for the periodic image left of node 0
    int surveys = 0;     ///< its place in `surveys_`
  };

  /// The zone at a position, and the x at which its formulas are to be taken.
  [[nodiscard]] std::pair<const Zone&, double> locate(double position) const;
  void paint(const Setup& setup);
  void split_at_faces();
  [[nodiscard]] Surveys survey_zone(const Zone& zone);
  [[nodiscard]] bool has_seam() const;
  void close_ends();
  static Pole conduction_pole(const Units& units, double dx);
  /// With the strengths that go with these values of chi3 and of the conductivity.
  [[nodiscard]] std::vector<Pole> poles_of(const Material& material, double chi3,
                                           double conductivity) const;
  void count_pole_slots();
  void add_cells(Index first, Index count, MediumSamples& samples, Index at) const;
  void add_property(const Zone& zone, std::size_t property, Index first, Index count,
                    double* sums) const;

  Mesh mesh_;
  int threads_;
  std::vector<Zone> zones_;
  std::vector<Surveys> surveys_{1};  ///< the first is empty, for all that have nothing thin
  std::vector<std::string> warnings_;
  PoleCounts pole_counts_;
  Pole conduction_;  ///< of unit conductivity
};

}  // namespace escrk::solvers::maxwell
