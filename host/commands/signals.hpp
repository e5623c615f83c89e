// The program's requests to stop: SIGINT, SIGTERM, SIGUSR1, and SIGALRM for a time limit.
#pragma once

#include <string>

#include "host/run/stop_token.hpp"

namespace escrk::host {

/// Returns the token that signals act on. During set-up there is nothing to save, so a signal then
/// prints `farewell` and ends the process. The time limit always waits. `seconds` is 0 for none.
StopToken& stop_on_signals(const std::string& farewell, double seconds);

}  // namespace escrk::host
