// An HDF5 file that is valid at every instant of a run.
//
// The library lays out every dataset at its final size, once. From then on the run writes raw
// values into that space and, when a row is whole, publishes it by changing the dataset's row count
// in place. No structure ever moves, so a kill or a full disk cannot corrupt the file, readers need
// no lock, and any number of ranks can write their parts at once.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/file.hpp"

namespace escrk::io {

inline constexpr std::int64_t kOutputVersion = 1;

struct DatasetSpec {
  std::string path;
  std::string units;
  std::vector<std::uint64_t> shape;  ///< at its fullest
  std::vector<std::string> scales;   ///< the coordinates of each axis; none if it is a scale itself
  std::uint64_t element_bytes = 8;

  [[nodiscard]] double bytes() const;
};

struct OutputSpec {
  std::vector<DatasetSpec> datasets;
  std::map<std::string, std::string> texts;      ///< root attributes
  std::map<std::string, std::int64_t> counters;  ///< root attributes that may change

  [[nodiscard]] double bytes() const;
};

/// Creates the file with no rows published.
void create_output(const std::filesystem::path& path, const OutputSpec& spec);
/// The root attributes that are whole numbers. Throws InputError unless this release can read it.
std::map<std::string, std::int64_t> read_counters(const std::filesystem::path& path);

/// Datasets are known by their place in the spec.
class OutputFile {
 public:
  OutputFile(const std::filesystem::path& path, const OutputSpec& spec);

  void write(std::size_t dataset, std::uint64_t first, const void* values,
             std::uint64_t count) const;
  void publish(std::size_t dataset, std::uint64_t rows) const;
  [[nodiscard]] std::uint64_t rows(std::size_t dataset) const;
  void copy_rows(const OutputFile& from, std::size_t dataset, std::uint64_t rows) const;
  void set_counter(const std::string& name, std::int64_t value) const;
  void sync() const { file_.sync(); }

  /// A hash of where the data lie. It changes if a tool repacks the file, and so takes away the
  /// room for rows to come.
  [[nodiscard]] std::int64_t storage_id() const;

 private:
  struct Dataset {
    std::uint64_t shape_position;
    std::uint64_t storage_position;
    std::uint64_t data_position;
    std::uint64_t element_bytes;
    std::uint64_t row_bytes;
    std::vector<std::uint64_t> shape;
  };

  File file_;
  std::vector<Dataset> datasets_;
  std::map<std::string, std::uint64_t> counter_positions_;
};

}  // namespace escrk::io
