// A case as its user gives it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/case/data.hpp"
#include "io/case_file.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"

namespace escrk::host {

struct CaseOptions {
  std::string path;
  std::vector<std::string> overrides;
  mutable std::optional<std::string> text;  ///< kept, since a pipe can be read only once
  bool is_generated = false;  ///< whether the user never saw the text, nor so its line numbers
  Inputs inputs;              ///< any arrays that the text refers to

  /// A fresh copy each time.
  [[nodiscard]] io::CaseFile load() const {
    if (!text) text = io::read_text(path, io::limits::kCaseBytes);
    io::CaseFile file(*text, path);
    if (is_generated) file.hide_line_numbers();
    for (const std::string& assignment : overrides) file.override_with(assignment);
    return file;
  }
};

}  // namespace escrk::host
