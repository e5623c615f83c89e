#include "io/units.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "io/table_fields.hpp"
#include "io/text.hpp"

namespace escrk::io {
namespace {

struct NamedUnit {
  std::string_view symbol;
  std::string_view word;
  Unit unit;
};

constexpr NamedUnit kPrefixableUnits[] = {
    {"m", "metre", {1, {1, 0, 0, 0}}},
    {"m", "meter", {1, {1, 0, 0, 0}}},
    {"g", "gram", {1e-3, {0, 1, 0, 0}}},
    {"s", "second", {1, {0, 0, 1, 0}}},
    {"sec", "sec", {1, {0, 0, 1, 0}}},
    {"A", "ampere", {1, {0, 0, 0, 1}}},
    {"A", "amp", {1, {0, 0, 0, 1}}},
    {"Hz", "hertz", {1, {0, 0, -1, 0}}},
    {"N", "newton", {1, {1, 1, -2, 0}}},
    {"Pa", "pascal", {1, {-1, 1, -2, 0}}},
    {"J", "joule", {1, {2, 1, -2, 0}}},
    {"W", "watt", {1, {2, 1, -3, 0}}},
    {"V", "volt", {1, {2, 1, -3, -1}}},
    {"S", "siemens", {1, {-2, -1, 3, 2}}},
    {"Ω", "ohm", {1, {2, 1, -3, -2}}},
    {"eV", "electronvolt", {1.602176634e-19, {2, 1, -2, 0}}},
    {"Oe", "oersted", {250 / std::numbers::pi, {-1, 0, 0, 1}}}};

constexpr Unit kHour{3600, {0, 0, 1, 0}};

constexpr NamedUnit kPlainUnits[] = {
    {"Å", "angstrom", {1e-10, {1, 0, 0, 0}}},    {"micron", "micron", {1e-6, {1, 0, 0, 0}}},
    {"in", "inch", {0.0254, {1, 0, 0, 0}}},      {"inches", "inches", {0.0254, {1, 0, 0, 0}}},
    {"mil", "mil", {2.54e-5, {1, 0, 0, 0}}},     {"ft", "feet", {0.3048, {1, 0, 0, 0}}},
    {"min", "minute", {60, {0, 0, 1, 0}}},       {"hr", "hour", kHour},
    {"kph", "kph", {1e3 / 3600, {1, 0, -1, 0}}}, {"mph", "mph", {0.44704, {1, 0, -1, 0}}}};

constexpr NamedUnit kUnitPrefixes[] = {
    {"", "", {1}},         {"a", "atto", {1e-18}}, {"f", "femto", {1e-15}}, {"p", "pico", {1e-12}},
    {"n", "nano", {1e-9}}, {"u", "micro", {1e-6}}, {"m", "milli", {1e-3}},  {"c", "centi", {1e-2}},
    {"d", "deci", {1e-1}}, {"k", "kilo", {1e3}},   {"M", "mega", {1e6}},    {"G", "giga", {1e9}},
    {"T", "tera", {1e12}}};

/// Other spellings, in the order in which they are replaced.
constexpr std::pair<std::string_view, std::string_view> kUnitSpellings[] = {
    {"\\mu ", "u"},  {"\\mu", "u"},   {"\u00B5", "u"}, {"\u03BC", "u"}, {"\u212B", "Å"},
    {"\u2126", "Ω"}, {"\u2212", "-"}, {"⁻", "-"},      {"¹", "1"},      {"²", "2"},
    {"³", "3"},      {"**", "^"},     {"·", " "},      {"×", " "},      {"*", " "},
    {"_", " "},      {" per ", "/"},  {"{", ""},       {"}", ""},       {"$", ""},
    {"㎚", "nm"},    {"㎛", "um"},    {"㎜", "mm"},    {"㎝", "cm"}};

/// Symbols keep their letter case, since mV is not MV. Words need not, and may be plural.
std::optional<Unit> unit_named(std::string_view name) {
  const std::string word = lower_case(name);
  const auto is_word = [](std::string_view text, const NamedUnit& base) {
    return text == base.word ||
           (text.ends_with('s') && text.substr(0, text.size() - 1) == base.word);
  };
  for (const NamedUnit& base : kPlainUnits) {
    if (name == base.symbol || is_word(word, base)) return base.unit;
  }
  for (const NamedUnit& prefix : kUnitPrefixes) {
    const bool has_symbol = name.starts_with(prefix.symbol);
    const bool has_word = word.starts_with(prefix.word);
    if (!has_symbol && !has_word) continue;
    for (const NamedUnit& base : kPrefixableUnits) {
      if ((has_symbol && name.substr(prefix.symbol.size()) == base.symbol) ||
          (has_word && is_word(std::string_view(word).substr(prefix.word.size()), base))) {
        return Unit{prefix.unit.factor * base.unit.factor, base.unit.powers};
      }
    }
  }
  return std::nullopt;
}

/// A speed or a field strength with p for "per", as in mmps and kVpcm.
std::optional<Unit> rate_named(std::string_view name) {
  for (std::size_t at = name.find('p', 1); at < name.size(); at = name.find('p', at + 1)) {
    const std::string_view rest = name.substr(at + 1);
    std::optional<Unit> rate = unit_named(name.substr(0, at));
    const std::optional<Unit> below = rest == "h" ? kHour : unit_named(rest);
    if (!rate || !below || !is_one_of(name[at - 1], "mnVA")) continue;
    rate->factor /= below->factor;
    for (std::size_t i = 0; i < rate->powers.size(); ++i) rate->powers[i] -= below->powers[i];
    return rate;
  }
  return std::nullopt;
}

/// Each function consumes what it reads.
class UnitParser {
 public:
  explicit UnitParser(std::string_view text) : rest_(text) {}

