// When a moving window jumps, and where to.
#pragma once

#include "solvers/maxwell/mesh.hpp"

namespace escrk::solvers::maxwell {

/// After every `period` steps the window jumps to the last whole cell that its speed has reached.
/// So its place depends on the step alone, and not on how a run was split.
class WindowSchedule {
 public:
  WindowSchedule(const MovingWindow& window, const Mesh& mesh, double dt);

  /// A power of two.
  [[nodiscard]] Index period() const { return period_; }
  /// In cells, once `step` steps are done.
  [[nodiscard]] Index origin_at(Index step) const;
  /// The times, up to `end`, between which x lies inside the window. They are equal if it never
  /// does.
  [[nodiscard]] Span stay_of(double x, double end) const;

 private:
  /// When the window has first come this many cells; infinite if it never does.
  [[nodiscard]] double time_at(double origin) const;

  MovingWindow window_;
  Grid grid_;
  double dt_;
  Index period_;
};

}  // namespace escrk::solvers::maxwell
