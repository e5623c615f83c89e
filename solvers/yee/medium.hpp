// The materials of a case as the points of its grid see them.
//
// Near a surface, a tangential E sees the mean of epsilon, and a normal E the mean of 1/epsilon:
//   1/epsilon = 1/<epsilon> + (<1/epsilon> - 1/<epsilon>) n n^T.
// That leaves no error of first order (Kottke, Farjadpour and Johnson, Phys. Rev. E 77, 036611).
#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "solvers/yee/geometry.hpp"

namespace escrk::solvers::yee {

/// A number that a material has at a place.
using Property = std::function<double(const Material&, const Point&)>;

/// Evaluates formulas, so each thread needs a copy of its own.
class Medium {
 public:
  Medium(const Setup& setup, const Mesh& mesh, Smoothing smoothing);

  [[nodiscard]] const std::vector<Material>& materials() const { return materials_; }
  /// The value of a profile, if it has the same one everywhere.
  [[nodiscard]] std::optional<double> uniform(Profile Material::* profile) const;
  /// The points that can have a share of a material for which `has` holds.
  [[nodiscard]] Box reach(const std::function<bool(const Material&)>& has) const;
  /// The points near an object whose epsilon is not the medium's.
  [[nodiscard]] Box reach_of_surfaces() const;
  /// One pole for each set of like ones, which an oscillator stands for.
  [[nodiscard]] std::vector<Pole> oscillators() const;

  [[nodiscard]] double mean(const Property& property, const Cell& cell,
                            Staggering staggering) const;
  /// The diagonal element of 1/epsilon or 1/mu at a point of this component.
  [[nodiscard]] double inverse_diagonal(int component, const Cell& cell) const;
  /// The xy, xz and yz elements of 1/epsilon at a node, limited so that the energy stays positive.
  [[nodiscard]] Point off_diagonal(const Cell& node) const;
  /// Calls visit(material, place) for each material that has a share of a point.
  void for_each_share(const Cell& cell, Staggering staggering,
                      const std::function<void(const Material&, const Point&)>& visit) const;

 private:
  /// 1/<f> and <1/f> - 1/<f>, with the normal.
  struct Laminate {
    double tangential;
    double normal_excess;
    Point normal;
  };
  [[nodiscard]] Laminate laminate(Profile Material::* profile, const Cell& cell,
                                  Staggering staggering) const;

  Mesh mesh_;
  std::shared_ptr<const Geometry> geometry_;
  std::vector<Material> materials_;
};

/// The strength that a material has of an oscillator. Raman's is chi3 fraction/2.
double strength_of(const Pole& oscillator, const Material& material, const Point& place);
bool has_oscillator(const Pole& oscillator, const Material& material);

inline bool may_be_nonzero(const Profile& profile) { return profile.constant != 0.0; }

}  // namespace escrk::solvers::yee
