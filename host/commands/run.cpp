// `escrk run` and `escrk resume`.
#include "host/run/run.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <utility>

#include "host/commands/commands.hpp"
#include "host/commands/signals.hpp"

namespace escrk::host {
namespace {

/// Progress is a bar on a terminal, and an occasional plain line in a file.
class ConsoleLog : public Log {
 public:
  explicit ConsoleLog(const Console& console) : console_(console) {}
  ~ConsoleLog() override { erase_bar(); }
  ConsoleLog(const ConsoleLog&) = delete;
  ConsoleLog& operator=(const ConsoleLog&) = delete;

  void note(const std::string& text) override { console_.note(text); }
  void warn(const std::string& text) override { console_.warn(text); }

  void show(const Progress& progress) override {
    const double now = progress.seconds;
    if (!console_.is_chatty() || now < due_) return;
    if (on_terminal_) {
      std::fputs(("\r\033[K" + progress.bar()).c_str(), stderr);
      has_bar_ = true;
      due_ = now + 0.2;
    } else {
      note(fmt::format("step {} of {}: {}", progress.step, progress.last_step, progress.status()));
      due_ = now + std::min(now, 600.0);
    }
  }

  void erase_bar() {
    if (std::exchange(has_bar_, false)) std::fputs("\r\033[K", stderr);
  }

 private:
  const Console& console_;
  bool on_terminal_ = isatty(STDERR_FILENO) != 0;
  bool has_bar_ = false;
  double due_ = on_terminal_ ? 0.5 : 5;
};

/// `farewell` is for a signal that comes during set-up.
int run_and_report(Summary (Run::*action)() const, const RunOptions& options,
                   solvers::Communicator& ranks, const std::string& farewell) {
  const Console console(ranks.is_root(), options.quiet);
  ConsoleLog log(console);
  StopToken& stop =
      stop_on_signals(ranks.is_root() ? "escrk: stopped during set-up; " + farewell + '\n' : "",
                      options.max_seconds);
  const Summary summary = (Run(options, ranks, log, stop).*action)();
  log.erase_bar();
  if (options.json) {
    console.result(to_text(summary.json));
  } else if (!summary.table.empty() && (options.dry_run || !options.quiet)) {
    console.result(summary.table);
  }
  if (summary.signal == 0) return 0;
  console.alert(summary.stop);
  return 128 + summary.signal;
}

}  // namespace

int run(const RunOptions& options, solvers::Communicator& ranks) {
  return run_and_report(options.dry_run ? &Run::preview : &Run::start, options, ranks,
                        "nothing was written");
}

int resume(const RunOptions& options, solvers::Communicator& ranks) {
  return run_and_report(&Run::resume, options, ranks,
                        "continue with: " + resume_command(options.input.path));
}

}  // namespace escrk::host
