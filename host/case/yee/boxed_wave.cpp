#include "solvers/yee/boxed_wave.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "host/case/yee/one_way.hpp"
#include "host/case/yee/readers.hpp"

namespace escrk::host::yee {
namespace {

using solvers::Point;
using solvers::yee::Dispersion;
using solvers::yee::kAxisNames;

std::array<solvers::Span, 3> read_wave_box(const SourceEntry& source, int along) {
  const Point from = read_place(source.entry["from"], source.setup);
  const Point to = read_place(source.entry["to"], source.setup);
  std::array<solvers::Span, 3> box = solvers::yee::Shape{}.box;
  for (int axis = 0; axis < source.setup.dimensions; ++axis) {
    const solvers::Grid& grid = source.setup.grids[axis];
    const double before = (from[axis] - grid.left) / grid.dx();
    const double after = (grid.right - to[axis]) / grid.dx();
    if (axis != along && source.setup.boundaries[axis] == solvers::yee::Boundary::periodic &&
        before + after < 1e-6)
      continue;
    if (to[axis] - from[axis] < grid.dx())
      source.entry["to"].fail("must be greater than 'from' on every axis, by a cell or more");
    if (std::min(before, after) < 1.999) {
      source.entry[before < after ? "from" : "to"].fail(
          fmt::format("must leave two cells ({:.3g}) to the edge of the domain in {}, unless the "
                      "box fills a periodic axis across the wave",
                      2 * grid.dx(), kAxisNames[axis]));
    }
    box[axis] = {from[axis], to[axis]};
  }
  return box;
}

void require_clear_faces(const SourceEntry& source, const std::array<solvers::Span, 3>& box,
                         const Point& reference) {
  const Surroundings& around = source.surroundings;
  solvers::yee::Box nodes = around.mesh.points;
  for (int axis = 0; axis < source.setup.dimensions; ++axis) {
    if (std::isinf(box[axis].from)) continue;
    nodes =
        nodes & (around.slab(axis, box[axis].from, -1, 0) | around.slab(axis, box[axis].to, 0, 1));
  }
  for (int axis = 0; axis < source.setup.dimensions; ++axis) {
    for (const double face : {box[axis].from, box[axis].to}) {
      if (std::isinf(face)) continue;
      const auto [contrast, place] = around.contrast(
          nodes & around.slab(axis, face, -1, 1), reference,
          Signal::carrier_of(source.entry, source.setup), [](const Point&) { return 1.0; });
      if (contrast < 1e-5) continue;
      source.entry.fail(
          fmt::format("the faces of its box need one medium for two cells around them, but that at "
                      "{} differs from that at {}; no object or layer may cut them",
                      around.describe(place), around.describe(reference)));
    }
  }
}

}  // namespace

LitSource read_boxed_wave(const SourceEntry& source) {
  const Heading heading(source);
  int axis = 0;
  while (axis < 3 && !heading.is_along(axis)) ++axis;
  if (axis == 3) source.entry["direction"].fail("must be along an axis for a wave in a box");
  const std::array<solvers::Span, 3> box = read_wave_box(source, axis);
  const Point corner = read_place(source.entry["from"], source.setup);
  require_clear_faces(source, box, corner);
  const Dispersion dispersion = source.surroundings.dispersion_at(corner);
  const Signal signal = heading.read_signal(source, dispersion);

  solvers::yee::Source made{source.entry.name(), signal.course()};
  add_currents({box, axis, heading.direction[axis], heading.polarisation, signal.waveform().value(),
                dispersion},
               source.surroundings.mesh, source.setup.order, made);
  made.phase_across = dispersion(signal.light().frequency).wavenumber.real() * box[axis].length();
  if (signal.pulse() != nullptr) {
    made.fluence = [=, pulse = *signal.pulse()](double f) {
      return dispersion(std::max(f, kNothing * pulse.frequency)).admittance.real() *
             solvers::yee::spectral_density(pulse, heading.polarisation, f);
    };
  }
  return {made, signal.light()};
}

}  // namespace escrk::host::yee
