#include "host/case/array_keys.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "io/limits.hpp"

namespace escrk::host {
namespace {

std::vector<io::Entry> one_for_each_axis(const io::Entry& entry, int dimensions) {
  if (!entry) return {};
  if (!entry.is_list() || std::ssize(entry.items(io::limits::kCaseValues)) != dimensions)
    entry.fail(fmt::format("must be a list with an item for each of the {} axes", dimensions));
  return entry.items(dimensions);
}

std::vector<std::string> texts_of(const io::Entry& entry) {
  std::vector<std::string> texts;
  for (const io::Entry& item : entry.items(io::limits::kCaseValues)) texts.push_back(item.text());
  return texts;
}

}  // namespace

io::RasterChoice read_raster_choice(const io::Entry& entry, io::Series values,
                                    const Extent& needed) {
  std::vector<std::string> keys{"axes",    "extent",  "spacing", "pixels",
                                "x_scale", "x_shift", "scale",   "snapshot"};
  const auto own_keys = entry["array"] ? std::vector{"array", "names", "units", "labels"}
                                       : std::vector{"file", "dataset"};
  keys.insert(keys.begin(), own_keys.begin(), own_keys.end());
  entry.allow(keys);

  const int dimensions = needed.dimensions;
  io::RasterChoice choice{.dimensions = dimensions,
                          .values = std::move(values),
                          .axes = texts_of(entry["axes"]),
                          .has_pixels = entry["pixels"] && entry["pixels"].flag(),
                          .needed = needed.along,
                          .cell = needed.cell};
  if (entry["dataset"]) choice.values.name = entry["dataset"].text();
  if (entry["scale"]) choice.values.scale = entry["scale"].number();
  if (entry["snapshot"])
    choice.snapshot = entry["snapshot"].count(-io::limits::kSnapshots, io::limits::kSnapshots);
  if (entry["x_scale"]) choice.coordinate_scale = entry["x_scale"].number();
  if (choice.coordinate_scale == 0.0) entry["x_scale"].fail("must not be zero");
  for (const io::Entry& shift : one_for_each_axis(entry["x_shift"], dimensions))
    choice.shifts.push_back(shift.number());

  if (const io::Entry spacing = entry["spacing"]) {
    if (entry["extent"]) spacing.fail("cannot be given with extent, which sets it");
    for (const io::Entry& step : spacing.is_list() ? one_for_each_axis(spacing, dimensions)
                                                   : std::vector(dimensions, spacing))
      choice.spacings.push_back(step.positive());
  }
  for (const io::Entry& range : one_for_each_axis(entry["extent"], dimensions)) {
    const std::vector<io::Entry> ends = range.is_list() ? range.items(2) : std::vector<io::Entry>{};
    if (ends.size() != 2 || ends[0].number() == ends[1].number())
      range.fail("must be [first, last], two different coordinates");
    choice.extent.push_back({ends[0].number(), ends[1].number()});
  }
  return choice;
}

io::StoredArray stored_array(const DataArray& array, const io::Entry& entry) {
  std::vector<std::string> names = entry["names"] || entry["axes"]
                                       ? texts_of(entry["names"])
                                       : std::vector<std::string>{"x", "y", "z"};
  std::vector<std::string> units = texts_of(entry["units"]);
  std::vector<std::string> labels = texts_of(entry["labels"]);
  names.resize(array.axes.size());
  units.resize(array.axes.size() + 1);
  labels.resize(units.size());
  io::StoredArray stored{.factor = io::factor_of_unit(units.back(), labels.back(), false)};
  io::StoredArray::Indices shape;
  for (std::size_t i = 0; i < array.axes.size(); ++i) {
    shape.push_back(std::ssize(array.axes[i]));
    stored.dimensions.push_back(
        {shape.back(), names[i], array.axes[i], io::factor_of_unit(units[i], labels[i], true)});
  }
  stored.read = [&array, shape](const auto& start, const auto& count) {
    std::vector<double> values;
    io::for_each_run(shape, start, count, [&](Index offset, Index length) {
      values.insert(values.end(), &array.values[offset], &array.values[offset] + length);
    });
    return values;
  };
  return stored;
}

}  // namespace escrk::host
