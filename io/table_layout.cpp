#include "io/table_layout.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "io/text.hpp"
#include "io/units.hpp"

namespace escrk::io {
namespace {

using Lines = std::vector<TableLine>;
using Names = std::vector<std::string>;

/// Titles, units and comments, as Origin writes them, and a rule below.
constexpr std::size_t kHeaderLines = 4;

std::string place_of(const TableLine& line) { return fmt::format("line {}", line.number); }

/// Also "1.200,5", so that it is later refused as a number and not passed over as text.
bool is_number_at(const Fields& fields, std::size_t column) {
  if (column >= fields.size()) return false;
  const std::string& field = fields[column];
  const bool is_grouped = field.find_first_not_of("+-0123456789.,") == std::string::npos &&
                          std::count(field.begin(), field.end(), '.') == 1 && field.back() != ',' &&
                          std::count(field.begin(), field.end(), ',') == 1;
  return is_grouped || parse_number(field);
}

bool has_value(const Fields& fields) {
  return std::any_of(fields.begin(), fields.end(), [](const std::string& field) {
    return parse_number(field) || marks_missing_value(field);
  });
}

bool has_value(const TableLine& line) {
  return std::any_of(kSeparators.begin(), kSeparators.end(),
                     [&](char separator) { return has_value(split_fields(line.text, separator)); });
}

std::vector<Title> titles_of(const Fields& fields, const TableLine& line) {
  std::vector<Title> titles;
  for (const std::string& field : fields) titles.push_back(parse_title(field, place_of(line)));
  return titles;
}

std::size_t count_named(const std::vector<Title>& titles, const Names& names) {
  return std::count_if(names.begin(), names.end(), [&](const std::string& name) {
    return !columns_named(titles, name).empty();
  });
}

std::string without_brackets(const std::string& field) {
  const bool has = field.size() >= 2 && is_one_of(field[0], "([") && is_one_of(field.back(), ")]");
  return has ? std::string(trim(field.substr(1, field.size() - 2))) : field;
}

/// Whether the fields are all units. One that is not known passes if a known one comes before it.
bool are_units(const Fields& fields) {
  bool has_known = false;
  for (const std::string& field : fields) {
    const std::string unit = without_brackets(field);
    if (parse_unit(unit)) {
      has_known = true;
    } else if (!is_arbitrary_unit(unit) && (!has_known || has_value(Fields{unit}))) {
      return false;
    }
  }
  return has_known;
}

/// The line as one field for each column, if it can be read so.
std::optional<Fields> fields_over(const TableLine& line, std::size_t width, char separator) {
  for (TitleSplit& split : title_splits(line.bare())) {
    if (split.fields.size() == width) return std::move(split.fields);
  }
  if (separator == ' ' || !is_one_of(separator, line.bare())) return std::nullopt;
  Fields fields = split_fields(line.bare(), separator);  // with empty fields, or settings beside
  fields.resize(width);
  return fields;
}

bool is_unit_row(const TableLine& line, const TableLayout& layout) {
  const std::optional<Fields> fields = fields_over(line, layout.titles.size(), layout.separator);
  return fields && are_units(*fields);
}

/// Below a header, a row of text can only give units. A comment does if it looks so.
void read_unit_row(const Lines& lines, TableLayout& layout) {
  const std::size_t width = layout.titles.size();
  for (std::size_t i = layout.first_row; layout.header && i-- > *layout.header + 1;) {
    const bool is_text_row = !lines[i].is_comment() && !speaks_of_units(lines[i].text) &&
                             fields_over(lines[i], width, layout.separator);
    const bool is_known = layout.unit_row && is_unit_row(lines[*layout.unit_row], layout);
    if (is_unit_row(lines[i], layout) || (is_text_row && !is_known)) layout.unit_row = i;
  }
  if (!layout.unit_row) return;
  const TableLine& line = lines[*layout.unit_row];
  const Fields units = *fields_over(line, width, layout.separator);
  for (std::size_t column = 0; column < width; ++column) {
    const std::string unit = without_brackets(units[column]);
    if (unit.find_first_not_of("-=") != std::string::npos)
      layout.titles[column].units.push_back({unit, place_of(line)});
  }
}

/// A number after a label and before an empty field or more text is a setting beside the data.
std::vector<std::size_t> numeric_columns_of(const Fields& row) {
  std::vector<std::size_t> columns;
  for (std::size_t i = 0; i < row.size(); ++i) {
    const bool is_setting = i > 0 && !row[i - 1].empty() && !is_number_at(row, i - 1) &&
                            i + 1 < row.size() && !is_number_at(row, i + 1);
    if (is_number_at(row, i) && !is_setting) columns.push_back(i);
  }
  return columns;
}

/// The ways to split a line that name all the columns.
std::vector<TitleSplit> naming_splits(const TableLine& line, const Names& names) {
  const std::string text = lower_case(line.text);
  for (const std::string& name : names) {
    if (text.find(lower_case(name)) == std::string::npos) return {};
  }
  std::vector<TitleSplit> splits = title_splits(line.bare());
  std::erase_if(splits, [&](const TitleSplit& split) {
    return count_named(titles_of(split.fields, line), names) < names.size();
  });
  return splits;
}

/// A header in a comment often has other separators than the rows, so the first row decides.
void adopt_split(const Lines& lines, const Names& names, TableLayout& layout) {
  const TableLine& header = lines[*layout.header];
  const std::string_view row = layout.first_row < lines.size() ? lines[layout.first_row].text : "";
  const std::vector<TitleSplit> splits = naming_splits(header, names);
  for (const TitleSplit& split : splits) {
    layout.titles = titles_of(split.fields, header);
    for (const char separator : split.separator + std::string(kSeparators)) {
      const Fields fields = split_fields(row, separator);
      const auto is_numeric = [&](const std::string& name) {
        return is_number_at(fields, columns_named(layout.titles, name)[0]);
      };
      layout.separator = separator;
      layout.numeric_columns = numeric_columns_of(fields);
      if (fields.size() == split.fields.size() &&
          std::all_of(names.begin(), names.end(), is_numeric))
        return;
    }
  }
  layout.titles = titles_of(splits[0].fields, header);
  layout.separator = splits[0].separator;
  layout.numeric_columns = numeric_columns_of(split_fields(row, layout.separator));
}

std::optional<TableLayout> layout_by_names(const Lines& lines, const Names& names) {
  TableLayout layout;
  std::size_t text_rows = 0;
  for (; layout.first_row < lines.size(); ++layout.first_row) {
    const TableLine& line = lines[layout.first_row];
    if (const auto splits = naming_splits(line, names); !splits.empty()) {
      layout.header = layout.first_row;
      layout.titles.resize(splits[0].fields.size());
      layout.separator = splits[0].separator;
      text_rows = 0;
    } else if (layout.header && !line.is_comment()) {
      const bool splits_alike = layout.separator != ' ' && is_one_of(layout.separator, line.text);
      const bool is_row =
          splits_alike ? has_value(split_fields(line.text, layout.separator)) : has_value(line);
      if ((is_row && !is_unit_row(line, layout)) || ++text_rows == kHeaderLines) break;
    }
  }
  if (!layout.header) return std::nullopt;
  adopt_split(lines, names, layout);
  return layout;
}

/// Sets the separator, the width and the numeric columns from the last rows. The best separator
/// gives the most numbers and leaves the fewest digits in other fields.
void study_last_rows(const Lines& lines, TableLayout& layout) {
  constexpr int kRows = 3;
  std::ptrdiff_t best = 0;
  int seen = 0;
  for (auto line = lines.rbegin(); line != lines.rend() && seen < kRows; ++line) {
    if (line->is_comment() || (seen == 0 && !has_value(*line))) continue;
    if (!has_value(*line)) break;
    ++seen;
    for (const char separator : kSeparators) {
      const Fields fields = split_fields(line->text, separator);
      std::vector<std::size_t> numeric = numeric_columns_of(fields);
      const std::ptrdiff_t score =
          4 * std::ssize(numeric) -
          std::count_if(fields.begin(), fields.end(), [](const auto& field) {
            return field.find_first_of("0123456789") != std::string::npos && !parse_number(field);
          });
      if (score <= best) continue;
      best = score;
      layout.separator = separator;
      layout.titles.resize(fields.size());
      layout.numeric_columns = std::move(numeric);
    }
  }
}

/// Whether a digit comes before any letter, as in "~0.5" and "0mm".
bool starts_as_number(const std::string& field) {
  const auto first = std::find_if(field.begin(), field.end(),
                                  [](unsigned char letter) { return std::isalnum(letter); });
  return first != field.end() && is_one_of(*first, "0123456789");
}

/// The first line that is whole, and the damaged rows before it, which must not pass for preamble.
std::size_t find_first_row(const Lines& lines, const TableLayout& layout) {
  const std::vector<std::size_t>& numeric = layout.numeric_columns;
  const auto is_whole = [&](const TableLine& line) {
    const Fields fields = split_fields(line.text, layout.separator);
    return !line.is_comment() &&
           (layout.separator != ' ' || fields.size() == layout.titles.size()) &&
           std::all_of(numeric.begin(), numeric.end(),
                       [&](std::size_t column) { return is_number_at(fields, column); });
  };
  std::size_t first = std::find_if(lines.begin(), lines.end(), is_whole) - lines.begin();
  for (std::size_t i = first; i-- > 0;) {
    if (lines[i].is_comment()) continue;
    Fields fields = split_fields(lines[i].text, layout.separator);
    fields.resize(std::max(fields.size(), layout.titles.size()));
    const std::string& lead = fields[numeric[0]];
    const bool is_dirty =
        (lead.empty() || has_value(split_fields(lead, ' ')) || starts_as_number(lead)) &&
        is_number_at(fields, numeric.back());
    if (!has_value(Fields{lead}) && !is_dirty) break;
    first = i;
  }
  return first;
}

/// Whether unknown words above the rows are their titles, and not a heading or a setting.
bool are_titles(const Fields& fields, const TableLine& line, const TableLayout& layout) {
  const auto is_unfit = [&](std::size_t column) {
    return fields[column].empty() || is_one_of(fields[column].back(), ":=,");
  };
  const bool splits_like_rows = layout.separator == ' ' || fields.size() == 1 ||
                                line.is_comment() || is_one_of(layout.separator, line.text);
  return splits_like_rows && !has_value(fields) &&
         std::none_of(layout.numeric_columns.begin(), layout.numeric_columns.end(), is_unfit);
}

/// The header is the last line with one of `names`, or else the nearest that fits the columns.
void find_header(const Lines& lines, const Names& names, TableLayout& layout) {
  constexpr std::size_t kFarthest = 200;
  const std::size_t width = layout.titles.size();
  std::vector<Title> nearest = layout.titles;
  const std::size_t farthest = layout.first_row - std::min(layout.first_row, kFarthest);
  for (std::size_t i = layout.first_row; i-- > farthest;) {
    const std::optional<Fields> fields = fields_over(lines[i], width, layout.separator);
    if (!fields || speaks_of_units(lines[i].text)) continue;
    std::vector<Title> titles = titles_of(*fields, lines[i]);
    const bool is_named = count_named(titles, names) > 0;
    const bool is_near = layout.first_row - i <= kHeaderLines;
    if (!is_named && is_near && !layout.unit_row && are_units(*fields)) {
      layout.unit_row = i;
      layout.header.reset();  // that was a row of comments
      nearest = layout.titles;
    } else if (is_named || (is_near && !layout.header && are_titles(*fields, lines[i], layout))) {
      layout.header = i;
      nearest = std::move(titles);
      if (is_named) break;
    }
  }
  layout.titles = std::move(nearest);
}

/// Whether the rows stand under one known title, so that a comma in them is a decimal mark.
bool is_lone_column(const Lines& lines, const Names& names, std::size_t first_row) {
  if (first_row == 0 || !parse_number(std::string(trim(lines[first_row].text)))) return false;
  const TableLine& header = lines[first_row - 1];
  const Fields fields = split_fields(header.bare(), ',');
  return fields.size() == 1 && count_named(titles_of(fields, header), names) > 0;
}

TableLayout layout_by_numbers(const Lines& lines, const Names& names) {
  TableLayout layout;
  study_last_rows(lines, layout);
  if (layout.numeric_columns.empty()) {
    layout.first_row = lines.size();
    return layout;
  }
  layout.first_row = find_first_row(lines, layout);
  if (is_lone_column(lines, names, layout.first_row)) {
    const bool is_indented = !is_number_at(split_fields(lines[layout.first_row].text, '\t'), 0);
    layout.separator = is_indented ? '\n' : '\t';  // the first splits nothing
    layout.titles.resize(1);
    layout.numeric_columns = {0};
    layout.first_row = find_first_row(lines, layout);
  }
  if (layout.separator != ' ') {  // some columns may end before others
    const Fields first = split_fields(lines[layout.first_row].text, layout.separator);
    for (std::size_t column = layout.titles.size(); is_number_at(first, column); ++column) {
      layout.titles.emplace_back();
      layout.numeric_columns.push_back(column);
    }
  }
  find_header(lines, names, layout);
  return layout;
}

}  // namespace

TableLayout find_layout(const Lines& lines, const Names& names) {
  std::optional<TableLayout> layout;
  if (names.size() > 1) layout = layout_by_names(lines, names);
  if (!layout) layout = layout_by_numbers(lines, names);
  read_unit_row(lines, *layout);
  return std::move(*layout);
}

std::vector<std::size_t> columns_named(const std::vector<Title>& titles, const std::string& name) {
  std::vector<std::size_t> columns;
  for (const bool any_case : {false, true}) {
    for (const auto part : {&Title::text, &Title::name}) {
      for (std::size_t i = 0; i < titles.size(); ++i) {
        const std::string& title = titles[i].*part;
        if (any_case ? lower_case(title) == lower_case(name) : title == name) columns.push_back(i);
      }
      if (!columns.empty()) return columns;
    }
  }
  return columns;
}

}  // namespace escrk::io
