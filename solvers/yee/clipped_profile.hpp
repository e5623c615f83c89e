// A formula or an array that is valid only within a shape and the domain.
#pragma once

#include <optional>

#include "solvers/yee/mesh.hpp"

namespace escrk::solvers::yee {

/// Each thread needs its own copy.
class ClippedProfile {
 public:
  ClippedProfile(Profile profile, const Shape& shape, const Mesh& mesh);

  /// At the nearest point of the shape, which may lie across a periodic boundary.
  [[nodiscard]] double at(Point point) const;
  /// The part of a volume that lies within the extent, if any does.
  [[nodiscard]] std::optional<Volume> clipped(Volume volume) const;
  /// Of indices that count `parts` to a cell.
  [[nodiscard]] Volume volume_of(const Box& box, double parts) const;

  [[nodiscard]] const Relief& relief() const { return profile_.relief; }
  [[nodiscard]] const Mesh& mesh() const { return mesh_; }
  /// Those of the domain, without absorbers.
  [[nodiscard]] const Box& cells() const { return cells_; }
  /// Of the shape, within the domain.
  [[nodiscard]] Span extent(int axis) const { return extent_[axis]; }

 private:
  Profile profile_;
  Shape shape_;
  Mesh mesh_;
  Box cells_{{}, {1, 1, 1}};
  Volume extent_{};
};

}  // namespace escrk::solvers::yee
