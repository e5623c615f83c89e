#include "io/hdf5_datasets.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "io/text.hpp"

namespace escrk::io::hdf5 {

bool is_dataset(hid_t file, const std::string& path) {
  const hid_t dataset = H5Dopen2(file, path.c_str(), H5P_DEFAULT);
  return dataset >= 0 && H5Dclose(dataset) >= 0;
}

std::string list_datasets(hid_t file) {
  constexpr std::size_t kMost = 24;
  std::vector<std::string> found;
  std::vector<std::string> groups{"/"};
  for (std::size_t i = 0; i < std::min(groups.size(), kMost); ++i) {
    const hid_t id = H5Gopen2(file, groups[i].c_str(), H5P_DEFAULT);
    if (id < 0) continue;
    for (const std::string& name : link_names(Handle(id, "cannot list a group"))) {
      const std::string path = groups[i] + name;
      if (!is_dataset(file, path)) {
        groups.push_back(path + '/');
        continue;
      }
      if (found.size() == kMost) return fmt::format("{}, ...", fmt::join(found, ", "));
      const Handle dataset(H5Dopen2(file, path.c_str(), H5P_DEFAULT), "cannot list a group");
      found.push_back(
          fmt::format("{} ({})", excerpt(printable(path)), fmt::join(shape_of(dataset), " x ")));
    }
  }
  return fmt::format("{}", fmt::join(found, ", "));
}

bool holds_coordinates(hid_t file, const std::string& path) {
  if (!is_dataset(file, path)) return false;
  const Handle scale(H5Dopen2(file, path.c_str(), H5P_DEFAULT), "cannot open " + path);
  return !read_text_attribute(scale, "NAME").value_or("").starts_with("This is a netCDF");
}

Handle open_dataset(hid_t file, const std::string& path, const char* key) {
  const hid_t dataset = H5Dopen2(file, path.c_str(), H5P_DEFAULT);
  if (dataset >= 0) return {dataset, "cannot open " + excerpt(path)};
  throw std::runtime_error(
      fmt::format("there is no dataset {}. The datasets are {}; choose with {} = NAME",
                  excerpt(path), list_datasets(file), key));
}

std::vector<double> read_block(hid_t dataset, const std::vector<hsize_t>& start,
                               const std::vector<hsize_t>& count) {
  const Handle space(H5Dget_space(dataset), "cannot read a shape");
  check(H5Sselect_hyperslab(space, H5S_SELECT_SET, start.data(), nullptr, count.data(), nullptr),
        "cannot select data");
  const Handle memory(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr),
                      "cannot select data");
  std::vector<double> values(H5Sget_select_npoints(space));
  check(H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values.data()),
        "the data cannot be read as real numbers");
  const auto missing = read_number_attribute<double>(dataset, "_FillValue");
  const double factor = read_number_attribute<double>(dataset, "scale_factor").value_or(1);
  const double offset = read_number_attribute<double>(dataset, "add_offset").value_or(0);
  for (double& value : values) value = value == missing ? NAN : value * factor + offset;
  return values;
}

}  // namespace escrk::io::hdf5
