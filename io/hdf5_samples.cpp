#include <fmt/core.h>
#include <hdf5_hl.h>

#include <algorithm>

#include "io/hdf5.hpp"
#include "io/limits.hpp"
#include "io/samples.hpp"
#include "io/text.hpp"

namespace escrk::io {
namespace {

using hdf5::Handle;

/// Elements [first, first + count) along the last axis, of row `row` if there are two.
std::vector<double> read_run(hid_t dataset, hsize_t row, hsize_t first, hsize_t count) {
  const Handle space(H5Dget_space(dataset), "cannot read a shape");
  const std::size_t skip = 2 - hdf5::shape_of(dataset).size();
  const hsize_t start[] = {row, first};
  const hsize_t extent[] = {1, count};
  hdf5::check(
      H5Sselect_hyperslab(space, H5S_SELECT_SET, start + skip, nullptr, extent + skip, nullptr),
      "cannot select data");
  const Handle memory(H5Screate_simple(1, &count, nullptr), "cannot select data");
  std::vector<double> values(count);
  hdf5::check(H5Dread(dataset, H5T_NATIVE_DOUBLE, memory, space, H5P_DEFAULT, values.data()),
              "the data cannot be read as real numbers");
  return values;
}

/// The dimension scale of the last axis, or else /x.
std::string coordinates_of(hid_t dataset, unsigned axis) {
  std::string name = "/x";
  const auto take_name = [](hid_t, unsigned, hid_t scale, void* text) -> herr_t {
    char path[1024] = {};
    if (H5Iget_name(scale, path, sizeof path) > 0) *static_cast<std::string*>(text) = path;
    return 1;
  };
  if (H5DSget_num_scales(dataset, axis) > 0)
    H5DSiterate_scales(dataset, axis, nullptr, take_name, &name);
  return name;
}

Samples read(hid_t file, const std::string& name, const DatasetChoice& choice, Interval needed) {
  const auto open = [&](const std::string& path, const char* advice) {
    return Handle(H5Dopen2(file, path.c_str(), H5P_DEFAULT),
                  "there is no dataset " + excerpt(path) + advice);
  };
  const Handle values = open(choice.dataset, "");
  const std::vector<hsize_t> shape = hdf5::shape_of(values);
  if (shape.empty() || shape.size() > 2 || shape.front() == 0 || shape.back() < 2) {
    throw std::runtime_error("the data must be points, or snapshots by points, and not empty");
  }
  const auto snapshots = static_cast<std::int64_t>(shape.size() == 2 ? shape[0] : 1);
  const std::int64_t asked = choice.snapshot.value_or(-1);
  const std::int64_t row = asked < 0 ? snapshots + asked : asked;
  if (row < 0 || row >= snapshots) {
    throw std::runtime_error(fmt::format("there is no snapshot {} among its {}", asked, snapshots));
  }

  const std::string x_name = choice.x.empty() ? coordinates_of(values, shape.size() - 1) : choice.x;
  const Handle x = open(x_name, " of coordinates; name one with the key 'x'");
  const hsize_t points = shape.back();
  if (hdf5::shape_of(x) != std::vector{points}) {
    throw std::runtime_error(
        fmt::format("{} does not have one coordinate for each of the {} points", x_name, points));
  }

  const bool descending = read_run(x, 0, points - 1, 1)[0] < read_run(x, 0, 0, 1)[0];
  const auto rows_before = [&](double position) {
    hsize_t low = 0;
    for (hsize_t high = points; low < high;) {
      const hsize_t middle = low + (high - low) / 2;
      if ((read_run(x, 0, middle, 1)[0] < position) != descending) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  };
  constexpr hsize_t kMargin = 16;  // more than any interpolation reaches
  const hsize_t from = rows_before(needed.from);
  const hsize_t to = rows_before(needed.to);
  const hsize_t first = std::max(std::min(from, to), kMargin) - kMargin;
  const hsize_t count = std::min(std::max(from, to) + kMargin, points) - first;
  if (count > limits::kTableRows) {
    throw std::runtime_error(
        fmt::format("{} points are over the limit of {}", count, limits::kTableRows));
  }
  Samples samples{read_run(x, 0, first, count), read_run(values, row, first, count)};
  validate(samples, needed,
           [&](std::size_t i) { return fmt::format("{}: point {}", name, first + i); });
  return samples;
}

}  // namespace

bool is_hdf5(const std::filesystem::path& path) {
  hdf5::start();
  return H5Fis_hdf5(path.c_str()) > 0;
}

Samples read_dataset(const std::filesystem::path& path, const DatasetChoice& choice,
                     Interval needed) {
  const std::string name = path.string() + ": " + excerpt(choice.dataset);
  try {
    return read(hdf5::open_to_read(path), name, choice, needed);
  } catch (const std::runtime_error& error) {
    throw InputError(name + ": " + error.what());
  }
}

}  // namespace escrk::io
