// Samples from HDF5, which includes netCDF-4 and MATLAB v7.3.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "io/data_file.hpp"
#include "io/hdf5.hpp"
#include "io/hdf5_datasets.hpp"
#include "io/hdf5_units.hpp"
#include "io/limits.hpp"
#include "io/stated_units.hpp"
#include "io/text.hpp"

namespace escrk::io {
namespace {

using hdf5::Handle;
using hdf5::list_datasets;

/// The values of a dataset along one axis: a vector, a snapshot, or a column of a matrix.
class DatasetLine {
 public:
  DatasetLine(hid_t file, const std::string& path, const char* key)
      : dataset_(hdf5::open_dataset(file, path, key)),
        shape_(hdf5::shape_of(dataset_)),
        start_(shape_.size()),
        axis_(std::max_element(shape_.begin(), shape_.end()) - shape_.begin()) {
    if (shape_.empty() || std::count(shape_.begin(), shape_.end(), 0) > 0 || points() < 2 ||
        (shape_.size() > 2 && !is_vector())) {
      throw std::runtime_error(fmt::format(
          "{} must be points, snapshots by points or a matrix of columns, but its shape is ({})",
          excerpt(path), fmt::join(shape_, " x ")));
    }
  }

  /// MATLAB stores its vectors as 1 x N or N x 1.
  [[nodiscard]] bool is_vector() const {
    return std::count(shape_.begin(), shape_.end(), 1) + 1 == std::ssize(shape_);
  }

  void take_snapshot(std::int64_t asked) {
    const auto snapshots = static_cast<std::int64_t>(is_vector() ? 1 : shape_[0]);
    const std::int64_t row = asked < 0 ? snapshots + asked : asked;
    if (row < 0 || row >= snapshots)
      throw std::runtime_error(
          fmt::format("there is no snapshot {} among its {}", asked, snapshots));
    if (is_vector()) return;
    axis_ = 1;
    start_[0] = row;
  }

  /// From 1. MATLAB stores the transpose of what its users see.
  void take_column(std::size_t number) {
    const std::size_t across = H5Aexists(dataset_, "MATLAB_class") > 0 ? 0 : 1;
    const hsize_t columns = is_vector() ? 1 : shape_[across];
    if (number > columns)
      throw std::runtime_error(fmt::format("there is no column {} among its {}", number, columns));
    if (is_vector()) return;
    axis_ = 1 - across;
    start_[across] = number - 1;
  }

  /// That of the snapshot, if there are several.
  [[nodiscard]] hsize_t row() const { return start_[0]; }
  [[nodiscard]] hid_t dataset() const { return dataset_; }
  [[nodiscard]] hsize_t points() const { return shape_[axis_]; }
  [[nodiscard]] std::vector<std::string> scales() const { return hdf5::scales_of(dataset_, axis_); }

  [[nodiscard]] std::vector<double> read(hsize_t first, hsize_t count) const {
    std::vector<hsize_t> start = start_;
    std::vector<hsize_t> extent(shape_.size(), 1);
    start[axis_] = first;
    extent[axis_] = count;
    return hdf5::read_block(dataset_, start, extent);
  }

 private:
  Handle dataset_;
  std::vector<hsize_t> shape_;
  std::vector<hsize_t> start_;
  std::size_t axis_;
};

class DatasetReader {
 public:
  DatasetReader(hid_t file, const DataChoice& choice)
      : file_(file), choice_(choice), values_(file, choice.values.sought(), "dataset") {
    if (choice.values.number > 0) {
      values_.take_column(choice.values.number);
    } else if (!values_.is_vector() && !choice.snapshot &&
               (choice.spacing || choice.x.number > 0)) {
      throw std::runtime_error(fmt::format(
          "it is not clear which line of this matrix to read. The datasets are {}; choose with "
          "column = NUMBER, or snapshot = ROW",
          list_datasets(file)));
    } else {
      values_.take_snapshot(choice.snapshot.value_or(-1));
    }
    if (!choice.spacing) open_coordinates();
    x_factor_ = x_ ? factor(*x_, choice.x, true) : choice.x.scale.value_or(1);
    y_factor_ = factor(values_, choice.values, false);
    x_shift_ = choice.x_shift + x_factor_ * window_origin();
  }

  Reading read(Interval needed, const std::string& name) && {
    constexpr hsize_t kMargin = 16;  // more than any interpolation reaches
    const hsize_t from = points_before(needed.from);
    const hsize_t to = points_before(needed.to);
    const hsize_t first = std::max(std::min(from, to), kMargin) - kMargin;
    const hsize_t count = std::min(std::max(from, to) + kMargin, values_.points()) - first;
    if (count > limits::kTableRows) {
      throw std::runtime_error(
          fmt::format("{} points are over the limit of {}", count, limits::kTableRows));
    }
    Samples samples{coordinates(first, count), values_.read(first, count)};
    for (double& value : samples.y) value *= y_factor_;
    validate(samples, needed, [&](std::size_t i) { return fmt::format("point {}", first + i); });
    for (std::string& warning : warnings_) warning.insert(0, name + ": ");
    return {std::move(samples), std::move(warnings_)};
  }

