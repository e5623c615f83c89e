// A bar on a terminal, and an occasional plain line in a log.
#pragma once

#include <fmt/core.h>
#include <unistd.h>

#include "host/console.hpp"
#include "kernels/portable.hpp"
#include "kernels/stopwatch.hpp"

namespace escrk::host {

class Progress {
 public:
  Progress(const Console& console, Index first_step, Index steps, Index cells)
      : console_(console), first_step_(first_step), steps_(steps), cells_(cells) {}
  ~Progress() {
    if (has_bar_) std::fputs("\r\033[K", stderr);
  }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void show(Index step) {
    const double now = watch_.seconds();
    if (!console_.is_chatty() || now < due_ || step == first_step_) return;
    const double rate = static_cast<double>(step - first_step_) / now;
    const double share = static_cast<double>(step) / static_cast<double>(steps_);
    const std::string status =
        fmt::format("{:3.0f}%, {:.3g} cell-steps/s, {} left", std::floor(100 * share),
                    rate * static_cast<double>(cells_),
                    format_seconds(std::ceil(static_cast<double>(steps_ - step) / rate)));
    if (on_terminal_) {
      constexpr int kWidth = 24;
      const std::string filled(static_cast<std::size_t>(share * kWidth), '#');
      std::fputs(fmt::format("\r\033[K[{:-<{}}] {}", filled, kWidth, status).c_str(), stderr);
      has_bar_ = true;
      due_ = now + 0.2;
    } else {
      console_.note(fmt::format("step {} of {}: {}", step, steps_, status));
      due_ = now + std::min(now, 600.0);
    }
  }

 private:
  const Console& console_;
  Index first_step_;
  Index steps_;
  Index cells_;
  Stopwatch watch_;
  bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  bool has_bar_ = false;
  double due_ = on_terminal_ ? 0.5 : 5;
};

}  // namespace escrk::host
