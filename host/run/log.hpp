// Where a run says what it is doing: a terminal, or Python.
#pragma once

#include <string>

#include "host/run/progress.hpp"

namespace escrk::host {

/// Its functions are called on the thread of the run.
class Log {
 public:
  virtual ~Log() = default;

  virtual void note(const std::string& text) = 0;
  virtual void warn(const std::string& text) = 0;
  /// Called at least a few times a second, if steps are that short.
  virtual void show(const Progress& progress) = 0;
};

}  // namespace escrk::host
