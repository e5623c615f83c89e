// Measured data: a quantity at ascending positions.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace escrk::io {

struct Samples {
  std::vector<double> x;
  std::vector<double> y;

  /// Interpolates at up to sixth order where the data are smooth, and without overshoot at jumps.
  double operator()(double position) const;
};

struct Interval {
  double from;
  double to;
};

/// Sorts descending data, and refuses data that turn back, have gaps or do not cover `needed`.
/// place(i) names row i in messages.
void validate(Samples& samples, Interval needed,
              const std::function<std::string(std::size_t)>& place);

/// The columns x and `column` of a text table.
Samples parse_table(std::string_view text, const std::string& name, const std::string& column,
                    Interval needed);

struct DatasetChoice {
  std::string dataset;
  std::string x;                         ///< empty to find the coordinates by themselves
  std::optional<std::int64_t> snapshot;  ///< of a two-dimensional dataset; by default the last
};

bool is_hdf5(const std::filesystem::path& path);
/// Reads only the part around `needed`.
Samples read_dataset(const std::filesystem::path& path, const DatasetChoice& choice,
                     Interval needed);

}  // namespace escrk::io
