#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "host/case/sources.hpp"
#include "host/case/yee/one_way.hpp"
#include "host/case/yee/readers.hpp"
#include "host/case/yee/signal.hpp"
#include "io/limits.hpp"

namespace escrk::host::yee {
namespace {

using solvers::Point;
using solvers::yee::axis_of;
using solvers::yee::kAxisNames;
using solvers::yee::Places;

int read_component(const io::Entry& source) {
  return static_cast<int>(
      source["component"].otherwise("z").choice({"x", "y", "z", "Hx", "Hy", "Hz"}));
}

void check_shorted(const SourceEntry& source, int component, const Places& places) {
  for (int axis = 0; axis < source.setup.dimensions; ++axis) {
    const solvers::Grid& grid = source.setup.grids[axis];
    if (places[axis] && source.setup.boundaries[axis] == solvers::yee::Boundary::pec &&
        solvers::yee::staggering_of(component).is_odd(axis) &&
        std::min(*places[axis] - grid.left, grid.right - *places[axis]) < 1e-9 * grid.dx())
      return source.reader.warn(source.entry,
                                "lies on a wall, which shorts it, so it sends nothing");
  }
}

/// A current with a divergence moves charge, which stays unless the current brings it back.
void check_charge(const SourceEntry& source, const solvers::Profile& current) {
  const double end = source.setup.end;
  const double crossing = source.setup.grids[0].dx() / source.setup.units.c;
  const auto samples = static_cast<int>(std::clamp(end / crossing, 256.0, 1e6));
  double charge = 0;
  double most_charge = 0;
  double most_current = 0;
  double late_current = 0;
  for (int i = 0; i < samples; ++i) {
    const double value = current(end * (i + 0.5) / samples);
    charge += value;
    most_charge = std::max(most_charge, std::abs(charge));
    double& most = i < samples - samples / 8 ? most_current : late_current;
    most = std::max(most, std::abs(value));
  }
  if (late_current > 1e-4 * most_current || std::abs(charge) <= 0.01 * most_charge) return;
  source.reader.warn(
      Signal::entry_of(source.entry),
      fmt::format("its integral over time is {:.3g}, not zero, so it leaves charges behind, whose "
                  "static field never decays; give it a mean of zero",
                  charge * end / samples));
}

/// A `pulse` or `continuous` is the current itself.
LitSource read_point_source(const SourceEntry& source) {
  const auto& [reader, setup, around, entry] = source;
  const int component = read_component(entry);
  const Point at = read_place(entry["at"], setup);
  const Places places{at[0], at[1], at[2]};
  check_shorted(source, component, places);
  if (const io::Entry wave = Signal::entry_of(entry); !entry["current"] && wave["intensity"])
    wave["intensity"].fail("is for a sheet; a point needs the amplitude of its current");
  const Signal signal(reader, entry, setup, [](double) { return 1.0; });
  if (axis_of(component) < setup.dimensions) check_charge(source, signal.course());
  const auto everywhere = [](const Point&) { return 1.0; };
  return {{.key = entry.name(),
           .signal = signal.course(),
           .currents = {current_at(around.mesh, component, places, everywhere, signal.course())},
           .place = at},
          signal.light()};
}

/// The current that makes a `pulse` or `continuous` on a sheet, from the media on its two sides.
Filter admittance_of(const SourceEntry& source, const SheetPlane& sheet) {
  const Surroundings& around = source.surroundings;
  std::vector<solvers::yee::Dispersion> sides;
  bool is_even = true;
  for (const Index side : {-1, 1}) {
    solvers::yee::Box nodes = around.slab(sheet.normal, sheet.place, side, side);
    if (nodes.is_empty()) nodes = around.slab(sheet.normal, sheet.place, 0, 0);
    Point beside = sheet.peak.place;
    beside[sheet.normal] = around.mesh.coordinate(sheet.normal, nodes.from[sheet.normal], false);
    sides.push_back(around.dispersion_at(beside));
    is_even &=
        around
            .contrast(nodes, beside, Signal::carrier_of(source.entry, source.setup), sheet.profile)
            .value <= 0.01 * sheet.peak.value;
  }
  if (!is_even) {
    source.reader.warn(Signal::entry_of(source.entry),
                       "the medium varies along the sheet, so the field is not the one asked for; "
                       "give a current instead");
  }
  return [sides](double f) { return sides[0](f).admittance + sides[1](f).admittance; };
}

LitSource read_two_way_sheet(const SourceEntry& source) {
  const auto& [reader, setup, around, entry] = source;
  const SheetPlane sheet(source);
  const int component = read_component(entry);
  check_shorted(source, component, sheet.places());
  const bool is_normal = axis_of(component) == sheet.normal;
  constexpr const char* kNoWave = "is normal to the sheet, which then sends no plane wave";
  if (is_normal && !entry["current"]) entry["component"].fail(kNoWave);
  if (is_normal && sheet.is_uniform) reader.warn(entry["component"], kNoWave);
  if (!solvers::yee::is_electric(component) && !entry["current"])
    entry["component"].fail("is magnetic, so the sheet needs a `current`");
  if (solvers::yee::is_electric(component) && !is_normal)
    check_side_walls(source, sheet, component);

  const Filter admittance = entry["current"] ? Filter{} : admittance_of(source, sheet);
  Signal signal(reader, entry, setup, admittance);
  const solvers::Profile current =
      admittance ? signal.filtered([&](double f) { return -admittance(f); }) : signal.course();
  warn_of_field_error(reader, entry["pulse"], signal.error());
  if (!sheet.is_uniform && axis_of(component) < setup.dimensions) check_charge(source, current);
  Point peak = sheet.peak.place;
  peak[sheet.normal] = sheet.place;
  return {{.key = entry.name(),
           .signal = current,
           .currents = {current_at(around.mesh, component, sheet.places(), sheet.profile, current)},
           .place = is_normal ? std::optional(peak) : std::nullopt},
          signal.light()};
}

/// Whether the profile rises and falls again between nodes. A lone jump does not count.
bool has_thin_feature(const SourceEntry& source, const SheetPlane& sheet) {
  const Surroundings& around = source.surroundings;
  const auto bump = [&](const Point& node) {
    double highest = 0;
    for (int axis = 0; axis < source.setup.dimensions; ++axis) {
      const solvers::Grid& grid = source.setup.grids[axis];
      const auto at = [&](double cells) {
        Point point = node;
        point[axis] = std::clamp(node[axis] + cells * grid.dx(), grid.left, grid.right);
        return sheet.profile(point);
      };
      for (const double middle : {0.0, 0.5}) {
        const double rise = at(middle) - at(middle - 1);
        const double fall = at(middle) - at(middle + 1);
        if (rise * fall > 0) highest = std::max(highest, std::min(std::abs(rise), std::abs(fall)));
      }
    }
    return highest;
  };
  return around.peak(around.slab(sheet.normal, sheet.place, 0, 0), bump).value >
         0.75 * sheet.peak.value;
}

/// The keys that place a source tell its kind.
LitSource read_source(const SourceEntry& source) {
  const io::Entry& entry = source.entry;
  entry.allow({"at", "x", "y", "z", "from", "to", "profile", "waist", "focus", "direction",
               "component", "polarisation", "ellipticity", "current", "wavelength", "pulse",
               "continuous"});
  const auto refuse = [&](const char* kind, const std::vector<std::string>& keys) {
    for (const std::string& key : keys) {
      if (entry[key]) entry[key].fail(fmt::format("is not for {}", kind));
    }
  };
  const bool is_sheet = named_axis(entry, source.setup) >= 0;
  const bool is_box = entry["from"] || entry["to"];
  if ((entry["at"] ? 1 : 0) + (is_sheet ? 1 : 0) + (is_box ? 1 : 0) != 1) {
    entry.fail(
        "needs either `at`, for a point; or one of x, y and z, for a sheet; or `from` and `to`, "
        "for a plane wave in a box");
  }
  if (entry["at"]) {
    refuse("a point", {"profile", "waist", "focus", "direction", "polarisation", "ellipticity"});
    return read_point_source(source);
  }
  if (is_box) {
    refuse("a plane wave in a box, which is a `pulse` or `continuous`",
           {"profile", "waist", "focus", "current"});
    return read_boxed_wave(source);
  }
  if (entry["waist"] || entry["focus"]) {
    refuse("a Gaussian beam, which is a `pulse` or `continuous`", {"profile", "current"});
    return read_beam(source);
  }
  if (entry["direction"]) return read_one_way_sheet(source);
  refuse("a sheet without a direction", {"polarisation", "ellipticity"});
  return read_two_way_sheet(source);
}

}  // namespace

SheetPlane::SheetPlane(const SourceEntry& source)
    : normal(named_axis(source.entry, source.setup)),
      place(Reader::position(source.entry[kAxisNames[normal]], source.setup.grids[normal])) {
  const io::Entry entry = source.entry["profile"];
  const solvers::Profile given = entry ? source.reader.in_space(entry) : 1;
  is_uniform = given.constant.has_value();
  profile = [given, normal = normal, place = place](Point point) {
    point[normal] = place;
    return given.at(point);
  };
  const Surroundings& around = source.surroundings;
  const solvers::yee::Box nodes = around.slab(normal, place, 0, 0);
  peak = around.peak(nodes, profile);
  if (peak.value == 0) entry.fail("is zero at every point of the grid on the sheet");
  if (!is_uniform && has_thin_feature(source, *this)) {
    source.reader.warn(entry,
                       "changes within a cell, so the current depends on where the points of the "
                       "grid fall; widen it, or use a point source");
  }
}

Places SheetPlane::places() const {
  Places all;
  all[normal] = place;
  return all;
}

void check_side_walls(const SourceEntry& source, const SheetPlane& sheet, int component) {
  const solvers::yee::Box nodes = source.surroundings.slab(sheet.normal, sheet.place, 0, 0);
  for (int axis = 0; axis < source.setup.dimensions; ++axis) {
    if (axis == sheet.normal || axis == component || source.entry["current"] ||
        source.setup.boundaries[axis] != solvers::yee::Boundary::pec)
      continue;
    for (const Index wall : {nodes.from[axis], nodes.to[axis] - 1}) {
      if (source.surroundings.peak(nodes.along(axis, wall, wall + 1), sheet.profile).value <=
          0.01 * sheet.peak.value)
        continue;
      return source.reader.warn(
          source.entry,
          fmt::format("its {} does not vanish at the walls in {}, which short it, so the wave is "
                      "not the one asked for; give it a profile, or make that axis periodic",
                      solvers::yee::kComponentNames[component], kAxisNames[axis]));
    }
  }
}

std::vector<Light> read_sources(const Reader& reader, Setup& setup) {
  const Surroundings surroundings(setup);
  std::vector<Light> all_light;
  for (const io::Entry& entry : reader.root["source"].items(io::limits::kSources)) {
    const auto [source, light] = read_source({reader, setup, surroundings, entry});
    setup.sources.push_back(source);
    if (std::isnormal(light.frequency)) all_light.push_back(light);
  }
  return all_light;
}

}  // namespace escrk::host::yee
