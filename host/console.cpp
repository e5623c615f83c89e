#include "host/console.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <system_error>

#include "io/text.hpp"

namespace escrk::host {

void Console::result(const std::string& text) const {
  if (!speaks_) return;
  if (std::fputs((text + '\n').c_str(), stdout) < 0 || std::fflush(stdout) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
  }
}

void Console::note(const std::string& text) const {
  if (!quiet_) alert(text);
}

void Console::warn(const std::string& text) const { alert("warning: " + text); }

void Console::alert(const std::string& text) const {
  const char* erase_progress_bar = isatty(STDERR_FILENO) ? "\r\033[K" : "";
  if (speaks_) std::fputs(fmt::format("{}escrk: {}\n", erase_progress_bar, text).c_str(), stderr);
}

std::string format_bytes(double bytes) {
  constexpr const char* kUnits[] = {"B", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < std::size(kUnits); ++unit) bytes /= 1000;
  return fmt::format("{:.3g} {}", bytes, kUnits[unit]);
}

std::string format_seconds(double seconds) {
  if (seconds < 100) return fmt::format("{:.3g} s", seconds);
  const double minutes = std::floor(seconds / 60);
  if (minutes < 100)
    return fmt::format("{:.0f} min {:02.0f} s", minutes, std::floor(seconds - 60 * minutes));
  return fmt::format("{:.0f} h {:02.0f} min", std::floor(minutes / 60), std::fmod(minutes, 60));
}

std::string shell_quote(const std::string& word) {
  const auto is_plain = [](unsigned char letter) {
    return std::isalnum(letter) ||
           std::string_view("/._-+").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (std::all_of(word.begin(), word.end(), is_plain)) return word;
  std::string quoted = word;
  io::replace_all(quoted, "'", R"('\'')");
  return "'" + quoted + "'";
}

}  // namespace escrk::host
