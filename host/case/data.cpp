#include "host/case/data.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string_view>
#include <utility>

#include "host/case/array_keys.hpp"
#include "host/case/reader.hpp"
#include "io/data_file.hpp"
#include "io/errors.hpp"
#include "io/limits.hpp"
#include "io/npy.hpp"
#include "io/stored_array.hpp"
#include "io/text.hpp"
#include "solvers/features.hpp"

namespace escrk::host {
namespace {

using solvers::Profile;

struct KeyUnit {
  std::string_view problem;
  std::string_view key;
  const char* unit;
};

constexpr KeyUnit kKeyUnits[] = {
    {"maxwell", "E", "V/m"},        {"maxwell", "H", "A/m"},
    {"maxwell", "epsilon", "1"},    {"maxwell", "mu", "1"},
    {"maxwell", "chi3", "m^2/V^2"}, {"maxwell", "n2", "m^2/W"},
    {"maxwell", "chi2", "m/V"},     {"maxwell", "conductivity", "S/m"},
    {"maxwell", "current", "A/m"},  {"peridynamics", "u", "m"},
    {"peridynamics", "v", "m/s"},   {"peridynamics", "density", "kg/m^3"}};

/// Empty for the components of a system, which may stand for anything.
std::string si_unit_of(const std::string& problem, const std::string& key) {
  for (const KeyUnit& known : kKeyUnits) {
    if (known.problem == problem && known.key == key) return known.unit;
  }
  return "";
}

void read_series_keys(const io::Entry& column, const io::Entry& scale, io::Series& series) {
  if (column.is_text()) {
    series.name = column.text();
    if (series.name.empty()) column.fail("must be a name, or a number from 1");
  } else if (column) {
    series.number = column.count(1, io::limits::kTableRows);
  }
  if (scale) series.scale = scale.number();
}

/// What the values of a key stand for.
io::Series series_of(const io::Entry& entry, const io::Entry& root) {
  const std::string problem = io::lower_case(io::trim(root["problem"].text()));
  const std::string key = entry.name().substr(entry.name().rfind('.') + 1);
  const bool is_component =
      problem == "maxwell" && key.size() == 2 && (key[0] == 'E' || key[0] == 'H');
  return {key, si_unit_of(problem, is_component ? key.substr(0, 1) : key)};
}

io::DataChoice read_data_choice(const io::Entry& entry, const io::Entry& root, bool in_time) {
  io::DataChoice choice{series_of(entry, root)};
  if (in_time) choice.x = {"t", "s"};
  read_series_keys(entry["column"], entry["scale"], choice.values);
  read_series_keys(entry["x"], entry["x_scale"], choice.x);
  if (choice.x.scale == 0.0) entry["x_scale"].fail("must not be zero");
  if (entry["x_shift"]) choice.x_shift = entry["x_shift"].number();
  if (entry["spacing"]) {
    if (entry["x"])
      entry["spacing"].fail("is for data without coordinates, so it cannot go with x");
    choice.spacing = entry["spacing"].positive();
  }
  if (entry["dataset"]) {
    if (entry["column"].is_text()) entry["column"].fail("must be a number, since dataset is given");
    choice.values.name = entry["dataset"].text();
  }
  if (entry["snapshot"]) {
    if (choice.values.number > 0) entry["snapshot"].fail("cannot go with the number of a column");
    choice.snapshot = entry["snapshot"].count(-io::limits::kSnapshots, io::limits::kSnapshots);
  }
  return choice;
}

io::Samples samples_of(const DataArray& array, const io::Entry& entry, const io::DataChoice& choice,
                       io::Interval needed, std::vector<std::string>& warnings) {
  if (array.axes.size() != 1)
    entry.fail(fmt::format("needs data along one axis, but these have {}", array.axes.size()));
  const io::StoredArray stored = stored_array(array, entry);
  const std::string& name = stored.dimensions[0].name;
  const std::string word = io::lower_case(name);
  const bool is_foreign =
      io::is_among(word, {"y", "z", "y_half", "z_half", "f", "freq", "frequency", "omega",
                          "wavelength", "lambda"}) ||
      (choice.is_in_time() ? entry["names"] && io::is_among(word, {"x", "x_half"})
                           : io::is_among(word, {"t", "time"}));
  if (is_foreign)
    entry.fail(
        fmt::format("has the dimension {}, but these data lie along {}; select or rename "
                    "it, or pass plain arrays",
                    name, choice.x.quantity));
  io::Samples samples{array.axes[0], array.values};
  try {
    const double x_factor =
        choice.x.scale ? *choice.x.scale : stored.dimensions[0].factor(choice.x, warnings);
    const double factor =
        choice.values.scale ? *choice.values.scale : stored.factor(choice.values, warnings);
    // An array without coordinates comes with its indices.
    for (double& x : samples.x) x = x_factor * choice.spacing.value_or(1) * x + choice.x_shift;
    for (double& value : samples.y) value *= factor;
    io::validate(samples, needed, [](std::size_t row) { return fmt::format("element {}", row); });
  } catch (const io::InputError& error) {
    entry.fail(error.what());
  }
  return samples;
}

solvers::Relief relief_of(const std::shared_ptr<const io::Raster>& raster) {
  return {[raster](const solvers::Volume& volume, int axis, double spacing) {
            io::Raster::Box box;
            for (int i = 0; i < 3; ++i) box[i] = {volume[i].from, volume[i].to};
            const auto [low, high] = raster->range_in(box);
            const double error =
                spacing > 0 && low < high ? raster->roughness_in(box, axis, spacing) : 0;
            return solvers::Outline::Bounds{low, high, true,
                                            error / solvers::detail::kInterpolationError};
          },
          std::make_shared<std::array<std::vector<double>, 3>>(raster->knots()),
          raster->has_pixels};
}

Profile profile_in_space(std::function<double(const solvers::Point&)> f) {
  Profile profile(std::function<double(double)>{});
  profile.in_space = std::move(f);
  return profile;
}

}  // namespace

const DataArray& DataReader::array(const io::Entry& entry) const {
  const Index number = entry["array"].count(0, io::limits::kCaseValues);
  if (number >= std::ssize(inputs_.arrays))
    entry.fail("stands for arrays that were passed in Python; pass them again, or name a file");
  return *inputs_.arrays[number];
}

std::shared_ptr<const io::Samples> DataReader::load(const io::Entry& entry, io::Interval needed,
                                                    io::Interval own) const {
  const bool in_time = std::isinf(needed.from);
  if (entry["array"]) {
    entry.allow({"array", "names", "units", "labels", "x_scale", "x_shift", "scale", "spacing"});
    return std::make_shared<io::Samples>(samples_of(
        array(entry), entry, read_data_choice(entry, root_, in_time), needed, inputs_.warnings));
  }
  entry.allow(
      {"file", "column", "x", "x_scale", "x_shift", "scale", "spacing", "dataset", "snapshot"});
  const std::filesystem::path path = folder_ / entry["file"].text();
  if (io::is_npy(path))
    entry["file"].fail(
        "a .npy file serves as an array in two or three dimensions; here, use a table");
  const bool is_hdf5 = io::is_hdf5(path);
  io::DataChoice choice = read_data_choice(entry, root_, in_time);
  // Otherwise a column z or y would pass for x.
  if (!in_time && dimensions_of(root_) > 1 && !choice.x.is_chosen() && !choice.spacing)
    choice.x.name = "x";
  io::Reading reading;
  try {
    const std::string text = is_hdf5 ? "" : io::read_text(path, io::limits::kTableBytes);
    if (!is_hdf5 && (entry["dataset"] || entry["snapshot"]))
      throw io::InputError("is not an HDF5 file, so it has no datasets or snapshots");
    reading = is_hdf5 ? io::read_dataset(path, choice, own)
                      : io::read_table(text, path.string(), choice, needed);
  } catch (const io::InputError& error) {
    entry["file"].fail(error.what());
  }
  for (const std::string& warning : reading.warnings)
    inputs_.warnings.push_back(entry.name() + ": " + warning);
  return std::make_shared<io::Samples>(std::move(reading.samples));
}

Profile DataReader::interpolant(std::shared_ptr<const io::Samples> samples) const {
  if (inputs_.scheme == solvers::Scheme::version_1)
    return Profile([samples = std::move(samples)](double x) { return samples->version_1(x); });
  Profile profile([samples](double x) { return (*samples)(x); });
  profile.knots = {samples, &samples->x};
  return profile;
}

bool DataReader::is_raster(const io::Entry& entry) const {
  if (entry["array"]) return array(entry).axes.size() > 1 || entry["names"] || entry["axes"];
  if (entry["column"] || entry["x"]) return false;
  const std::filesystem::path path = folder_ / entry["file"].text();
  return io::is_npy(path) || io::is_hdf5(path);
}

std::shared_ptr<const io::Raster> DataReader::load_raster(const io::Entry& entry,
                                                          const Extent& needed,
                                                          io::Interval own) const {
  io::RasterChoice choice = read_raster_choice(entry, series_of(entry, root_), needed);
  choice.own = own;
  const std::filesystem::path path = entry["file"] ? folder_ / entry["file"].text() : "";
  if (entry["dataset"] && io::is_npy(path)) entry["dataset"].fail("is for an HDF5 file");
  const io::StoredArray held =
      entry["array"] ? stored_array(array(entry), entry) : io::StoredArray{};
  std::vector<std::string> warnings;
  auto raster = std::make_shared<io::Raster>();
  try {
    *raster = entry["array"]     ? io::to_raster(held, choice, warnings)
              : io::is_npy(path) ? io::to_raster(io::open_npy(path), choice, warnings)
                                 : io::read_hdf5_raster(path, choice, warnings);
  } catch (const io::InputError& error) {
    (entry["array"] ? entry : entry["file"]).fail(error.what());
  }
  for (const std::string& warning : warnings)
    inputs_.warnings.push_back(entry.name() + ": " + warning);
  return raster;
}

Profile DataReader::material(const io::Entry& entry, const Extent& needed) const {
  const std::string key = entry.name();
  if (needed.dimensions > 1 && !inputs_.tables.contains(key) && !inputs_.rasters.contains(key) &&
      is_raster(entry))
    inputs_.rasters[key] = load_raster(entry, needed, io::kEverywhere);
  if (const auto found = inputs_.rasters.find(key); found != inputs_.rasters.end()) {
    Profile profile = profile_in_space(
        [raster = found->second](const solvers::Point& point) { return raster->bounded(point); });
    profile.relief = relief_of(found->second);
    return profile;
  }
  auto& table = inputs_.tables[key];
  if (!table) table = load(entry, needed.along[0], needed.along[0]);
  Profile profile = interpolant(table);
  if (needed.dimensions > 1)
    profile.relief = relief_of(std::make_shared<io::Raster>(io::Raster{{table->x}, table->y}));
  return profile;
}

Profile DataReader::initial(const io::Entry& entry, const Extent& domain, io::Interval own) const {
  inputs_.initial_from_data = true;
  // The checkpoint has the state, but the component must still count as excited.
  if (inputs_.resuming) return profile_in_space([](const solvers::Point&) { return 0.0; });
  if (!is_raster(entry)) return interpolant(load(entry, domain.along[0], domain.along[0]));
  return profile_in_space([raster = load_raster(entry, domain, own)](const solvers::Point& point) {
    return raster->smooth(point);
  });
}

Profile DataReader::initial(const io::Entry& entry, const solvers::Grid& grid) const {
  inputs_.initial_from_data = true;
  if (inputs_.resuming) return 0;  // the checkpoint has the state

  constexpr double kMarginCells = 512;  // absorbers move the cuts between ranks by less
  const double share = static_cast<double>(grid.cells) / context_.ranks.size();
  const io::Interval own{
      std::max(grid.left, grid.x(share * context_.ranks.rank() - kMarginCells)),
      std::min(grid.right, grid.x(share * (context_.ranks.rank() + 1) + kMarginCells))};
  return interpolant(load(entry, {grid.left, grid.right}, own));
}

Profile DataReader::in_time(const io::Entry& entry, double end) const {
  auto& table = inputs_.tables[entry.name()];
  if (!table) table = load(entry, io::kEverywhere, io::kEverywhere);
  const auto& [times, values] = *table;

  const auto magnitude_below = [](double a, double b) { return std::abs(a) < std::abs(b); };
  const double peak =
      times[std::max_element(values.begin(), values.end(), magnitude_below) - values.begin()];
  const double span = times.back() - times.front();
  constexpr double kMismatch = 1e3;  // the step between two prefixes of a unit
  const bool misses = times.back() <= 0 || times.front() >= end;
  if (misses || (span > kMismatch * end && (peak < 0 || peak > end))) {
    inputs_.warnings.push_back(fmt::format(
        "{}: the trace runs from t = {:.6g} to {:.6g}, so the run, from 0 to {:.6g}, sees {} of "
        "it; x_shift and x_scale move and stretch it",
        entry.name(), times.front(), times.back(), end, misses ? "none" : "almost none"));
  }

  // The rounding of a shift must not cut off the first or the last row.
  const double slack = 1e-12 * span;
  Profile profile = interpolant(table);
  profile.function = [inside = std::move(profile.function), from = times.front() - slack,
                      to = times.back() + slack](double t) {
    return t < from || t > to ? 0 : inside(t);
  };
  return profile;
}

}  // namespace escrk::host