  std::optional<Unit> whole() {
    const std::optional<Unit> unit = product();
    const bool is_sound =
        unit && rest_.empty() && has_name_ && !is_out_of_range_ && std::isnormal(unit->factor);
    return is_sound ? unit : std::nullopt;
  }

 private:
  bool take(char letter) {
    const bool found = rest_.starts_with(letter);
    if (found) rest_.remove_prefix(1);
    return found;
  }

  template <class Number>
  std::optional<Number> number() {
    Number value{};
    const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), value);
    rest_.remove_prefix(end - rest_.data());
    if (error == std::errc::result_out_of_range) is_out_of_range_ = true;
    return error == std::errc{} ? std::optional(value) : std::nullopt;
  }

  std::optional<Unit> factor() {
    if (take('(')) {
      const std::optional<Unit> inner = product();
      return take(')') ? inner : std::nullopt;
    }
    if (!rest_.empty() && std::isdigit(static_cast<unsigned char>(rest_[0])))
      return Unit{number<double>().value_or(0)};
    const std::string_view name = rest_.substr(0, rest_.find_first_of(" ./()^+-0123456789"));
    rest_.remove_prefix(name.size());
    // On its own, h is more often a thickness or a field than an hour.
    if (std::exchange(has_name_, true) && name == "h") return kHour;
    const std::optional<Unit> unit = unit_named(name);
    return unit ? unit : rate_named(name);
  }

  std::optional<Unit> product() {
    constexpr int kLargestPower = 40;
    Unit total;
    do {
      rest_ = trim(rest_);
      const int sign = take('/') ? -1 : 1;
      rest_ = trim(rest_);
      const std::optional<Unit> unit = factor();
      const bool has_caret = take('^');
      const std::optional<int> power = number<std::int8_t>();
      if (!unit || (has_caret && !power) || std::abs(power.value_or(1)) > kLargestPower)
        return std::nullopt;
      total.factor *= std::pow(unit->factor, sign * power.value_or(1));
      for (std::size_t i = 0; i < total.powers.size(); ++i) {
        total.powers[i] += sign * power.value_or(1) * unit->powers[i];
        if (std::abs(total.powers[i]) > kLargestPower) return std::nullopt;
      }
      take('.');
      rest_ = trim(rest_);
    } while (!rest_.empty() && rest_[0] != ')');
    return total;
  }

  std::string_view rest_;
  bool has_name_ = false;
  bool is_out_of_range_ = false;
};

/// Text in one letter case is clear, unless an m could be milli or mega.
std::optional<Unit> in_one_letter_case(const std::string& plain) {
  std::string lower = lower_case(plain);
  const bool is_mixed =
      lower != plain && plain.find_first_of("abcdefghijklmnopqrstuvwxyz") != std::string::npos;
  if (is_mixed || lower.starts_with("mv") || lower.starts_with("ma")) return std::nullopt;
  replace_all(lower, "v/", "V/");
  replace_all(lower, "a/", "A/");
  return UnitParser(lower).whole();
}

/// The ways to read a unit, the likeliest first.
std::vector<Unit> readings_of(std::string_view text) {
  constexpr std::size_t kLongest = 40;
  if (text.size() > kLongest) return {};
  std::string plain(trim(text));
  if (plain == "%") return {Unit{0.01}};
  for (const auto& [from, to] : kUnitSpellings) replace_all(plain, from, to);

  std::vector<Unit> readings;
  std::optional<Unit> unit = UnitParser(plain).whole();
  if (!unit) unit = in_one_letter_case(plain);
  if (unit) readings.push_back(*unit);

  // Before a negative power the blank is often left out, as in ms^-1 and kVcm-1.
  const std::size_t minus = plain.rfind('-');
  const auto is_letter = [&](std::size_t at) {
    return std::isalpha(static_cast<unsigned char>(plain[at])) != 0;
  };
  for (std::size_t at = minus < plain.size() ? minus : 0; at-- > 1;) {
    if (!is_letter(at - 1) || !is_letter(at)) continue;
    unit = UnitParser(plain.substr(0, at) + ' ' + plain.substr(at)).whole();
    if (unit) readings.push_back(*unit);
  }
  return readings;
}

}  // namespace

std::optional<Unit> parse_unit(std::string_view text) {
  const std::vector<Unit> readings = readings_of(text);
  return readings.empty() ? std::nullopt : std::optional(readings[0]);
}

std::optional<double> factor_to(std::string_view si, std::string_view text) {
  const Unit wanted = parse_unit(si).value_or(Unit{});
  for (const Unit& unit : readings_of(text)) {
    if (unit.powers == wanted.powers) return unit.factor;
  }
  return std::nullopt;
}

bool is_arbitrary_unit(std::string_view text) {
  std::string word = lower_case(text);
  std::erase_if(word, [](char letter) { return letter == ' ' || letter == '.'; });
  return is_among(word, {"", "1", "-", "--", "au", "si", "none", "unitless", "natural",
                         "dimensionless"}) ||
         word.starts_with("arb") || word.starts_with("norm") || word.starts_with("rel");
}

}  // namespace escrk::io
