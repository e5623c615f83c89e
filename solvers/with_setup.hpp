#pragma once

namespace escrk::solvers {

/// A Problem that shows what it was made from, so that it can be drawn.
template <class Setup>
class WithSetup {
 public:
  virtual ~WithSetup() = default;
  [[nodiscard]] virtual const Setup& setup() const = 0;
};

}  // namespace escrk::solvers
