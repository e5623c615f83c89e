// Arrays in files or in memory, and how their dimensions become the axes of a case.
#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/data_file.hpp"
#include "io/raster.hpp"

namespace escrk::io {

struct StoredArray {
  using Indices = std::vector<std::int64_t>;
  /// What to multiply by to get the SI unit of a series. It may add warnings.
  using Factor = std::function<double(const Series&, std::vector<std::string>&)>;

  struct Dimension {
    std::int64_t size = 0;
    std::string name;                 ///< empty if it has none
    std::vector<double> coordinates;  ///< likewise
    Factor factor;                    ///< likewise
  };

  std::vector<Dimension> dimensions;
  std::array<Dimension, 3> beside;  ///< x, y and z, if they are there but belong to no dimension
  bool has_first_axis_fastest = false;
  /// A block of the values, in the order in which they are stored.
  std::function<std::vector<double>(const Indices& start, const Indices& count)> read;
  Factor factor;
};

/// What a case says about an array. The lists are empty, or have an item for each axis of the case.
struct RasterChoice {
  int dimensions = 2;
  Series values;
  std::vector<std::string> axes;  ///< what the array's dimensions are, in their order
  std::optional<std::int64_t> snapshot;
  std::optional<double> coordinate_scale;
  std::vector<double> shifts;
  std::vector<double> spacings;
  std::vector<Interval> extent;
  bool has_pixels = false;

  Raster::Box needed{};
  Raster::Point cell{};        ///< the data may stop this far short
  Interval own = kEverywhere;  ///< only this part along x is read
};

/// These throw InputError for what is damaged, could be read in two ways, or does not cover what is
/// needed.
Raster to_raster(const StoredArray& array, const RasterChoice& choice,
                 std::vector<std::string>& warnings);
Raster read_hdf5_raster(const std::filesystem::path& path, const RasterChoice& choice,
                        std::vector<std::string>& warnings);

/// Of an array in memory that states this unit, or has one in its label. Either may be empty.
StoredArray::Factor factor_of_unit(std::string unit, std::string label, bool is_coordinate);
/// Calls copy(offset, length) for each run of a block that is stored in one piece, last axis
/// fastest.
void for_each_run(const StoredArray::Indices& shape, const StoredArray::Indices& start,
                  const StoredArray::Indices& count,
                  const std::function<void(std::int64_t, std::int64_t)>& copy);

}  // namespace escrk::io
