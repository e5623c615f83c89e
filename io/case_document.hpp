// Keeps toml++ out of case_file.hpp.
#pragma once

#include <toml++/toml.h>

#include "io/case_file.hpp"

namespace escrk::io {

struct Document {
  /// Null if the entry is absent.
  static toml::node* node(const Entry& entry);
  /// Creates the tables above the entry as needed.
  static void assign(const Entry& entry, toml::node&& value);

  std::string name;
  toml::table table;
  std::vector<std::string> overridden;  ///< the keys that --set gave
  Dialect dialect;
  std::vector<std::string> added;  ///< those of `overridden` that the file lacks
  bool shows_lines = true;
};

}  // namespace escrk::io
