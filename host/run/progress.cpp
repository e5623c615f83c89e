#include "host/run/progress.hpp"

#include <fmt/core.h>

#include <cmath>

#include "host/console.hpp"

namespace escrk::host {

std::string Progress::status() const {
  const double rate = static_cast<double>(step - first_step) / seconds;
  return fmt::format("{:3}%, {:.3g} cell-steps/s, {} left", 100 * step / last_step,
                     rate * static_cast<double>(cells),
                     format_seconds(std::ceil(static_cast<double>(last_step - step) / rate)));
}

std::string Progress::bar() const {
  constexpr int kWidth = 24;
  const std::string filled(kWidth * step / last_step, '#');
  return fmt::format("[{:-<{}}] {}", filled, kWidth, status());
}

}  // namespace escrk::host
