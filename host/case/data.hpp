// The keys of a case that refer to data files, or to arrays.
#pragma once

#include <array>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "io/case_file.hpp"
#include "io/data_file.hpp"
#include "io/raster.hpp"
#include "solvers/profile.hpp"

namespace escrk::host {

struct OpticalMaterial;

/// Data that the caller holds in memory. The case has `{ array = N }` in their place.
struct DataArray {
  std::vector<std::vector<double>> axes;  ///< the coordinates along each
  std::vector<double> values;             ///< with the last axis fastest
};

/// The part of the domain that data must cover.
struct Extent {
  Extent(double from, double to) : along{{{from, to}}} {}
  Extent(io::Interval x) : along{x} {}  // NOLINT(google-explicit-constructor)

  io::Raster::Box along;
  // These are for two and three dimensions.
  int dimensions = 1;
  solvers::Point cell{};
};

/// What a case is read with besides its text, and what reading it found.
struct Inputs {
  /// Tables of materials and sources, by key. A checkpoint keeps them, so that it needs no other
  /// file.
  std::map<std::string, std::shared_ptr<const io::Samples>> tables;
  std::map<std::string, std::shared_ptr<const io::Raster>> rasters;
  /// Named materials, which a checkpoint keeps too, so that a resumed run fits nothing again.
  std::map<std::string, std::shared_ptr<const OpticalMaterial>> materials;
  std::vector<std::shared_ptr<const DataArray>> arrays;
  solvers::Scheme scheme = solvers::Scheme::current;
  bool resuming = false;
  bool initial_from_data = false;
  std::vector<std::string> warnings;
  std::vector<std::string> notes;
};

class DataReader {
 public:
  DataReader(const io::CaseFile& file, const solvers::Context& context, Inputs& inputs)
      : folder_(file.path().parent_path()),
        root_(file.root()),
        context_(context),
        inputs_(inputs) {}

  /// Data that cover `needed`.
  [[nodiscard]] solvers::Profile material(const io::Entry& entry, const Extent& needed) const;
  /// Data that cover the grid. This rank reads only its own part of a dataset.
  [[nodiscard]] solvers::Profile initial(const io::Entry& entry, const solvers::Grid& grid) const;
  /// The same in more dimensions, where this rank needs the part `own` along x.
  [[nodiscard]] solvers::Profile initial(const io::Entry& entry, const Extent& domain,
                                         io::Interval own) const;
  /// A trace, which is zero before its first row and after its last. The run stops at `end`.
  [[nodiscard]] solvers::Profile in_time(const io::Entry& entry, double end) const;

 private:
  /// Of a dataset, only the part around `own` is read. A trace needs io::kEverywhere.
  [[nodiscard]] std::shared_ptr<const io::Samples> load(const io::Entry& entry, io::Interval needed,
                                                        io::Interval own) const;
  /// Whether data in two or three dimensions are an array, and not a table along x.
  [[nodiscard]] bool is_raster(const io::Entry& entry) const;
  [[nodiscard]] std::shared_ptr<const io::Raster> load_raster(const io::Entry& entry,
                                                              const Extent& needed,
                                                              io::Interval own) const;
  /// The array that `{ array = N }` stands for.
  [[nodiscard]] const DataArray& array(const io::Entry& entry) const;
  [[nodiscard]] solvers::Profile interpolant(std::shared_ptr<const io::Samples> samples) const;

  std::filesystem::path folder_;
  io::Entry root_;
  const solvers::Context& context_;
  Inputs& inputs_;
};

}  // namespace escrk::host
