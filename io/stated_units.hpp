// What the units that a file states mean for its numbers.
#pragma once

#include <string>
#include <vector>

#include "io/data_file.hpp"
#include "io/unit_text.hpp"

namespace escrk::io {

/// A series as it was found in a file.
struct FoundSeries {
  const Series& series;
  bool is_coordinate;
  Title title;
  std::size_t number = 0;           ///< of its column, from 1
  std::vector<std::string> others;  ///< the names and numbers of the series beside it
  std::vector<Title> labels;        ///< what else the file calls it
};

/// Such as "E (kV/m)".
Title parse_label(const std::string& text, const std::string& place);

/// What to multiply a series by: its scale, or else what converts its stated unit to SI. Throws
/// InputError if that unit is unknown, of the wrong kind or contradicted.
double factor_for(const FoundSeries& found, const std::vector<Note>& notes,
                  std::vector<std::string>& warnings);

}  // namespace escrk::io
