// Which objects share the neighbourhood of a point.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "solvers/yee/mesh.hpp"
#include "solvers/yee/mixture.hpp"

namespace escrk::solvers::yee {

/// The weight with which a point sees its surroundings.
enum class Smoothing : std::uint8_t {
  cell,  ///< even over one cell, which is best for a field that is tangential to every surface
  hat,   ///< falling linearly to the next points, which resolves a jump in the normal field
};

class Geometry {
 public:
  Geometry(const Setup& setup, const Mesh& mesh, Smoothing smoothing);

  /// Changes continuously as a surface moves. Each object's fractions add up to its volume, to
  /// second order in the cell.
  void find(const Cell& cell, Staggering staggering, Mixture& mixture) const;
  /// The points, whole or half, that can have a share of a material.
  [[nodiscard]] Box reach_of(int material) const { return reaches_[material]; }

 private:
  /// An object, or an image of one beyond an end of the domain.
  struct Body {
    Box reach;
    Shape shape;
    int material;
  };

  void add(Shape shape, int material, int axis);
  void add_images_of_round(const Shape& shape, int material, int axis);
  [[nodiscard]] Box reach_of(const Shape& shape) const;
  [[nodiscard]] Box bins_of(const Box& points) const;
  void fill_bins();

  Mesh mesh_;
  Smoothing smoothing_;
  Point spacings_{};
  std::vector<Body> bodies_;
  std::vector<Box> reaches_;
  int bin_bits_ = 2;  ///< a bin has 2^bits points along each axis
  Cell bin_counts_{};
  std::vector<Index> bin_starts_;  ///< in `binned_`
  std::vector<int> binned_;        ///< the bodies near each bin, the latest first
};

}  // namespace escrk::solvers::yee
