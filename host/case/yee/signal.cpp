#include "host/case/yee/signal.hpp"

#include <fmt/core.h>

#include <cmath>
#include <complex>
#include <utility>
#include <variant>

#include "host/case/sources.hpp"
#include "solvers/features.hpp"

namespace escrk::host::yee {
namespace {

using solvers::yee::Complex;
using solvers::yee::ContinuousWave;

ContinuousWave read_continuous(const Reader& reader, const io::Entry& entry, double frequency,
                               Complex admittance, double end) {
  entry.allow({"wavelength", "amplitude", "intensity", "phase", "rise"});
  const ContinuousWave wave{read_amplitude(entry, admittance), frequency,
                            entry["phase"].otherwise(0.0).number(),
                            entry["rise"].otherwise(10 / frequency).positive()};
  if (wave.rise * frequency < 5.99) {
    reader.warn(entry["rise"],
                "is under six periods, so the wave starts with other frequencies, and may leave a "
                "static field");
  }
  if (wave.rise > 2 * end)
    reader.warn(entry["rise"], "the run ends before the wave has half of its amplitude");
  return wave;
}

void check_current(const Reader& reader, const io::Entry& entry, const solvers::Profile& current,
                   double end, double resolved) {
  const double size = current.constant ? std::abs(*current.constant)
                                       : find_unresolved(current, {0, end}, resolved).size;
  if (size == 0) {
    reader.warn(entry,
                "is zero throughout the run; if you mean to extend the run, make sure that the "
                "source has its `wavelength`");
  }
  if (std::abs(current(0)) > 0.01 * size) {
    reader.warn(entry,
                "starts with a jump, which no grid resolves, so the wave that it sends rings; "
                "switch it on over a few periods");
  }
}

}  // namespace

io::Entry Signal::entry_of(const io::Entry& source) {
  std::optional<io::Entry> found;
  for (const char* key : {"current", "pulse", "continuous"}) {
    if (!source[key]) continue;
    if (found) source[key].fail("cannot be given with " + found->name());
    found = source[key];
  }
  if (!found) source.fail("needs one of current, pulse and continuous");
  return *found;
}

double Signal::carrier_of(const io::Entry& source, const solvers::yee::Setup& setup) {
  const io::Entry entry = entry_of(source);
  return setup.units.c /
         (source["current"] ? 100 * setup.grids[0].dx() : entry["wavelength"].positive());
}

Signal::Signal(const Reader& reader, const io::Entry& source, const solvers::yee::Setup& setup,
               Filter admittance, double lead)
    : entry_(entry_of(source)),
      admittance_(std::move(admittance)),
      carrier_(carrier_of(source, setup)),
      light_{entry_.name(), carrier_, 0} {
  if (source["current"]) {
    const double crossing = setup.grids[0].dx() / setup.units.c;
    course_ = reader.in_time(entry_);
    // The grid's coefficients depend on it, so a run that is extended must not find another.
    if (!source["wavelength"]) {
      const double frequency = frequency_of(course_, setup.end, crossing);
      source["wavelength"].set(std::isnormal(frequency) ? setup.units.c / frequency : 0.0);
    }
    const double wavelength = source["wavelength"].not_negative();
    light_.frequency = wavelength > 0 ? setup.units.c / wavelength : 0;
    check_current(reader, entry_, course_, setup.end, crossing);
    return;
  }
  if (source["wavelength"])
    source["wavelength"].fail("goes with a current; give it inside " + entry_.name());
  if (source["pulse"]) {
    waveform_ = read_pulse(reader, entry_, setup.units, setup.end, admittance_, lead);
    light_.bandwidth = pulse()->spectrum().bandwidth;
  } else {
    waveform_ = read_continuous(reader, entry_, carrier_, admittance_(carrier_), setup.end);
  }
  course_ = filtered([](double) { return 1.0; });
}

const solvers::maxwell::GaussianPulse* Signal::pulse() const {
  return waveform_ ? std::get_if<solvers::maxwell::GaussianPulse>(&*waveform_) : nullptr;
}

solvers::Profile Signal::filtered(const Filter& filter) {
  if (!waveform_) {
    const auto factor = [&](double f) { return -filter(f) / admittance_(f); };
    const double real = factor(carrier_).real();
    if (std::abs(factor(carrier_) - real) + std::abs(factor(carrier_ / 64) - real) >
        1e-12 * std::abs(real)) {
      entry_.fail(
          "a one-way wave needs the impedance at the source, which here depends on the frequency; "
          "give `pulse` or `continuous` instead");
    }
    return rescaled(course_, real, 0);
  }
  if (pulse() != nullptr) {
    const auto current = current_for(*pulse(), [&](double f) { return -filter(f); });
    error_ = current.error;
    return signal_of(entry_, current.formula);
  }
  const auto& [amplitude, frequency, phase, rise] = std::get<ContinuousWave>(*waveform_);
  const Complex factor = amplitude * filter(frequency);
  if (!std::isfinite(std::abs(factor))) entry_.fail("is beyond the range of double precision");
  return signal_of(
      entry_, fmt::format("{}*(1 + erf(8*t/{} - 4))*cos({}*t + {})", std::abs(factor) / 2, rise,
                          solvers::yee::kTurn * frequency, phase - std::arg(factor)));
}

}  // namespace escrk::host::yee
