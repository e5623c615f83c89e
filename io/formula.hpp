#pragma once

#include <array>
#include <memory>
#include <string>
#include <vector>

namespace mu {
class Parser;
}

namespace escrk::io {

/// An arithmetic expression in up to two variables. A copy may run on another thread.
class Formula {
 public:
  /// Throws std::invalid_argument with the reason.
  Formula(std::string text, std::vector<std::string> variables);
  Formula(const Formula& other);
  Formula& operator=(const Formula&) = delete;
  ~Formula();

  double operator()(double first = 0, double second = 0) const;
  [[nodiscard]] bool uses(const std::string& variable) const;
  [[nodiscard]] bool is_constant() const { return used_.empty(); }

 private:
  std::string text_;
  std::vector<std::string> variables_;
  std::vector<std::string> used_;
  mutable std::array<double, 2> values_{};
  std::unique_ptr<mu::Parser> parser_;
};

}  // namespace escrk::io
