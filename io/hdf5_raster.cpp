// Arrays of several dimensions from HDF5, which includes netCDF-4 and MATLAB v7.3.
#include <algorithm>
#include <stdexcept>
#include <string>
#include <vector>

#include "io/hdf5_datasets.hpp"
#include "io/hdf5_units.hpp"
#include "io/limits.hpp"
#include "io/stored_array.hpp"
#include "io/text.hpp"

namespace escrk::io {
namespace {

std::string last_part(const std::string& path) {
  return printable(path.substr(path.rfind('/') + 1));
}

class ArrayFinder {
 public:
  ArrayFinder(hid_t file, const std::string& name)
      : file_(file),
        dataset_(hdf5::open_dataset(file, name, "dataset")),
        path_(hdf5::path_of(dataset_)),
        group_(path_.substr(0, path_.rfind('/') + 1)) {}

  /// It lasts as long as this does.
  [[nodiscard]] StoredArray find() const {
    StoredArray array{.factor = factor_of(path_, false)};
    const std::vector<hsize_t> shape = hdf5::shape_of(dataset_);
    for (unsigned i = 0; i < shape.size(); ++i) {
      StoredArray::Dimension& dimension = array.dimensions.emplace_back();
      if (const auto scales = hdf5::scales_of(dataset_, i); !scales.empty()) {
        dimension = coordinates_at(scales[0]);
        dimension.name = last_part(scales[0]);
      }
      dimension.size = static_cast<std::int64_t>(shape[i]);
    }
    const std::vector<std::string> labels =
        hdf5::read_texts_attribute(dataset_, "DIMENSION_LABELS");
    for (std::size_t i = 0; labels.size() == shape.size() && i < shape.size(); ++i) {
      if (array.dimensions[i].name.empty()) array.dimensions[i].name = printable(labels[i]);
    }
    for (int axis = 0; axis < 3; ++axis) {
      const std::string name(1, "xyz"[axis]);
      array.beside[axis] =
          coordinates_at((hdf5::is_dataset(file_, group_ + name) ? group_ : "/") + name);
    }

    // MATLAB stores the transpose of what its users see.
    const bool is_reversed = array.has_first_axis_fastest = H5Aexists(dataset_, "MATLAB_class") > 0;
    if (is_reversed) std::ranges::reverse(array.dimensions);
    array.read = [this, is_reversed](const auto& start, const auto& count) {
      const auto stored = [&](const StoredArray::Indices& indices) {
        return is_reversed ? std::vector<hsize_t>(indices.rbegin(), indices.rend())
                           : std::vector<hsize_t>(indices.begin(), indices.end());
      };
      return hdf5::read_block(dataset_, stored(start), stored(count));
    };
    return array;
  }

 private:
  /// Of size 0, unless there is a vector of numbers.
  [[nodiscard]] StoredArray::Dimension coordinates_at(const std::string& path) const {
    if (!hdf5::holds_coordinates(file_, path)) return {};
    const hdf5::Handle dataset = hdf5::open_dataset(file_, path, "dataset");
    const hdf5::Handle type(H5Dget_type(dataset), "cannot read a type");
    const std::vector<hsize_t> shape = hdf5::shape_of(dataset);
    if ((H5Tget_class(type) != H5T_FLOAT && H5Tget_class(type) != H5T_INTEGER) ||
        std::ranges::count(shape, 1) + 1 != std::ssize(shape) ||
        std::ranges::max(shape) > limits::kTableRows || std::ranges::min(shape) == 0)
      return {};
    return {static_cast<std::int64_t>(std::ranges::max(shape)), "",
            hdf5::read_block(dataset, std::vector<hsize_t>(shape.size()), shape),
            factor_of(path, true)};
  }

  [[nodiscard]] StoredArray::Factor factor_of(const std::string& path, bool is_coordinate) const {
    return [=, this](const Series& series, std::vector<std::string>& warnings) {
      const hdf5::Handle dataset = hdf5::open_dataset(file_, path, "dataset");
      if (const auto to_si = hdf5::read_number_attribute<double>(dataset, "unitSI")) return *to_si;
      FoundSeries found{series, is_coordinate, parse_title(last_part(path), "its name")};
      found.others =
          is_coordinate ? std::vector{last_part(path_)} : std::vector<std::string>{"x", "y", "z"};
      const std::vector<Note> notes =
          read_unit_attributes(file_, path, {path_, group_, "/"}, found);
      return factor_for(found, notes, warnings);
    };
  }

  hid_t file_;
  hdf5::Handle dataset_;
  std::string path_;
  std::string group_;
};

}  // namespace

Raster read_hdf5_raster(const std::filesystem::path& path, const RasterChoice& choice,
                        std::vector<std::string>& warnings) {
  const std::string name = excerpt(choice.values.sought());
  try {
    const hdf5::Handle file = hdf5::open_to_read(path);
    const ArrayFinder finder(file, choice.values.sought());
    return to_raster(finder.find(), choice, warnings);
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  } catch (const std::runtime_error& error) {
    throw InputError(name + ": " + error.what());
  }
}

}  // namespace escrk::io
