#include "host/case/sources.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>

#include "host/case/moving_window.hpp"
#include "io/limits.hpp"
#include "solvers/maxwell/dispersion.hpp"
#include "solvers/maxwell/pulse.hpp"

namespace escrk::host {
namespace {

namespace maxwell = solvers::maxwell;

/// -K/E for a sheet at x: the sum of the wave admittances on its two sides.
maxwell::Admittance admittance_around(const maxwell::Setup& setup, double x) {
  return [&setup, x](double frequency) {
    const solvers::Grid& grid = setup.grid;
    const double step = 1e-3 * grid.dx();
    std::complex<double> sum = 0;
    for (const double beside : {x - step, x + step}) {
      const double at = std::clamp(beside, grid.left + step, setup.horizon() - step);
      const maxwell::Material& material = material_at(setup, at);
      sum += refractive_index(material, setup.units, at, frequency) / material.mu(at);
    }
    return sum / setup.units.impedance();
  };
}

void warn_of_timing(const Reader& reader, const io::Entry& entry,
                    const maxwell::GaussianPulse& pulse, double end, double lead) {
  if (const double start = pulse.envelope(lead); pulse.delay < lead || start > 1e-8) {
    reader.warn(
        entry["delay"],
        fmt::format(
            "at t = 0 the pulse is {} {:.2g} of its peak, so it starts abruptly and "
            "leaves a static field; a delay of {} would not",
            pulse.delay < lead ? "past, and down to" : "already at", start,
            lead > 0 ? fmt::format("{:.3g}", 4 * pulse.duration + lead) : "four durations"));
  }
  if (pulse.delay > end) {
    reader.warn(entry,
                fmt::format("its peak comes at t = {:.6g}, after the run's end", pulse.delay));
  }
}

/// A sheet, and the field E that it makes on itself.
struct Sheet {
  maxwell::Source source;
  solvers::Profile field;
};

Sheet read_pulsed_sheet(const Reader& reader, const io::Entry& entry, const maxwell::Setup& setup,
                        double x) {
  const maxwell::Admittance admittance = admittance_around(setup, x);
  const maxwell::GaussianPulse pulse =
      read_pulse(reader, entry, setup.units, setup.end, admittance);
  const maxwell::PulseCurrent current = current_for(pulse, admittance);
  warn_of_field_error(reader, entry, current.error);
  return {{x, signal_of(entry, current.formula), pulse.spectrum()},
          signal_of(entry, current_for(pulse, [](double) { return -1.0; }).formula)};
}

Sheet read_current(const Reader& reader, const io::Entry& entry, const maxwell::Setup& setup,
                   double x) {
  const maxwell::Source source{x, reader.in_time(entry["current"])};
  if (!entry["direction"]) return {source};
  const maxwell::Admittance admittance = admittance_around(setup, x);
  const double scale = setup.units.c / setup.grid.dx();
  if (admittance(scale) != admittance(scale / 1024)) {
    entry["direction"].fail(
        "needs the impedance at the source, which here depends on the frequency; move the source "
        "to a plain "
        "medium, or give a pulse instead of a current");
  }
  return {source, rescaled(source.current, -1 / admittance(scale).real(), 0)};
}

void require_one_medium(const io::Entry& entry, const maxwell::Setup& setup, double x) {
  const solvers::Grid& grid = setup.grid;
  const double reach = std::max(setup.order / 2, 2) * grid.dx();
  if (setup.boundary == maxwell::Boundary::pec && (x - grid.left < reach || grid.right - x < reach))
    entry.fail(fmt::format("needs the source at least {:.3g} from a wall", reach));
  const auto index_at = [&](double place) {
    const double at = std::clamp(place, grid.left, std::nextafter(setup.horizon(), grid.left));
    const maxwell::Material& material = material_at(setup, at);
    return refractive_index(material, setup.units, at, 0.01 * setup.units.c / grid.dx()) /
           material.mu(at);
  };
  constexpr double kGentle = 0.01;
  if (std::abs(index_at(x - reach) / index_at(x + reach) - 1.0) > kGentle)
    entry.fail(fmt::format(
        "needs one medium on both sides of the source, for {:.3g}; move it from the face", reach));
}

}  // namespace

solvers::Profile signal_of(const io::Entry& entry, const std::string& formula) {
  const Reader::Checked checked{entry, {"t"}, io::Formula(formula, {"t"})};
  solvers::Profile signal(checked);
  signal.outline = checked.outline();
  return signal;
}

double read_amplitude(const io::Entry& entry, std::complex<double> admittance) {
  if (!(admittance.real() > admittance.imag())) {
    entry["wavelength"].fail(
        "no wave of this wavelength travels in the medium at the source; move the source out of "
        "it");
  }
  if (entry["amplitude"] && entry["intensity"])
    entry["intensity"].fail("cannot be given with amplitude, which it sets");
  if (!entry["amplitude"] && !entry["intensity"]) entry.fail("needs an amplitude or an intensity");
  // The intensity is Re(Y) A^2/2, with the mean Y of the two sides.
  return entry["amplitude"] ? entry["amplitude"].number()
                            : std::sqrt(4 * entry["intensity"].not_negative() / admittance.real());
}

maxwell::GaussianPulse read_pulse(const Reader& reader, const io::Entry& entry,
                                  const maxwell::Units& units, double end,
                                  const maxwell::Admittance& admittance, double lead) {
  entry.allow({"wavelength", "duration", "amplitude", "intensity", "chirp", "phase", "delay"});
  maxwell::GaussianPulse pulse;
  pulse.frequency = units.c / entry["wavelength"].positive();
  pulse.duration = entry["duration"].positive();
  pulse.chirp = entry["chirp"].otherwise(0.0).number();
  pulse.phase = entry["phase"].otherwise(0.0).number();
  pulse.delay = entry["delay"].otherwise(4 * pulse.duration + lead).number();
  if (pulse.chirp != 0 && std::abs(pulse.chirp) < 1e-20) {
    entry["chirp"].fail(
        "is a pure number, not a group delay dispersion: that of a pulse which was stretched from "
        "the duration d is 4*log(2)*GDD/d^2");
  }
  pulse.amplitude = read_amplitude(entry, admittance(pulse.frequency));
  if (!std::isfinite(current_for(pulse, admittance).error))
    entry.fail("is beyond the range of double precision");
  warn_of_timing(reader, entry, pulse, end, lead);
  return pulse;
}

void warn_of_field_error(const Reader& reader, const io::Entry& pulse, double error) {
  if (error <= 0.01) return;
  reader.warn(pulse, fmt::format("the field may be off by {:.2g}% of its peak, since the spectrum "
                                 "reaches zero frequency or a resonance of the medium",
                                 100 * error));
}

/// An electric sheet sends E both ways, and a magnetic one E one way and -E the other. Half of each
/// leaves the wave that the electric one would send one way, and nothing the other.
void read_sources(const Reader& reader, maxwell::Setup& setup) {
  std::vector<maxwell::Source> magnetic;
  for (const io::Entry& entry : reader.root["source"].items(io::limits::kSources)) {
    entry.allow({"x", "current", "pulse", "direction"});
    const double x = read_place(entry["x"], setup);
    if (entry["pulse"] && entry["current"])
      entry["pulse"].fail("cannot be given with current, which it sets");
    auto [source, field] = entry["pulse"] ? read_pulsed_sheet(reader, entry["pulse"], setup, x)
                                          : read_current(reader, entry, setup, x);
    if (const io::Entry direction = entry["direction"]) {
      const double sense = direction.choice({"left", "right"}) == 0 ? -1 : 1;
      require_one_medium(direction, setup, x);
      source.current = rescaled(source.current, 0.5, 0);
      source.is_one_way = true;
      magnetic.push_back({.x = x, .current = rescaled(field, sense, 0), .is_magnetic = true});
    }
    setup.sources.push_back(source);
  }
  setup.sources.insert(setup.sources.end(), magnetic.begin(), magnetic.end());
}

}  // namespace escrk::host
