// How another thread, or a signal handler, asks a run to stop.
#pragma once

#include <atomic>
#include <cstdint>
#include <stdexcept>

namespace escrk::host {

/// Thrown by a run that was cancelled during its set-up, and so has written nothing.
struct Cancelled : std::runtime_error {
  Cancelled() : runtime_error("stopped during set-up; nothing was written") {}
};

class StopToken {
 public:
  /// The run saves its state at the next whole step, and returns. `signal` is the cause, and not 0.
  void request(int signal) {
    signal_ = signal;
    requested_ = true;
  }
  /// Returns true if the run is still being set up. It will then never touch its output.
  bool cancel() { return settle(Phase::cancelled); }

  /// For the run, before it first writes.
  void end_set_up() {
    if (!settle(Phase::running)) throw Cancelled();
  }
  [[nodiscard]] const std::atomic<bool>& requested() const { return requested_; }
  /// The cause of the request, or 0.
  [[nodiscard]] int signal() const { return signal_; }

 private:
  enum class Phase : std::uint8_t { set_up, cancelled, running };

  /// Returns whether set-up has ended in this way.
  bool settle(Phase outcome) {
    Phase found = Phase::set_up;
    return phase_.compare_exchange_strong(found, outcome) || found == outcome;
  }

  std::atomic<Phase> phase_{Phase::set_up};
  std::atomic<int> signal_{0};
  std::atomic<bool> requested_{false};
};

}  // namespace escrk::host
