#include "host/commands/signals.hpp"

#include <sys/time.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>

namespace escrk::host {
namespace {

StopToken signalled;
std::string early_message;

void handle_signal(int signal) {
  if (signal != SIGALRM && signalled.cancel()) {
    [[maybe_unused]] const ssize_t written =
        write(STDERR_FILENO, early_message.data(), early_message.size());
    _exit(128 + signal);
  }
  signalled.request(signal);
}

}  // namespace

StopToken& stop_on_signals(const std::string& farewell, double seconds) {
  early_message = farewell;
  struct sigaction action{};
  action.sa_handler = handle_signal;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGINT, SIGTERM, SIGUSR1, SIGALRM}) sigaction(signal, &action, nullptr);
  if (seconds > 0) {
    const auto microseconds = static_cast<long>(std::ceil(std::min(seconds, 1e9) * 1e6));
    const itimerval timer{{}, {microseconds / 1'000'000, microseconds % 1'000'000}};
    setitimer(ITIMER_REAL, &timer, nullptr);
  }
  return signalled;
}

}  // namespace escrk::host
