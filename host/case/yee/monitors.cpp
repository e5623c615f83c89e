#include "host/case/monitors.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <vector>

#include "host/case/yee/readers.hpp"
#include "io/limits.hpp"

namespace escrk::host::yee {
namespace {

solvers::yee::Selection read_selection(const io::Entry& section, const Setup& setup) {
  using solvers::yee::kAxisNames;
  using solvers::yee::kComponentNames;
  solvers::yee::Selection selection{.key = section.name()};
  const io::Entry stride = section["stride"];
  for (int axis = 0; axis < setup.dimensions; ++axis) {
    solvers::Crop& range = selection.ranges[axis];
    if (section["crop"]) {
      const io::Interval crop = read_interval(per_axis(section["crop"], setup)[axis]);
      range = {crop.from, crop.to};
    }
    if (stride)
      range.stride =
          (stride.is_list() ? per_axis(stride, setup)[axis] : stride).count(1, io::limits::kCells);
    if (const io::Entry place = section["plane"][kAxisNames[axis]])
      selection.plane[axis] = Reader::position(place, setup.grids[axis]);
  }
  section["plane"].allow({kAxisNames.begin(), kAxisNames.begin() + setup.dimensions});
  for (const io::Entry& item : section["components"].items(kComponentNames.size())) {
    const auto component =
        static_cast<int>(item.choice({kComponentNames.begin(), kComponentNames.end()}));
    if (std::ranges::count(selection.components, component) > 0) item.fail("is listed twice");
    selection.components.push_back(component);
  }
  if (section["components"] && selection.components.empty())
    section["components"].fail("must name at least one, such as \"Ez\"");
  return selection;
}

void read_surface(const io::Entry& entry, const Setup& setup, solvers::yee::Flux& flux) {
  const int normal = named_axis(entry, setup);
  if ((normal >= 0) == (entry["from"] || entry["to"]))
    entry.fail(
        "needs either one of x, y and z, for a plane across the domain, or the corners `from` and "
        "`to` of a rectangle or a box");
  if (normal >= 0) {
    for (int axis = 0; axis < setup.dimensions; ++axis) {
      flux.from[axis] = setup.grids[axis].left;
      flux.to[axis] = setup.grids[axis].right;
    }
    flux.from[normal] = flux.to[normal] =
        Reader::position(entry[solvers::yee::kAxisNames[normal]], setup.grids[normal]);
    return;
  }
  flux.from = read_place(entry["from"], setup);
  flux.to = read_place(entry["to"], setup);
  int flat = 0;
  for (int axis = 0; axis < setup.dimensions; ++axis) {
    const double size = flux.to[axis] - flux.from[axis];
    if (std::abs(size) < 1e-9 * setup.grids[axis].dx()) {
      flux.to[axis] = flux.from[axis];
      ++flat;
    } else if (size < 0) {
      entry["to"].fail("must not be less than 'from' on any axis");
    }
  }
  if (flat > 1)
    entry["to"].fail("may agree with 'from' on one axis only, or the surface has no area");
}

}  // namespace

void read_monitors(const Reader& reader, Setup& setup) {
  setup.snapshots = read_selection(reader.root["output"], setup);

  std::set<std::string> names;
  for (const io::Entry& probe : reader.root["probe"].items(io::limits::kProbes)) {
    probe.allow({"name", "at"});
    setup.probes.push_back(
        {group_name(probe["name"], "probe", names), read_place(probe["at"], setup)});
  }
  names.clear();
  for (const io::Entry& entry : reader.root["flux"].items(io::limits::kFluxes)) {
    entry.allow({"name", "x", "y", "z", "from", "to", "frequencies"});
    setup.fluxes.push_back({.name = group_name(entry["name"], "flux", names),
                            .frequencies = read_frequencies(entry["frequencies"])});
    read_surface(entry, setup, setup.fluxes.back());
  }
  names.clear();
  for (const io::Entry& entry : reader.root["dft"].items(io::limits::kFluxes)) {
    entry.allow({"name", "frequencies", "crop", "stride", "plane", "components"});
    setup.transforms.push_back({group_name(entry["name"], "dft", names),
                                read_selection(entry, setup),
                                read_frequencies(entry["frequencies"])});
  }
}

}  // namespace escrk::host::yee
