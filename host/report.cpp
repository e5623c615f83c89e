#include "host/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/errors.hpp"
#include "io/file.hpp"
#include "io/text.hpp"

namespace escrk::host {
namespace {

std::string csv_field(const Json& value) {
  if (value.is_null() || (value.is_number_float() && !std::isfinite(value.get<double>())))
    return "";
  if (value.is_primitive() && !value.is_string()) return value.dump();
  std::string text = value.is_string() ? value.get<std::string>() : value.dump();
  // A spreadsheet would run text that starts like a formula.
  if (!text.empty() && std::string_view("=+-@\t\r").find(text[0]) != std::string_view::npos)
    text.insert(0, "'");
  if (text.find_first_of(",\"\r\n") == std::string::npos) return text;
  io::replace_all(text, "\"", "\"\"");
  return '"' + text + '"';
}

std::string extension(const std::string& file) {
  return io::lower_case(std::filesystem::path(file).extension().string());
}

}  // namespace

std::string to_text(const Json& json) {
  return json.dump(2, ' ', false, Json::error_handler_t::replace);
}

std::string to_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  std::vector<std::string> lines;
  for (const auto& row : rows) {
    std::string line;
    for (std::size_t i = 0; i < row.size(); ++i)
      line += fmt::format("{:<{}}", row[i], widths[i] + 2);
    lines.push_back(line.erase(line.find_last_not_of(' ') + 1));
  }
  return fmt::format("{}", fmt::join(lines, "\n"));
}

std::string to_csv(const Json& rows, const Json& common) {
  std::vector<std::string> lines;
  for (Json row : rows) {
    for (const auto& [key, value] : common.items()) {
      if (value.is_primitive()) row[key] = value;
    }
    std::vector<std::string> keys;
    std::vector<std::string> fields;
    for (const auto& [key, value] : row.items()) {
      keys.push_back(key);
      fields.push_back(csv_field(value));
    }
    if (lines.empty()) lines.push_back(fmt::format("{}", fmt::join(keys, ",")));
    lines.push_back(fmt::format("{}", fmt::join(fields, ",")));
  }
  return fmt::format("{}", fmt::join(lines, "\n"));
}

void ReportOptions::check() const {
  if (file.empty()) return;
  if (extension(file) != ".csv" && extension(file) != ".json")
    throw io::InputError(file + ": -o takes a .csv or .json file");
  if (std::filesystem::exists(file) && !force)
    throw io::InputError(file + ": exists already; --force overwrites it");
  const io::Lock can_be_written(file);
}

void ReportOptions::write(const Json& study, const std::string& table,
                          const Console& console) const {
  const auto as = [&](bool is_json) {
    return is_json ? to_text(study) : to_csv(study["rows"], study);
  };
  console.result(json || csv ? as(json) : table);
  if (file.empty()) return;
  const std::string text = as(extension(file) == ".json") + '\n';
  const io::Replacement replacement(file, true);
  io::File(replacement.path(), io::File::create).write(0, text.data(), text.size());
  replacement.commit();
}

}  // namespace escrk::host
