// The materials that share one point of a grid, and the surfaces between them.
//
// Number the point's weight from 0 to 1 along each axis. An object's box is then a box in that unit
// cube, and its round surface nearly is one, along the axis that is nearest to its normal. So
// objects that touch leave neither a gap nor a seam, and one that is hidden leaves no trace.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "solvers/profile.hpp"

namespace escrk::solvers::yee {

/// The projector n n^T onto a surface's normal; at an edge, the mean of those of the surfaces.
struct Projector {
  Point diagonal{};
  Point off_diagonal{};  ///< xy, xz and yz

  void add(const Point& normal, double weight);
  /// Scales the trace to 1, unless it is 0.
  void normalise();
  /// Of the same surfaces, if they ran straight along this axis.
  void straighten(int axis);
};

/// What one object covers of a point's weight.
struct Cover {
  Volume box{{{0, 1}, {0, 1}, {0, 1}}};
  Span round{0, 1};  ///< of the weight when it is sorted along `normal`
  Point normal{};

  [[nodiscard]] double fraction() const;
};

/// One object serves many points, so that none allocates.
class Mixture {
 public:
  struct Share {
    int material;  ///< 0 is the medium, and n + 1 object n
    double fraction;
  };

  void clear();
  /// Gives a material what is still uncovered of this.
  void paint(int material, const Cover& cover);
  /// And all the rest to this one.
  void fill(int material);

  /// Whether a round surface bounds this material here.
  [[nodiscard]] bool is_curved(int material) const;
  /// Surfaces count by the `contrast` between the materials on their sides. `are_flat` says that
  /// all which count lie along the axes.
  [[nodiscard]] Projector projector(const std::function<double(int, int)>& contrast,
                                    bool are_flat = false) const;

  std::vector<Share> shares;

 private:
  struct Piece {
    Volume volume;
    int material;
    bool is_round;
  };

  [[nodiscard]] int axis_along(const Point& normal) const;
  double take(int material, const Volume& box, bool is_round);

  std::vector<Piece> pieces_;
  std::vector<Volume> uncovered_;
  std::vector<Volume> remainder_;
  std::array<Point, 3> normals_{};  ///< of the clearest surface across each axis
  Point clarities_{};
  std::vector<int> curved_;  ///< materials
};

}  // namespace escrk::solvers::yee
