// Where a grid does not resolve a formula or an array.
#pragma once

#include <memory>

#include "solvers/yee/clipped_profile.hpp"

namespace escrk::solvers::yee {

/// Copies may run on different threads at once, and share what they find out.
class Roughness {
 public:
  /// A profile that `is_divisor` is positive.
  Roughness(ClippedProfile profile, bool is_divisor);

  [[nodiscard]] const ClippedProfile& profile() const { return profile_; }
  /// Whether there may be a jump, a kink or a thin feature within a cell of a place.
  [[nodiscard]] bool is_rough(const Point& place) const;
  /// The points at which it may be rough along several axes. Its cost is bounded.
  [[nodiscard]] Box oblique_reach() const;

 private:
  struct Node;
  struct Shared;

  const Node& examined(Node& node, const Box& cells) const;
  [[nodiscard]] unsigned rough_axes(const Box& cells) const;
  [[nodiscard]] bool jumps_at_ends(const Box& cells) const;
  [[nodiscard]] double variation() const;

  ClippedProfile profile_;
  bool is_divisor_;
  std::shared_ptr<Shared> shared_;
  mutable Box last_cells_;
  mutable bool last_is_rough_ = false;
};

}  // namespace escrk::solvers::yee
