#include "solvers/yee/beam.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <string>
#include <vector>

#include "host/case/yee/one_way.hpp"
#include "host/case/yee/readers.hpp"

namespace escrk::host::yee {
namespace {

using solvers::Point;
using solvers::yee::Beam;
using solvers::yee::BeamSeries;
using solvers::yee::Complex;
using solvers::yee::Dispersion;
using solvers::yee::kTurn;

void check_beam_fits(const SourceEntry& source, const SheetPlane& sheet, const Beam& beam,
                     double wavenumber) {
  const Surroundings& around = source.surroundings;
  const solvers::yee::Box nodes = around.slab(sheet.normal, sheet.place, 0, 0);
  for (int axis = 0; axis < source.setup.dimensions; ++axis) {
    if (axis == sheet.normal) continue;
    for (const Index edge : {nodes.from[axis], nodes.to[axis] - 1}) {
      const auto [share, place] =
          around.peak(nodes.along(axis, edge, edge + 1),
                      [&](const Point& at) { return beam.envelope(at, wavenumber); });
      if (share <= kTolerated) continue;
      const std::string text = fmt::format(
          "the beam has a radius of {:.3g} on its sheet, and {:.2g}% of its amplitude at the edge "
          "{}, where it is cut off; widen the domain",
          beam.radius_at(beam.crossing(sheet.normal, sheet.place), wavenumber), 100 * share,
          around.describe(place));
      if (share > 0.5) source.entry["waist"].fail(text);
      return source.reader.warn(source.entry["waist"], text);
    }
  }
}

double size_of(const BeamSeries::Coefficients& series) {
  double squares = 0;
  for (const Complex term : series) squares += std::norm(term);
  return std::sqrt(squares);
}

/// A beam's field as a polynomial in v = (f - carrier)/step: a parabola over a pulse's spectrum.
struct Expansion {
  Expansion(const BeamSeries& series, int component, double carrier, double step)
      : terms{series.coefficients(component, carrier)} {
    if (step == 0) return;
    const auto below = series.coefficients(component, carrier - step);
    const auto above = series.coefficients(component, carrier + step);
    constexpr double kTrial = 0.58;  // where a cubic term would be missed most
    auto missed = series.coefficients(component, carrier + kTrial * step);
    terms.resize(3, terms[0]);
    for (std::size_t i = 0; i < missed.size(); ++i) {
      terms[1][i] = (above[i] - below[i]) / 2.0;
      terms[2][i] = (above[i] + below[i]) / 2.0 - terms[0][i];
      missed[i] -= terms[0][i] + kTrial * (terms[1][i] + kTrial * terms[2][i]);
    }
    error = size_of(missed);
  }

