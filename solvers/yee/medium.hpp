// The materials of a case as the points of its grid see them.
//
// Near a surface, a tangential E sees the mean of epsilon, and a normal E the mean of 1/epsilon:
//   1/epsilon = 1/<epsilon> + (<1/epsilon> - 1/<epsilon>) n n^T.
// That leaves no error of first order (Kottke, Farjadpour and Johnson, Phys. Rev. E 77, 036611).
// Dispersive materials are averaged so at the frequency of the light (laminate.hpp).
#pragma once

#include <complex>
#include <functional>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "solvers/yee/geometry.hpp"
#include "solvers/yee/laminate.hpp"
#include "solvers/yee/material_terms.hpp"
#include "solvers/yee/texture.hpp"

namespace escrk::solvers::yee {

/// A number that a material has at a place.
using Property = std::function<double(const Material&, const Point&)>;

/// Evaluates formulas, so each thread needs a copy of its own. Copies are cheap.
class Medium {
 public:
  /// A material at a place. Its profiles give the means that the place sees of them.
  struct Constituent {
    const Material& material;
    const Point& place;
    Texture::Means epsilon;
    Texture::Means mu;
  };

  Medium(const Setup& setup, const Mesh& mesh, Smoothing smoothing);

  /// As the case gives them. All copies share these, so evaluate only copies of their formulas.
  [[nodiscard]] const std::vector<Material>& materials() const;
  /// That of the sources, at which surfaces are averaged. It is 0 if they have none.
  [[nodiscard]] double frequency() const;
  /// Whether dispersion changes the mean of epsilon at some surface that E crosses.
  [[nodiscard]] bool has_dispersive_surfaces() const;
  [[nodiscard]] bool is_metal(int material) const;
  /// The value of a profile, if it has the same one everywhere.
  [[nodiscard]] std::optional<double> uniform(Profile Material::* profile) const;
  /// The points that can have a share of a material for which `has` holds.
  [[nodiscard]] Box reach(const std::function<bool(const Material&)>& has) const;
  /// The nodes at which 1/epsilon can have elements off its diagonal.
  [[nodiscard]] Box reach_of_surfaces() const;
  /// One pole for each set of like ones, which an oscillator stands for.
  [[nodiscard]] std::vector<Pole> oscillators() const;

  [[nodiscard]] double mean(const Property& property, const Cell& cell,
                            Staggering staggering) const;
  /// What a point of a component of E sees of a term that adds to epsilon: a pole's strength, or a
  /// conductivity. Over the point's epsilon, it is at most the largest that a material there has.
  [[nodiscard]] double added(const Property& term, int component, const Cell& cell) const;
  /// What a node sees of a term that is proportional to `chi`, which is chi2 or chi3.
  [[nodiscard]] double nonlinear(const Property& term, Profile Material::* chi,
                                 const Cell& node) const;
  /// The factor, up to 1, by which a node's nonlinear law takes the component along this axis.
  [[nodiscard]] double field_scale(int axis, const Cell& node) const;
  /// The root of an oscillator's strength at a point of a component, or for Raman's at a node.
  [[nodiscard]] double weight_of(const Pole& oscillator, int component, const Cell& cell) const;
  /// The diagonal element of 1/epsilon or 1/mu at a point of this component.
  [[nodiscard]] double inverse_diagonal(int component, const Cell& cell) const;
  /// The xy, xz and yz elements of 1/epsilon at a node, limited so that the energy stays positive.
  [[nodiscard]] Point off_diagonal(const Cell& node) const;
  /// Visits each material that has a share of a point.
  void for_each_share(const Cell& cell, Staggering staggering,
                      const std::function<void(const Constituent&)>& visit) const;

 private:
  /// A material with formulas or data.
  struct Textured {
    Material material;
    std::optional<Texture> epsilon;
    std::optional<Texture> mu;
  };
  /// What all copies have in common.
  struct Shared {
    Mesh mesh;
    Smoothing smoothing;
    int order;
    Geometry geometry;
    maxwell::Units units;
    double frequency;
    std::vector<Material> materials;
    std::vector<bool> is_metal;
    std::vector<std::unique_ptr<Textured>> textured;  ///< null where all is constant
    bool has_textures = false;
    bool has_metals = false;
    bool has_dispersive_surfaces = false;
    Box surfaces;
  };
  /// 1/<f> + normal_excess n n^T.
  struct Inverse {
    double tangential;
    double normal_excess;
    Projector projector;
  };

  /// What a node interpolates along an axis.
  struct Crossing {
    double across;  ///< the largest share of a normal that its points have
    double stored;  ///< of the state, where the whole D is 1
  };

  /// It sets `mixture_`, and `place_` if any material needs it. The rest are about that point.
  void locate(const Cell& cell, Staggering staggering) const;
  /// Returns the share of the normal that lies along the component, if it is one of E.
  double locate(int component, const Cell& cell) const;
  [[nodiscard]] bool mixes_with_metal() const;
  [[nodiscard]] Projector projector() const;
  [[nodiscard]] Projector outside_absorbers(Projector projector) const;
  [[nodiscard]] Inverse inverse_of(bool is_epsilon) const;
  /// Sets `laminae_`, and returns 1/epsilon at the light's frequency; or nothing, if plain means
  /// serve.
  std::optional<std::complex<double>> weigh_shares(double across) const;
  [[nodiscard]] double weighted_epsilon() const;
  [[nodiscard]] Crossing crossing_at(int axis, const Cell& node) const;

  [[nodiscard]] const Textured* textured(int material) const;
  [[nodiscard]] const Material& seen(int material) const;
  [[nodiscard]] Texture::Means means_of(int material, bool is_epsilon) const;
  [[nodiscard]] std::complex<double> epsilon_for_light(int material) const;

  std::shared_ptr<const Shared> shared_;
  mutable std::unordered_map<int, Textured> textured_;  ///< those that this copy has used
  mutable Mixture mixture_;
  mutable Cell cell_{};
  mutable Staggering staggering_{};
  mutable Point place_{};
  mutable std::vector<Lamina> laminae_;  ///< one for each share
};

}  // namespace escrk::solvers::yee
