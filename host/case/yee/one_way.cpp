// A sheet with the normal n sends a wave (E, H) forwards, and nothing backwards, if it carries the
// currents J = n x H and M = -n x E.
#include "host/case/yee/one_way.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <vector>

#include "host/case/sources.hpp"
#include "host/case/yee/readers.hpp"
#include "io/limits.hpp"
#include "solvers/maxwell/dispersion.hpp"

namespace escrk::host::yee {
namespace {

using solvers::Point;
using solvers::yee::combined;
using solvers::yee::Complex;
using solvers::yee::cross;
using solvers::yee::Dispersion;
using solvers::yee::dot;
using solvers::yee::kAxisNames;
using solvers::yee::kTurn;
using solvers::yee::normalised;
using solvers::yee::Phasor;

Point unit_vector(const io::Entry& entry, const Point& vector) {
  if (vector == Point{}) entry.fail("must not be zero");
  return normalised(vector);
}

/// The wave vector along a sheet. Across a periodic axis it must come to whole periods.
Point wavenumbers_along(const SourceEntry& source, const SheetPlane& sheet, const Heading& heading,
                        double wavenumber) {
  const io::Entry entry = source.entry["direction"];
  Point along{};
  for (int axis = 0; axis < source.setup.dimensions; ++axis) {
    if (axis == sheet.normal || heading.direction[axis] == 0) continue;
    if (source.entry["current"])
      entry.fail("is oblique, which needs `pulse` or `continuous` in place of a current");
    along[axis] = wavenumber * heading.direction[axis];
    if (source.setup.boundaries[axis] != solvers::yee::Boundary::periodic) {
      if (!sheet.is_uniform) continue;
      entry.fail(fmt::format(
          "an oblique plane wave needs a periodic boundary in {}; or make it a beam, with a waist",
          kAxisNames[axis]));
    }
    const double width = source.setup.grids[axis].right - source.setup.grids[axis].left;
    const double periods = along[axis] * width / kTurn;
    const double whole = std::copysign(std::max(std::round(std::abs(periods)), 1.0), periods);
    if (std::abs(periods / whole - 1) > 1e-4) {
      entry.fail(fmt::format(
          "the wave has {:.6g} periods across the periodic axis {}, and needs a whole number; a "
          "domain {:.9g} wide would fit",
          std::abs(periods), kAxisNames[axis], width * whole / periods));
    }
    along[axis] = kTurn * whole / width;
  }
  return along;
}

}  // namespace

Heading::Heading(const SourceEntry& source) {
  const io::Entry entry = source.entry["direction"];
  if (!entry) entry.fail(R"(is missing; it needs a name such as "+x", or a vector)");
  if (entry.is_list()) {
    direction = unit_vector(entry, read_point(entry, source.setup));
  } else {
    const std::size_t name = entry.choice({"left", "right", "-x", "+x", "-y", "+y", "-z", "+z"});
    const int axis = std::max(static_cast<int>(name / 2) - 1, 0);
    if (axis >= source.setup.dimensions) entry.fail("needs three dimensions");
    direction[axis] = name % 2 == 0 ? -1 : 1;
  }
  for (double& part : direction) part = std::abs(part) < kNothing ? 0 : part;
  read_polarisation(source.entry);
}

void Heading::read_polarisation(const io::Entry& source) {
  const io::Entry entry = source[source["polarisation"] ? "polarisation" : "component"];
  Point given{};
  if (source["polarisation"]) {
    if (source["component"]) entry.fail("cannot be given with component, which also sets it");
    if (!entry.is_list() || entry.items(io::limits::kCaseValues).size() != 3)
      entry.fail("must be the direction of E, as [x, y, z], also in two dimensions");
    for (int axis = 0; const io::Entry& item : entry.items(3)) given[axis++] = item.number();
  } else {
    given[entry.otherwise("z").choice({"x", "y", "z"})] = 1;
  }
  given = unit_vector(entry, given);
  const Point across = combined(1.0, given, -dot(given, direction), direction);
  if (dot(across, across) < 1e-6) entry.fail("lies along the direction, but E is across it");

  ellipticity = source["ellipticity"] ? source["ellipticity"].number() : 0;
  if (std::abs(ellipticity) > 1) source["ellipticity"].fail("must be between -1 and 1");
  if (source["current"] && ellipticity != 0)
    source["ellipticity"].fail("needs `pulse` or `continuous` in place of a current");
  const Point major = normalised(across);
  polarisation = combined(1.0, major, Complex(0, ellipticity), cross(direction, major));
}

/// An ellipse carries more than its major axis alone.
Signal Heading::read_signal(const SourceEntry& source, const Dispersion& dispersion,
                            double lead) const {
  const double factor = 2 * (1 + ellipticity * ellipticity);
  return {source.reader, source.entry, source.setup,
          [=](double f) { return factor * dispersion(f).admittance; }, lead};
}

std::array<Equivalent, 4> equivalents(int normal, const Heading& heading) {
  using solvers::yee::kHx;
  const double sense = std::copysign(1.0, heading.direction[normal]);
  const int b = (normal + 1) % 3;
  const int c = (normal + 2) % 3;
  return {{{b, kHx + c, -sense}, {c, kHx + b, sense}, {kHx + b, c, sense}, {kHx + c, b, -sense}}};
}

void require_crossing(const SourceEntry& source, const SheetPlane& sheet, const Heading& heading) {
  const io::Entry entry = source.entry["direction"];
  if (std::abs(heading.direction[sheet.normal]) < 0.05)
    entry.fail(fmt::format("must cross the sheet, whose normal is {}", kAxisNames[sheet.normal]));
  const solvers::Grid& grid = source.setup.grids[sheet.normal];
  const double reach = 1.999 * grid.dx();
  if (source.setup.boundaries[sheet.normal] == solvers::yee::Boundary::pec &&
      std::min(sheet.place - grid.left, grid.right - sheet.place) < reach)
    entry.fail(fmt::format("needs the source at least {:.3g} from a wall", reach));
}

void require_one_medium(const SourceEntry& source, const SheetPlane& sheet, const Point& reference,
                        const solvers::yee::Pattern& weight) {
  const Surroundings& around = source.surroundings;
  const auto [contrast, place] =
      around.contrast(around.slab(sheet.normal, sheet.place, -2, 2), reference,
                      Signal::carrier_of(source.entry, source.setup), weight);
  if (contrast <= kTolerated) return;
  source.entry["direction"].fail(
      fmt::format("needs one medium along the sheet and for two cells on both sides, but that at "
                  "{} differs from that at {}; move the sheet, or let it radiate both ways",
                  around.describe(place), around.describe(reference)));
}

/// The wavenumber along the sheet is that of the carrier, so other frequencies have other angles.
LitSource read_one_way_sheet(const SourceEntry& source) {
  const SheetPlane sheet(source);
  const Heading heading(source);
  require_crossing(source, sheet, heading);
  require_one_medium(source, sheet, sheet.peak.place,
                     [&](const Point& at) { return sheet.profile(at) / sheet.peak.value; });
  const Dispersion dispersion = source.surroundings.dispersion_at(sheet.peak.place);
  Signal signal = heading.read_signal(source, dispersion);
  const double carrier = Signal::carrier_of(source.entry, source.setup);
  const Point along =
      wavenumbers_along(source, sheet, heading, dispersion(carrier).wavenumber.real());
  const bool is_oblique = along != Point{};

  const auto direction_at = [=, normal = sheet.normal](double f) {
    Phasor direction = combined(1.0 / dispersion(f).wavenumber, along, 0.0, along);
    const Complex cosine = solvers::maxwell::refractive_index(1.0 - dot(direction, direction));
    direction[normal] = std::copysign(1.0, heading.direction[normal]) * cosine;
    return direction;
  };
  // The s polarisation is the same at every angle, and the p polarisation turns with the wave.
  const auto field_at = [&](int component, double f) {
    Phasor e = heading.polarisation;
    if (is_oblique) {
      const Point s = normalised(cross(along, heading.direction));
      e = combined(dot(e, s), s, dot(e, cross(heading.direction, s)), cross(direction_at(f), s));
    }
    return plane_wave(component, e, direction_at(f), dispersion(f));
  };

  solvers::yee::Source made{source.entry.name(), signal.course()};
  double error = 0;
  for (const Equivalent& one : equivalents(sheet.normal, heading)) {
    const bool is_electric = solvers::yee::is_electric(one.given);
    const double unit = is_electric ? 1 : std::abs(dispersion(carrier).admittance);
    const double size = std::abs(field_at(one.given, carrier)) / unit;
    if (size < kNothing) continue;
    if (is_electric) check_side_walls(source, sheet, one.given);
    for (const Complex quadrature : {Complex(1), Complex(0, 1)}) {
      if (quadrature != 1.0 && !is_oblique) continue;
      const auto pattern = [=, profile = sheet.profile](const Point& at) {
        return profile(at) * (std::polar(1.0, dot(along, at)) / quadrature).real();
      };
      const solvers::Profile amplitude =
          signal.filtered([&](double f) { return one.sign * quadrature * field_at(one.given, f); });
      error = std::max(error, size * signal.error());
      made.currents.push_back(
          current_at(source.surroundings.mesh, one.driven, sheet.places(), pattern, amplitude));
    }
  }
  if (is_oblique && error > kTolerated) {
    source.reader.warn(
        source.entry["pulse"],
        fmt::format("the field may be off by {:.2g}% of its peak, since its lowest frequencies "
                    "graze the sheet; lengthen the pulse",
                    100 * error));
  } else {
    warn_of_field_error(source.reader, source.entry["pulse"], error);
  }
  if (signal.pulse() != nullptr && sheet.is_uniform) {
    made.fluence = [=, pulse = *signal.pulse(), normal = sheet.normal,
                    scale = sheet.peak.value](double f) {
      const double admittance =
          f > 0 ? std::abs((dispersion(f).admittance * direction_at(f)[normal]).real()) : 0;
      return scale * scale * admittance *
             solvers::yee::spectral_density(pulse, heading.polarisation, f);
    };
  }
  return {made, signal.light()};
}

}  // namespace escrk::host::yee
