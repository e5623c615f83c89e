#include "host/case/materials.hpp"
#include "host/case/monitors.hpp"
#include "host/case/moving_window.hpp"
#include "host/case/reader.hpp"
#include "host/case/sources.hpp"
#include "host/case/yee/readers.hpp"
#include "solvers/maxwell/setup.hpp"

namespace escrk::host {
namespace {

namespace maxwell = solvers::maxwell;

void read_initial(const Reader& reader, maxwell::Setup& setup) {
  const io::Entry initial = reader.root["initial"];
  initial.allow({"E", "H", "direction"});
  setup.initial_e = reader.initial(initial["E"], setup.grid);
  setup.initial_h = reader.initial(initial["H"], setup.grid);
  setup.starts_from_data = initial["E"].is_table() || initial["H"].is_table();
  if (!initial["direction"]) return;
  if (setup.initial_h.constant != 0.0)
    initial["H"].fail("cannot be given with initial.direction, which sets it");
  setup.direction = initial["direction"].choice({"left", "right"}) == 0 ? -1 : 1;
}

}  // namespace

std::unique_ptr<solvers::Problem> read_maxwell(const Reader& reader) {
  if (reader.dimensions > 1) return read_yee(reader);
  const io::Entry& root = reader.root;
  for (const char* section : {"object", "dft"}) {
    if (root[section])
      root[section].fail("needs two or three dimensions, with a range for each in grid.domain");
  }
  const io::Entry grid = root["grid"];
  grid.allow({"domain", "cells", "boundary", "absorber", "order", "interfaces"});
  root["solver"].allow({"path"});

  maxwell::Setup setup;
  setup.units = read_units(root["units"].otherwise("si"));
  setup.grid = reader.grid();
  setup.crop = reader.crop();
  setup.boundary = static_cast<maxwell::Boundary>(
      grid["boundary"].otherwise("periodic").choice({"periodic", "pec", "absorbing"}));
  if (grid["absorber"]) {
    if (setup.boundary != maxwell::Boundary::absorbing)
      grid["absorber"].fail("needs grid.boundary = \"absorbing\"");
    setup.absorbers.thickness = grid["absorber"].not_negative();
  }
  setup.end = root["time"]["end"].number();
  read_moving_window(reader, setup);
  const double order = grid["order"].otherwise(Index{4}).number();
  if (order != 2 && order != 4 && order != 6 && order != 8)
    grid["order"].fail("must be 2, 4, 6 or 8");
  setup.order = static_cast<int>(order);
  setup.corrects_interfaces = grid["interfaces"]
                                  ? grid["interfaces"].choice({"corrected", "average"}) == 0
                                  : reader.context.scheme != solvers::Scheme::version_1;
  setup.path = static_cast<kernels::maxwell::Path>(
      root["solver"]["path"].otherwise("fused").choice({"fused", "staged"}));

  MaterialReader materials(reader, setup.units);
  materials.read_media(setup);
  read_initial(reader, setup);
  read_sources(reader, setup);
  materials.adapt_to_light(setup);
  continue_tables(reader, setup);
  read_probes(reader, setup);
  read_fluxes(reader, setup);
  return maxwell::make_problem(std::move(setup), reader.context);
}

}  // namespace escrk::host
