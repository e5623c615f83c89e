#include "host/run/signals.hpp"

#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>

namespace escrk::host::signals {
namespace {

std::atomic<bool> stop{false};
std::atomic<bool> deferred{false};
std::atomic<int> last_signal{0};
std::string early_message;

void handle(int signal) {
  if (!deferred && signal != SIGALRM) {
    [[maybe_unused]] const ssize_t written =
        write(STDERR_FILENO, early_message.data(), early_message.size());
    _exit(128 + signal);
  }
  last_signal = signal;
  stop = true;
}

}  // namespace

void install(const std::string& farewell, double seconds) {
  early_message = farewell;
  struct sigaction action{};
  action.sa_handler = handle;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1, SIGALRM}) sigaction(signal, &action, nullptr);
  if (seconds <= 0) return;
  const auto microseconds = static_cast<long>(std::ceil(std::min(seconds, 1e9) * 1e6));
  const itimerval timer{{}, {microseconds / 1'000'000, microseconds % 1'000'000}};
  setitimer(ITIMER_REAL, &timer, nullptr);
}

void defer() { deferred = true; }
const std::atomic<bool>& stop_requested() { return stop; }
int received() { return last_signal; }

}  // namespace escrk::host::signals
