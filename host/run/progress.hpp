// How far a run has come.
#pragma once

#include <string>

#include "kernels/portable.hpp"

namespace escrk::host {

struct Progress {
  Index first_step;  ///< from which this process went on
  Index step;        ///< beyond first_step
  Index last_step;
  Index cells;
  double seconds;  ///< since first_step

  /// " 42%, 3.1e+08 cell-steps/s, 12 s left"
  [[nodiscard]] std::string status() const;
  /// The same, after a bar.
  [[nodiscard]] std::string bar() const;
};

}  // namespace escrk::host
