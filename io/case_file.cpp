#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <sstream>

#include "io/case_document.hpp"
#include "io/errors.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"

namespace escrk::io {
namespace {

/// One past the comment or string that starts at `at`.
std::size_t skip_literal(std::string_view text, std::size_t at) {
  if (text[at] == '#') return std::min(text.find('\n', at), text.size());
  const char quote = text[at];
  const bool is_long = text.substr(at, 3) == std::string(3, quote);
  const std::string close(is_long ? 3 : 1, quote);
  for (at += close.size(); at < text.size() && (is_long || text[at] != '\n'); ++at) {
    if (text.substr(at, close.size()) == close) {
      return is_long ? std::min(text.find_first_not_of(quote, at), text.size()) : at + 1;
    }
    if (quote == '"' && text[at] == '\\') ++at;
  }
  return at;
}

/// The parser recurses and allocates as the text tells it to, so limits come first.
void check_size(std::string_view text, const std::string& name) {
  int brackets = 0;
  int dots = 0;
  std::int64_t values = 0;
  for (std::size_t at = 0; at < text.size();) {
    const char letter = text[at];
    const bool is_literal = letter == '#' || letter == '"' || letter == '\'';
    if (letter == '[' || letter == '{') ++brackets;
    if (letter == ']' || letter == '}') brackets = std::max(brackets - 1, 0);
    if (letter == '.') ++dots;
    if (letter == '\n' || letter == '=' || letter == ',') dots = 0;
    if (letter == '=' || letter == ',' || letter == '[' || (letter == '.' && dots > 1)) ++values;
    if (brackets + dots > limits::kCaseNesting) {
      throw InputError(fmt::format("{}:{}: nests deeper than the limit of {}", name,
                                   1 + std::count(text.begin(), text.begin() + at, '\n'),
                                   limits::kCaseNesting));
    }
    at = is_literal ? skip_literal(text, at) : at + 1;
  }
  if (values > limits::kCaseValues) {
    throw InputError(
        fmt::format("{}: has more than the limit of {} values", name, limits::kCaseValues));
  }
}

std::string line_of(const std::string& text, std::size_t number) {
  std::istringstream lines(text);
  std::string line;
  while (number-- > 0 && std::getline(lines, line)) continue;
  return line;
}

}  // namespace

CaseFile CaseFile::load(const std::filesystem::path& path) {
  return {read_text(path, limits::kCaseBytes), path};
}

CaseFile::CaseFile(const std::string& text, std::filesystem::path path) : path_(std::move(path)) {
  check_size(text, path_.string());
  try {
    root_.document_ = std::make_shared<Document>(Document{path_.string(), toml::parse(text), {}});
  } catch (const toml::parse_error& error) {
    const std::size_t line = error.source().begin.line;
    throw InputError(fmt::format("{}:{}: {}: is not TOML: {}", path_.string(), line,
                                 excerpt(trim(line_of(text, line))), excerpt(error.description())));
  }
}

Entry CaseFile::find(const std::string& name) const {
  std::string dotted = name;
  replace_all(dotted, "[", ".");
  replace_all(dotted, "]", "");
  Entry entry = root_;
  std::istringstream parts(dotted);
  for (std::string part; std::getline(parts, part, '.');) {
    std::size_t index = 0;
    const auto [end, error] = std::from_chars(part.data(), part.data() + part.size(), index);
    const bool is_index = error == std::errc{} && end == part.data() + part.size();
    entry = is_index ? entry.child(index) : entry[part];
  }
  return entry;
}

void CaseFile::override_with(const std::string& assignment) const {
  const std::size_t equals = assignment.find('=');
  const std::string key(trim(std::string_view(assignment).substr(0, equals)));
  if (equals == std::string::npos || key.empty()) {
    throw InputError(
        fmt::format("--set {}: must have the form section.key=value", excerpt(assignment)));
  }
  const std::string value(trim(std::string_view(assignment).substr(equals + 1)));
  check_size(assignment, "--set");
  const Entry entry = find(key);
  root_.document_->overridden.push_back(entry.name());
  if (!entry) root_.document_->added.push_back(entry.name());
  try {
    toml::table parsed = toml::parse("value = " + value);
    if (parsed.size() == 1) return Document::assign(entry, std::move(*parsed.get("value")));
  } catch (const toml::parse_error&) {  // NOLINT(bugprone-empty-catch): text needs no quotes here
  }
  entry.set(printable(value));
}

void CaseFile::keep_version_1_formulas() const { root_.document_->dialect.version_1 = true; }

void CaseFile::hide_line_numbers() const { root_.document_->shows_lines = false; }

std::string CaseFile::to_toml() const {
  std::ostringstream text;
  text << toml::toml_formatter(root_.document_->table, toml::format_flags::allow_unicode_strings)
       << '\n';
  return text.str();
}

}  // namespace escrk::io
