// The interval of one cell's length around each point, over which a coefficient is averaged.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "solvers/problem.hpp"

namespace escrk::solvers::maxwell {

/// Where the box of cell j starts, less j: for values at nodes, and at half nodes.
inline constexpr double kNodeBox = -0.5;
inline constexpr double kHalfBox = 0;

/// The cells j in [first, last) whose box [j + offset, j + offset + 1) meets [from, to).
inline std::pair<Index, Index> cells_meeting(double from, double to, double offset, Index first,
                                             Index last) {
  const auto clamp = [&](double cell) {
    return static_cast<Index>(
        std::clamp(cell, static_cast<double>(first), static_cast<double>(last)));
  };
  return {clamp(std::floor(from - offset)), clamp(std::ceil(to - offset))};
}

/// How much of a cell's box lies in [from, to).
inline double covered(Index cell, double box, double from, double to) {
  const double left = static_cast<double>(cell) + box;
  return std::min(left + 1, to) - std::max(left, from);
}

}  // namespace escrk::solvers::maxwell
