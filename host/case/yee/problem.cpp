#include <fmt/core.h>

#include <string>
#include <utility>

#include "host/case/yee/readers.hpp"
#include "io/limits.hpp"
#include "solvers/yee/mesh.hpp"

namespace escrk::host {
namespace yee {

using solvers::yee::kAxisNames;
using solvers::yee::kComponentNames;

std::vector<io::Entry> per_axis(const io::Entry& entry, const Setup& setup) {
  const char* form = setup.dimensions == 2 ? "[x, y]" : "[x, y, z]";
  if (!entry) entry.fail(fmt::format("is missing; it needs {}", form));
  std::vector<io::Entry> items =
      entry.is_list() ? entry.items(io::limits::kCaseValues) : std::vector<io::Entry>{};
  if (std::ssize(items) != setup.dimensions)
    entry.fail(fmt::format("must have an item for each of the {} axes of grid.domain, as {}",
                           setup.dimensions, form));
  return items;
}

solvers::Point read_point(const io::Entry& entry, const Setup& setup) {
  solvers::Point point{};
  for (int axis = 0; const io::Entry& item : per_axis(entry, setup)) point[axis++] = item.number();
  return point;
}

solvers::Point read_place(const io::Entry& entry, const Setup& setup) {
  solvers::Point point{};
  for (int axis = 0; const io::Entry& item : per_axis(entry, setup)) {
    point[axis] = Reader::position(item, setup.grids[axis]);
    ++axis;
  }
  return point;
}

int named_axis(const io::Entry& entry, const Setup& setup) {
  int found = -1;
  for (int axis = 0; axis < 3; ++axis) {
    const io::Entry named = entry[kAxisNames[axis]];
    if (!named) continue;
    if (axis >= setup.dimensions) named.fail("needs three dimensions");
    if (found >= 0)
      named.fail(
          fmt::format("cannot be given with {}: one of them places a plane", kAxisNames[found]));
    found = axis;
  }
  return found;
}

namespace {

void read_grids(const io::Entry& grid, Setup& setup) {
  grid.allow({"domain", "cells", "boundary", "absorber", "order"});
  const std::vector<io::Entry> domains = per_axis(grid["domain"], setup);
  const std::vector<io::Entry> cells = per_axis(grid["cells"], setup);
  const io::Entry boundary = grid["boundary"].otherwise("periodic");
  const std::vector<io::Entry> boundaries =
      boundary.is_list() ? per_axis(boundary, setup) : std::vector(setup.dimensions, boundary);
  double all_cells = 1;
  bool absorbs = false;
  for (int axis = 0; axis < setup.dimensions; ++axis) {
    setup.grids[axis] = read_grid(domains[axis], cells[axis], solvers::yee::Mesh::kMostCells);
    setup.boundaries[axis] = static_cast<solvers::yee::Boundary>(
        boundaries[axis].choice({"periodic", "pec", "absorbing"}));
    all_cells *= static_cast<double>(setup.grids[axis].cells);
    absorbs |= setup.boundaries[axis] == solvers::yee::Boundary::absorbing;
  }
  if (all_cells > io::limits::kCells)
    grid["cells"].fail(
        fmt::format("makes {:.3g} cells, over the limit of {}", all_cells, io::limits::kCells));
  if (grid["absorber"] && !absorbs) grid["absorber"].fail("needs grid.boundary = \"absorbing\"");
  if (grid["absorber"]) setup.absorber = grid["absorber"].positive();
  const double order = grid["order"].otherwise(Index{4}).number();
  if (order != 2 && order != 4) grid["order"].fail("must be 2 or 4 in two and three dimensions");
  setup.order = static_cast<int>(order);
}

/// The part of the domain along x from which this rank's points take their values.
io::Interval own_part(const Setup& setup, const solvers::Communicator& ranks) {
  const solvers::yee::Mesh mesh(setup);
  const solvers::yee::Box own = mesh.slab(ranks.rank(), ranks.size());
  return {mesh.place(own.from, {})[0], mesh.place(own.to, {})[0]};
}

void read_initial_fields(const Reader& reader, Setup& setup) {
  const io::Entry initial = reader.root["initial"];
  initial.allow({kComponentNames.begin(), kComponentNames.end()});
  for (int component = 0; component < 6; ++component) {
    const io::Entry entry = initial[kComponentNames[component]];
    if (!entry) continue;
    const solvers::Profile profile =
        reader.initial(entry, extent_of({}, setup), own_part(setup, reader.context.ranks));
    if (profile.constant != 0.0) setup.initial[component] = profile;
  }
}

}  // namespace
}  // namespace yee

std::unique_ptr<solvers::Problem> read_yee(const Reader& reader) {
  const io::Entry& root = reader.root;
  if (root["window"]) root["window"].fail("a window moves only in one dimension");
  root["solver"].allow({"path"});

  yee::Setup setup;
  setup.units = read_units(root["units"].otherwise("si"));
  setup.dimensions = reader.dimensions;
  setup.end = root["time"]["end"].number();
  setup.is_staged = root["solver"]["path"].otherwise("fused").choice({"fused", "staged"}) == 1;
  yee::read_grids(root["grid"], setup);

  MaterialReader materials(reader, setup.units);
  yee::read_structure(reader, materials, setup);
  yee::read_initial_fields(reader, setup);
  const std::vector<Light> light = yee::read_sources(reader, setup);
  for (const Light& one : light) setup.colours.push_back({one.key, one.frequency});
  std::vector<solvers::maxwell::Material*> all{&setup.medium};
  for (solvers::yee::Object& object : setup.objects) all.push_back(&object.material);
  materials.adapt(light, all);
  yee::read_monitors(reader, setup);
  return solvers::yee::make_problem(std::move(setup), reader.context);
}

}  // namespace escrk::host
