// A formula or an array as the points of a grid see it.
//
// Where the grid resolves it, a point takes its value there, which keeps the order of the stencil.
// Near a jump, a kink or a thin feature, a point takes a weighted mean over the half cells around
// it, as it does near the surface of an object.
#pragma once

#include <array>
#include <memory>

#include "solvers/yee/geometry.hpp"
#include "solvers/yee/roughness.hpp"

namespace escrk::solvers::yee {

/// Copies may run on different threads at once, and share what they find out. Nothing is examined
/// before it is asked for, and no result depends on the order of the questions.
class Texture {
 public:
  struct Means {
    double value = 0;
    double inverse = 0;  ///< of 1/value, if that is positive

    friend bool operator==(const Means&, const Means&) = default;
  };

  static constexpr double kReach = 1;  ///< in cells, of the weight around a point

  /// The profile is evaluated only within `shape`. One that `is_divisor` is positive.
  Texture(Profile profile, const Shape& shape, const Mesh& mesh, Smoothing smoothing,
          bool is_divisor);

  /// A place is a whole or a half point of the domain, or of an absorber up to kReach from it.
  [[nodiscard]] Means at(const Point& place) const;
  /// The largest mean of a half cell around a place.
  [[nodiscard]] double greatest_near(const Point& place) const;
  /// Onto the direction in which it changes most around a place.
  [[nodiscard]] Projector projector(const Point& place) const;
  /// The points at which that direction can matter, and lie along no axis. Its cost is bounded.
  [[nodiscard]] Box oblique_reach() const { return roughness_.oblique_reach(); }

 private:
  struct Tile;
  struct Shared;
  /// Values on a cube of up to six half cells a side.
  template <class T>
  using Stencil = std::array<T, std::size_t{6} * 6 * 6>;

  [[nodiscard]] const ClippedProfile& profile() const { return roughness_.profile(); }
  void gather(const Point& place, int width, Stencil<Means>& halves) const;
  [[nodiscard]] const Tile& tile_at(const Cell& index) const;
  [[nodiscard]] Projector projector_from_lines(const Point& place) const;
  [[nodiscard]] Means means_over(const Box& half) const;

  Roughness roughness_;
  Smoothing smoothing_;
  std::shared_ptr<Shared> shared_;
  mutable std::array<std::shared_ptr<const Tile>, 27> last_tiles_;
};

}  // namespace escrk::solvers::yee
