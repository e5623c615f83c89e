// Results as a table for people, or as CSV or JSON for programs.
#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>

#include "host/console.hpp"

namespace escrk::host {

using Json = nlohmann::ordered_json;

std::string to_text(const Json& json);

/// Aligned columns. The first row is the heading.
std::string to_table(const std::vector<std::vector<std::string>>& rows);

/// An array of flat objects with the same keys. Each row repeats the entries of `common`.
std::string to_csv(const Json& rows, const Json& common);

/// Where and how a study is written.
struct ReportOptions {
  bool json = false;
  bool csv = false;
  std::string file;  ///< CSV or JSON, by its extension
  bool force = false;

  /// Refuses a file that exists or cannot be written, before the study runs.
  void check() const;
  /// `study` has its results under "rows".
  void write(const Json& study, const std::string& table, const Console& console) const;
};

}  // namespace escrk::host