  std::vector<BeamSeries::Coefficients> terms;
  double error = 0;
};

/// Along the axis of the sheet to which the beam leans most, at the group velocity.
solvers::yee::Sweep sweep_of(const Beam& beam, const SheetPlane& sheet,
                             const Dispersion& dispersion, double carrier) {
  Point lean = beam.direction;
  lean[sheet.normal] = 0;
  if (lean == Point{}) return {};
  const auto axis = static_cast<int>(
      std::ranges::max_element(lean, {}, [](double part) { return std::abs(part); }) -
      lean.begin());
  const double step = 1e-4 * carrier;
  const Complex change =
      dispersion(carrier + step).wavenumber - dispersion(carrier - step).wavenumber;
  return {axis, beam.crossing(sheet.normal, sheet.place)[axis],
          lean[axis] * change.real() / (2 * kTurn * step)};
}

void delay(solvers::yee::Current& current, const solvers::yee::Sweep& sweep,
           const solvers::yee::Mesh& mesh, solvers::Span active) {
  const bool is_half = solvers::yee::staggering_of(current.component).is_half(sweep.axis);
  current.axis = sweep.axis;
  current.amplitude = [=, prompt = current.amplitude](Index index, double t) {
    const double own = t - sweep.delay(mesh.coordinate(sweep.axis, index, is_half));
    return own < active.from || own > active.to ? 0 : prompt(index, own);
  };
}

}  // namespace

LitSource read_beam(const SourceEntry& source) {
  const auto& [reader, setup, around, entry] = source;
  const SheetPlane sheet(source);
  const Heading heading(source);
  require_crossing(source, sheet, heading);
  const Beam beam{read_point(entry["focus"], setup), heading.direction, heading.polarisation,
                  entry["waist"].positive()};
  const Point centre = beam.crossing(sheet.normal, sheet.place);
  for (int axis = 0; axis < setup.dimensions; ++axis) {
    if (axis != sheet.normal &&
        !(centre[axis] >= setup.grids[axis].left && centre[axis] <= setup.grids[axis].right))
      entry["focus"].fail("the beam's axis meets its sheet outside the domain, at " +
                          around.describe(centre));
  }
  const double carrier = Signal::carrier_of(entry, setup);
  const Dispersion dispersion = around.dispersion_at(centre);
  const double k = dispersion(carrier).wavenumber.real();
  const auto sweep =
      entry["pulse"] ? sweep_of(beam, sheet, dispersion, carrier) : solvers::yee::Sweep{};
  constexpr double kRadii = 2;
  const double lead =
      std::abs(sweep.slowness * kRadii * beam.radius_at(centre, k) / beam.direction[sheet.normal]);
  Signal signal = heading.read_signal(source, dispersion, sweep.axis < 0 ? 0 : lead);
  if (k * beam.waist < 2)
    entry["waist"].fail(fmt::format("must be at least wavelength/pi in the medium, {:.3g}", 2 / k));
  require_one_medium(source, sheet, centre, [&](const Point& at) { return beam.envelope(at, k); });
  check_beam_fits(source, sheet, beam, k);

  const BeamSeries series(beam, setup, sheet.normal, sheet.place, dispersion, carrier, sweep);
  if (const double missing = series.missing_share(); missing > kTolerated) {
    reader.warn(entry["waist"],
                fmt::format("the beam spreads so widely that some of it cannot cross the sheet; "
                            "its focus is wider, and {:.2g}% weaker",
                            100 * missing));
  }
  const double step = signal.pulse() == nullptr
                          ? 0
                          : std::min(std::sqrt(3.0) * signal.pulse()->spread(), carrier / 2);
  double scale = 0;  // of E
  for (int axis = 0; axis < 3; ++axis)
    scale = std::hypot(scale, size_of(series.coefficients(axis, carrier)));

  solvers::yee::Source made{entry.name(), signal.course(), {}, 2 * lead};
  double error = signal.error();
  for (const Equivalent& one : equivalents(sheet.normal, heading)) {
    const double unit =
        scale *
        (solvers::yee::is_electric(one.given) ? 1 : std::abs(dispersion(carrier).admittance));
    const Expansion expansion(series, one.given, carrier, step);
    error = std::max(error, expansion.error / unit);
    for (int power = 0; power < std::ssize(expansion.terms); ++power) {
      if (size_of(expansion.terms[power]) < (power == 0 ? kNothing : 1e-4) * unit) continue;
      for (const Complex quadrature : {Complex(1), Complex(0, 1)}) {
        const auto pattern = [=, field = series.sum_of(expansion.terms[power])](const Point& at) {
          return (field(at) * std::conj(quadrature)).real();
        };
        const solvers::Profile amplitude = signal.filtered([&](double f) {
          return one.sign * quadrature * (power == 0 ? 1 : std::pow((f - carrier) / step, power));
        });
        made.currents.push_back(
            current_at(around.mesh, one.driven, sheet.places(), pattern, amplitude));
        if (sweep.axis >= 0)
          delay(made.currents.back(), sweep, around.mesh, solvers::yee::span_of(*signal.pulse()));
      }
    }
  }
  if (error > kTolerated) {
    reader.warn(entry["pulse"],
                fmt::format("the field may be off by {:.2g}%, since the beam changes much over the "
                            "spectrum; lengthen the pulse, or put the sheet nearer to the focus",
                            100 * error));
  }
  return {made, signal.light()};
}

}  // namespace escrk::host::yee