 private:
  [[nodiscard]] std::string group() const {
    const std::string path = hdf5::path_of(values_.dataset());
    return path.substr(0, path.rfind('/') + 1);
  }

  /// The dimension scale, or else x (t or time for a trace) beside the values or at the root.
  [[nodiscard]] std::string default_coordinates() const {
    std::vector<std::string> paths = values_.scales();
    for (const std::string& folder : {group(), std::string("/")}) {
      paths.push_back(folder + choice_.x.quantity);
      if (choice_.is_in_time()) paths.push_back(folder + "time");
    }
    for (const std::string& path : paths) {
      if (hdf5::holds_coordinates(file_, path)) return path;
    }
    throw std::runtime_error(
        fmt::format("it is not clear where its coordinates are. The datasets are {}; choose with "
                    "x = NAME, or spacing = STEP if there are none",
                    list_datasets(file_)));
  }

  void open_coordinates() {
    const Series& x = choice_.x;
    const std::string path = x.number > 0    ? choice_.values.sought()
                             : x.is_chosen() ? x.name
                                             : default_coordinates();
    x_.emplace(file_, path, "x");
    if (x.number > 0 && choice_.values.number == 0)
      throw std::runtime_error("x is a number only where column is one too; else name a dataset");
    if (x.number > 0) x_->take_column(x.number);
    if ((x.number == 0 && !x_->is_vector()) || x_->points() != values_.points()) {
      throw std::runtime_error(fmt::format(
          "{} does not have one coordinate for each of the {} points. The datasets are {}",
          excerpt(path), values_.points(), list_datasets(file_)));
    }
  }

  /// In the output of a run with a moving window, the points lie at x + origin.
  [[nodiscard]] double window_origin() const {
    if (!x_ || H5Aexists(file_, "format_version") <= 0 || !hdf5::is_dataset(file_, "/origin") ||
        !is_among(hdf5::path_of(x_->dataset()), {"/x", "/x_half"}))
      return 0;
    return hdf5::read_block(hdf5::open_dataset(file_, "/origin", "x"), {values_.row()}, {1})[0];
  }

  static Title title_of(const DatasetLine& line) {
    const std::string path = hdf5::path_of(line.dataset());
    return parse_title(printable(path.substr(path.rfind('/') + 1)), "its name");
  }

  double factor(const DatasetLine& line, const Series& series, bool is_coordinate) {
    const auto to_si = hdf5::read_number_attribute<double>(line.dataset(), "unitSI");  // openPMD's
    if (to_si && !series.scale) return *to_si;

    const Series& other = is_coordinate ? choice_.values : choice_.x;
    FoundSeries found{series, is_coordinate, title_of(line), series.number, {other.quantity}, {}};
    if (other.number > 0) found.others.push_back(std::to_string(other.number));
    if (x_ && series.number == 0)
      found.others.push_back(title_of(is_coordinate ? values_ : *x_).name);
    const std::vector<Note> notes =
        read_unit_attributes(file_, hdf5::path_of(line.dataset()),
                             {hdf5::path_of(values_.dataset()), group(), "/"}, found);
    return factor_for(found, notes, warnings_);
  }

  [[nodiscard]] std::vector<double> coordinates(hsize_t first, hsize_t count) const {
    std::vector<double> x = x_ ? x_->read(first, count) : std::vector<double>(count);
    for (hsize_t i = 0; i < count; ++i) {
      if (!x_) x[i] = *choice_.spacing * static_cast<double>(first + i);
      x[i] = x_factor_ * x[i] + x_shift_;
    }
    return x;
  }

  [[nodiscard]] hsize_t points_before(double position) const {
    const bool descending = coordinates(values_.points() - 1, 1) < coordinates(0, 1);
    hsize_t low = 0;
    for (hsize_t high = values_.points(); low < high;) {
      const hsize_t middle = low + (high - low) / 2;
      if ((coordinates(middle, 1)[0] < position) != descending) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  hid_t file_;
  const DataChoice& choice_;
  DatasetLine values_;
  std::optional<DatasetLine> x_;
  double x_factor_ = 1;
  double x_shift_ = 0;
  double y_factor_ = 1;
  std::vector<std::string> warnings_;
};

}  // namespace

bool is_hdf5(const std::filesystem::path& path) {
  const hdf5::FileAccess access;
#if H5_VERSION_GE(1, 12, 0)
  return H5Fis_accessible(path.c_str(), access) > 0;
#else
  return H5Fis_hdf5(path.c_str()) > 0;
#endif
}

Reading read_dataset(const std::filesystem::path& path, const DataChoice& choice, Interval needed) {
  const std::string name = path.string() + ": " + excerpt(choice.values.sought());
  try {
    const Handle file = hdf5::open_to_read(path);
    return DatasetReader(file, choice).read(needed, name);
  } catch (const InputError& error) {
    throw InputError(name + ": " + error.what());
  } catch (const std::runtime_error& error) {
    throw InputError(name + ": " + error.what());
  }
}

}  // namespace escrk::io
