#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <sstream>
#include <utility>

#include "io/case_document.hpp"
#include "io/errors.hpp"
#include "io/suggestion.hpp"
#include "io/text.hpp"

namespace escrk::io {

toml::node* Document::node(const Entry& entry) {
  toml::node* at = &entry.document_->table;
  for (const Entry::Step& step : entry.path_) {
    at = std::visit([&](const auto& key) { return toml::node_view(at)[key].node(); }, step);
  }
  return at;
}

void Document::assign(const Entry& entry, toml::node&& value) {
  const Entry holder = entry.parent();
  if (const auto* key = std::get_if<std::string>(&entry.path_.back())) {
    if (!holder) assign(holder, toml::table{});
    if (!holder.is_table()) holder.expected("a table");
    node(holder)->as_table()->insert_or_assign(*key, std::move(value));
    return;
  }
  if (!entry) entry.fail("there is no such element; they count from 0");
  toml::array& array = *node(holder)->as_array();
  const auto index = static_cast<std::ptrdiff_t>(std::get<std::size_t>(entry.path_.back()));
  array.replace(array.cbegin() + index, std::move(value));
}

Entry::operator bool() const { return Document::node(*this) != nullptr; }

Entry Entry::child(const Step& step) const {
  Entry entry = *this;
  entry.path_.push_back(step);
  return entry;
}

Entry Entry::parent() const {
  Entry entry = *this;
  entry.path_.pop_back();
  return entry;
}

std::string Entry::name() const {
  std::string name;
  for (const Step& step : path_) {
    const auto* key = std::get_if<std::string>(&step);
    name += key ? (name.empty() ? "" : ".") + excerpt(*key)
                : fmt::format("[{}]", std::get<std::size_t>(step));
  }
  return name;
}

Entry Entry::operator[](const std::string& key) const {
  if (*this && !is_table()) expected("a table");
  return child(key);
}

void Entry::set(const Literal& value) const {
  std::visit(
      [&]<class T>(const T& literal) {
        if constexpr (std::is_same_v<T, std::vector<double>>) {
          toml::array array;
          array.insert(array.cend(), literal.begin(), literal.end());
          Document::assign(*this, std::move(array));
        } else {
          Document::assign(*this, toml::value(literal));
        }
      },
      value);
}

Entry Entry::otherwise(const Literal& value) const {
  if (!*this) set(value);
  return *this;
}

void Entry::erase() const {
  if (*this) Document::node(parent())->as_table()->erase(std::get<std::string>(path_.back()));
}

void Entry::allow(const std::vector<std::string>& keys) const {
  if (!*this) return;
  if (!is_table()) expected("a table");
  for (const auto& entry : *Document::node(*this)->as_table()) {
    const std::string key(entry.first.str());
    if (std::find(keys.begin(), keys.end(), key) != keys.end()) continue;
    const std::string suggestion = did_you_mean(key, keys);
    child(key).fail(fmt::format("unknown key{} Known here: {}",
                                suggestion.empty() ? "." : suggestion, fmt::join(keys, ", ")));
  }
}

bool Entry::is_text() const { return *this && Document::node(*this)->is_string(); }
bool Entry::is_list() const { return *this && Document::node(*this)->is_array(); }

bool Entry::is_table() const { return *this && Document::node(*this)->is_table(); }

bool Entry::is_from_command_line() const {
  if (!*this || path_.empty()) return false;
  const std::vector<std::string>& keys = document_->overridden;
  return std::find(keys.begin(), keys.end(), name()) != keys.end() ||
         parent().is_from_command_line();
}

double Entry::number() const {
  if (!*this || !(Document::node(*this)->is_number() || is_text())) expected("a number");
  const double value = is_text() ? formula({})()
                       : Document::node(*this)->is_integer()
                           ? static_cast<double>(Document::node(*this)->as_integer()->get())
                           : Document::node(*this)->as_floating_point()->get();
  if (!std::isfinite(value)) fail("is not finite");
  return value;
}

double Entry::positive() const {
  const double value = number();
  if (value <= 0) fail("must be positive");
  return value;
}

double Entry::not_negative() const {
  const double value = number();
  if (value < 0) fail("must not be negative");
  return value;
}

std::int64_t Entry::count(std::int64_t least, std::int64_t most) const {
  if (!*this || !(Document::node(*this)->is_number() || is_text())) expected("a whole number");
  double value = 0;
  try {
    value = is_text() ? Formula(text(), {}, document_->dialect)() : number();
  } catch (const InputError&) {
    throw;
  } catch (const std::invalid_argument& error) {
    fail(fmt::format("must be a whole number, or a formula for one; {}", error.what()));
  }
  const double whole = std::round(value);
  if (!is_text() && value != whole) expected("a whole number");
  if (!(std::abs(value - whole) <= 1e-12 * std::abs(whole)))
    fail(fmt::format("must be a whole number, but is {}; rint() rounds it", value));
  if (whole < static_cast<double>(least)) fail(fmt::format("must be at least {}", least));
  if (whole > static_cast<double>(most)) fail(fmt::format("is over the limit of {}", most));
  return static_cast<std::int64_t>(whole);
}

bool Entry::flag() const {
  if (!*this || !Document::node(*this)->is_boolean()) expected("true or false");
  return Document::node(*this)->as_boolean()->get();
}

std::string Entry::text() const {
  if (!is_text()) expected("text in quotes");
  const std::string& value = Document::node(*this)->as_string()->get();
  if (value.find('\0') != std::string::npos) fail("contains a null character");
  return value;
}

std::size_t Entry::choice(const std::vector<std::string>& choices) const {
  const std::string value = lower_case(trim(text()));
  const auto found = std::ranges::find(choices, value, lower_case);
  if (found == choices.end()) {
    fail(
        fmt::format("must be one of {}{}", fmt::join(choices, ", "), did_you_mean(value, choices)));
  }
  return found - choices.begin();
}

Formula Entry::formula(const std::vector<std::string>& variables) const {
  if (!is_text() && (!*this || !Document::node(*this)->is_number()))
    expected("a number, or a formula in quotes");
  const std::string source = is_text() ? text() : fmt::format("{}", number());
  for (const std::string& variable : variables) {
    if (!document_->dialect.constants.contains(variable)) continue;
    Entry root = *this;
    root.path_.clear();
    root["constants"][variable].fail(
        fmt::format("{} is a variable of {}; choose another name", variable, name()));
  }
  try {
    return {source, variables, document_->dialect};
  } catch (const std::invalid_argument& error) {
    fail(error.what());
  }
}

std::vector<Entry> Entry::items(std::int64_t most) const {
  if (!*this) return {};
  if (!Document::node(*this)->is_array())
    expected(is_table() ? "a list; write its header as [[name]]" : "a list in brackets");
  const std::size_t size = Document::node(*this)->as_array()->size();
  if (std::cmp_greater(size, most))
    fail(fmt::format("has {} entries, over the limit of {}", size, most));
  std::vector<Entry> entries;
  for (std::size_t i = 0; i < size; ++i) entries.push_back(child(i));
  return entries;
}

std::string Entry::describe() const {
  const toml::node* value = Document::node(*this);
  std::string place = document_->name;
  if (is_from_command_line()) {
    place += " with --set";
  } else if (value && value->source().begin && document_->shows_lines) {
    place += fmt::format(":{}", value->source().begin.line);
  }
  const bool is_section = !value || (value->is_table() && !value->as_table()->is_inline()) ||
                          value->is_array_of_tables();
  if (is_section) return fmt::format("{}: {}", place, name());

  std::ostringstream shown;
  if (value->is_string()) {
    shown << '"' << value->as_string()->get() << '"';
  } else if (value->is_floating_point()) {
    shown << fmt::format("{}", value->as_floating_point()->get());
  } else {
    value->visit([&](const auto& concrete) { shown << concrete; });
  }
  return fmt::format("{}: {} = {}", place, name(), excerpt(shown.str()));
}

void Entry::fail(const std::string& reason) const { throw InputError(describe() + ": " + reason); }

void Entry::expected(const char* what) const {
  fail(fmt::format("{} {}", *this ? "must be" : "is missing; it needs", what));
}

}  // namespace escrk::io
