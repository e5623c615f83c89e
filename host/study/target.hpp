// Which resolution reaches an error, by the levels of a convergence study.
#pragma once

#include <string>
#include <vector>

#include "io/limits.hpp"

namespace escrk::host {

struct Level {
  double cells;  ///< along the longest side
  double steps;
  double error;
  double rounding;  ///< the error that rounding alone may make
};

struct Reach {
  std::string obstacle;  ///< why no resolution can be named; empty if one can
  Level level{};         ///< its error is measured, or else expected
  double order = 0;      ///< of the extrapolation, per level; 0 if the level was run
};

/// There are at least two levels, and each refines the last by the same factors.
Reach reach_target(const std::vector<Level>& levels, double target,
                   double most_cells = io::limits::kCells);

}  // namespace escrk::host
