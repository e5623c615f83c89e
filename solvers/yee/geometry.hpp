// Which objects share the neighbourhood of a point.
#pragma once

#include <array>
#include <vector>

#include "solvers/yee/mesh.hpp"

namespace escrk::solvers::yee {

/// The weight with which a point sees its surroundings.
enum class Smoothing : std::uint8_t {
  cell,  ///< even over one cell, which is best for a field that is tangential to every surface
  hat,   ///< falling linearly to the next points, which resolves a jump in the normal field
};

struct Mixture {
  struct Share {
    int material;  ///< 0 is the medium, and n + 1 object n
    double fraction;
  };
  static constexpr int kMostShares = 8;

  [[nodiscard]] const Share* begin() const { return shares.data(); }
  [[nodiscard]] const Share* end() const { return shares.data() + count; }

  std::array<Share, kMostShares> shares;
  int count = 0;
  Point normal{};  ///< of the surface between them
};

class Geometry {
 public:
  Geometry(const Setup& setup, const Mesh& mesh, Smoothing smoothing);

  /// Changes continuously as a surface moves. Each object's fractions add up to its volume, to
  /// second order in the cell.
  [[nodiscard]] Mixture at(const Point& point) const;
  /// The points, whole or half, that can have a share of a material.
  [[nodiscard]] Box reach_of(int material) const;

 private:
  struct Body {
    Shape shape;
    int material;
  };

  void add(Shape shape, int material, int axis);
  [[nodiscard]] Index bin_along(int axis, double coordinate) const;

  Mesh mesh_;
  Smoothing smoothing_;
  std::vector<Body> bodies_;
  std::vector<Box> reaches_;
  Cell bin_counts_{1, 1, 1};
  std::vector<std::vector<int>> bins_;  ///< the bodies near each, the latest first
};

}  // namespace escrk::solvers::yee
