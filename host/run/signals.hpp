// Requests to stop: SIGINT, SIGTERM, SIGUSR1, and SIGALRM for a time limit.
#pragma once

#include <atomic>
#include <string>

namespace escrk::host::signals {

/// Until `defer` is called there is nothing to save, so a signal prints `farewell` and ends the
/// process. The time limit always waits. `seconds` is 0 for none.
void install(const std::string& farewell, double seconds);
void defer();

const std::atomic<bool>& stop_requested();
/// The signal that asked, or 0.
int received();

}  // namespace escrk::host::signals
