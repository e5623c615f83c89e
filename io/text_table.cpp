// Text tables as people save them. What could be read in two ways is refused.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/errors.hpp"
#include "io/limits.hpp"
#include "io/samples.hpp"
#include "io/text.hpp"

namespace escrk::io {
namespace {

using Fields = std::vector<std::string>;
constexpr std::string_view kSeparators = "\t;,| ";  // the space stands for any run of blanks
constexpr std::string_view kCommentMarks = "#%!/";
constexpr std::string_view kDigits = "0123456789";

bool is_one_of(char letter, std::string_view set) {
  return set.find(letter) != std::string_view::npos;
}

/// Splits outside double quotes, and drops empty fields at the end.
Fields split(std::string_view line, char separator) {
  Fields fields(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') {
      quoted = !quoted;
    } else if (quoted || !(letter == separator || (separator == ' ' && letter == '\t'))) {
      if (!quoted && letter == '#' && fields.size() > 1) break;
      fields.back() += letter;
    } else if (separator != ' ' || !fields.back().empty()) {
      fields.emplace_back();
    }
  }
  for (std::string& field : fields) field = std::string(trim(field));
  while (!fields.empty() && fields.back().empty()) fields.pop_back();
  return fields;
}

/// A header may carry the SI unit. Any other would need a conversion that nobody asked for.
bool names(const std::string& header, const std::string& column) {
  std::string text = lower_case(header);
  const std::string wanted = lower_case(column);
  if (!text.starts_with(wanted)) return false;
  text.erase(0, wanted.size());
  const std::string_view unit = trim(text);
  if (unit.empty()) return true;
  const std::string si = wanted == "x" ? "m" : (wanted == "h" ? "a/m" : "v/m");
  return unit == "(" + si + ")" || unit == "[" + si + "]";
}

/// Reads 1.5, 1,5, 1.5D-3 and Fortran's 1.5-100.
std::optional<double> parse_number(std::string text) {
  replace_all(text, "\u2212", "-");
  if (text.empty() || text.back() == ',' ||
      text.find_first_not_of("0123456789+-.,eEdD") != std::string::npos) {
    return std::nullopt;
  }
  for (char& letter : text) letter = letter == ',' ? '.' : (is_one_of(letter, "dD") ? 'e' : letter);
  const std::size_t sign = text.find_last_of("+-");
  if (sign != std::string::npos && sign > 0 && sign + 4 == text.size() &&
      is_one_of(text[sign - 1], kDigits) && text.find('.') < sign) {
    text.insert(sign, "e");
  }
  char* end = nullptr;
  const double value = std::strtod(text.c_str(), &end);
  return *end == 0 && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

/// Whether "1,250" could mean 1250.
bool may_be_grouped(std::string_view text) {
  if (is_one_of(text[0], "+-")) text.remove_prefix(1);
  const std::size_t comma = text.find(',');
  return comma >= 1 && comma <= 3 && text[0] != '0' && text.size() == comma + 4 &&
         text.find_first_not_of("0123456789,") == std::string_view::npos;
}

class TableParser {
 public:
  TableParser(const std::string& name, const std::string& column) : name_(name), column_(column) {}

  void read_line(std::string_view raw) {
    ++line_;
    if (std::ssize(raw) > limits::kTableLineLength) {
      refuse(line_,
             fmt::format("is longer than the limit of {} characters", limits::kTableLineLength));
    }
    const std::string_view line = trim(raw);
    if (line.find_first_not_of("\t;,| \"") == std::string_view::npos) return;
    const std::size_t text =
        line.starts_with('"') ? 1 : 0;  // a spreadsheet quotes a comment with commas
    const bool is_comment = is_one_of(line[text], kCommentMarks) && !is_failed_cell(line);
    if (lines_.empty()) {
      const std::string_view bare =
          line.substr(std::min(line.find_first_not_of(kCommentMarks), line.size()));
      if (read_header(is_comment ? trim(bare) : raw)) return;
      if (width_ == 0 && !is_comment && !is_one_of(line[text], "0123456789+-."))
        last_title_ = excerpt(line);
    }
    if (!is_comment && width_ > 0) read_row(raw);
  }

  Samples finish(Interval needed) {
    if (width_ == 0) {
      throw InputError(fmt::format(
          "{}: no line names both the columns 'x' and '{}'{}", name_, excerpt(column_),
          last_title_.empty() ? "" : "; the last line of text is '" + last_title_ + "'"));
    }
    if (point_line_ > 0 && comma_line_ > 0) {
      refuse(
          std::max(point_line_, comma_line_),
          fmt::format("is ambiguous: line {} has a decimal point, and line {} a comma in a number",
                      point_line_, comma_line_));
    }
    if (comma_line_ > 0 && !comma_is_decimal_) {
      refuse(comma_line_, "is ambiguous: the comma could be a decimal mark or group thousands");
    }
    validate(samples_, needed, [&](std::size_t row) {
      return fmt::format("{}: line {}", name_, row < lines_.size() ? lines_[row] : line_);
    });
    return std::move(samples_);
  }

 private:
  [[noreturn]] void refuse(std::size_t line, const std::string& reason) const {
    throw InputError(fmt::format("{}: line {}: {}", name_, line, reason));
  }

  /// The place of `column`. An exact spelling wins over another letter case.
  [[nodiscard]] std::optional<std::size_t> find(const Fields& header,
                                                const std::string& column) const {
    const auto matches = [&](const std::string& field) { return names(field, column); };
    const auto found = std::count_if(header.begin(), header.end(), matches);
    if (found == 0) return std::nullopt;
    if (found == 1) return std::find_if(header.begin(), header.end(), matches) - header.begin();
    if (std::count(header.begin(), header.end(), column) != 1) {
      refuse(line_,
             fmt::format("is ambiguous: more than one column is named '{}'", excerpt(column)));
    }
    return std::find(header.begin(), header.end(), column) - header.begin();
  }

  bool read_header(std::string_view line) {
    return std::any_of(kSeparators.begin(), kSeparators.end(), [&](char separator) {
      const Fields header = split(line, separator);
      const auto has = [&](const std::string& column) {
        return std::any_of(header.begin(), header.end(),
                           [&](const auto& field) { return names(field, column); });
      };
      if (!has("x") || !has(column_)) return false;
      x_place_ = *find(header, "x");
      y_place_ = *find(header, column_);
      width_ = header.size();
      separator_ = separator;
      return true;
    });
  }

  [[nodiscard]] bool fits(const Fields& fields) const {
    return fields.size() == width_ && parse_number(fields[x_place_]) &&
           parse_number(fields[y_place_]);
  }

  /// Whether a line starts with a spreadsheet's #N/A, #DIV/0! or ####, and not with a comment: one
  /// word in the first column, and numbers in the others.
  [[nodiscard]] bool is_failed_cell(std::string_view line) const {
    if (width_ == 0) return false;
    const Fields fields = split(line, separator_);
    if (fields.size() != width_ || fields[0].size() < 2 || is_one_of(' ', fields[0]) ||
        parse_number(fields[0].substr(1)))
      return false;
    return (x_place_ == 0 || parse_number(fields[x_place_])) &&
           (y_place_ == 0 || parse_number(fields[y_place_]));
  }

  void read_row(std::string_view line) {
    // A header in a comment often has other separators than the data.
    if (lines_.empty() && !fits(split(line, separator_))) {
      for (const char other : kSeparators) {
        if (fits(split(line, other))) separator_ = other;
      }
    }
    Fields fields = split(line, separator_);
    // With blanks between columns, a missing value would shift the others.
    if (fields.size() > width_ || (separator_ == ' ' && fields.size() < width_)) {
      refuse(line_,
             fmt::format("has {} fields, but the header has {}{}: '{}'", fields.size(), width_,
                         separator_ == ',' ? " (decimal commas need another separator)" : "",
                         excerpt(line)));
    }
    fields.resize(width_);
    samples_.x.push_back(number(fields[x_place_], "x"));
    samples_.y.push_back(number(fields[y_place_], column_));
    lines_.push_back(line_);
  }

  double number(const std::string& field, const std::string& column) {
    if (field.empty())
      refuse(line_, fmt::format("column '{}' has a gap: there is no value", excerpt(column)));
    const std::optional<double> value = parse_number(field);
    if (!value)
      refuse(line_, fmt::format("'{}' in column '{}' is not a finite number", excerpt(field),
                                excerpt(column)));
    if (point_line_ == 0 && is_one_of('.', field)) point_line_ = line_;
    if (is_one_of(',', field)) {
      if (comma_line_ == 0) comma_line_ = line_;
      comma_is_decimal_ = comma_is_decimal_ || !may_be_grouped(field);
    }
    return *value;
  }

  const std::string& name_;
  const std::string& column_;
  std::size_t line_ = 0;
  std::string last_title_;

  std::size_t width_ = 0;  ///< 0 until there is a header
  std::size_t x_place_ = 0;
  std::size_t y_place_ = 0;
  char separator_ = ' ';

  std::size_t point_line_ = 0;  ///< the first with each kind of mark
  std::size_t comma_line_ = 0;
  bool comma_is_decimal_ = false;

  Samples samples_;
  std::vector<std::size_t> lines_;
};

}  // namespace

Samples parse_table(std::string_view text, const std::string& name, const std::string& column,
                    Interval needed) {
  TableParser parser(name, column);
  while (!text.empty()) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    parser.read_line(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return parser.finish(needed);
}

}  // namespace escrk::io
