// Results go to stdout, and everything else to stderr. Only one rank speaks.
#pragma once

#include <string>

namespace escrk::host {

class Console {
 public:
  Console(bool speaks, bool quiet) : speaks_(speaks), quiet_(quiet) {}

  void result(const std::string& text) const;
  void note(const std::string& text) const;
  /// Shown even when quiet.
  void warn(const std::string& text) const;
  void alert(const std::string& text) const;

  [[nodiscard]] bool is_chatty() const { return speaks_ && !quiet_; }

 private:
  bool speaks_;
  bool quiet_;
};

std::string format_bytes(double bytes);
std::string format_seconds(double seconds);
/// `word` as one argument of a shell command.
std::string shell_quote(const std::string& word);

}  // namespace escrk::host
