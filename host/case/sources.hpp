// The [[source]]s of a Maxwell case.
#pragma once

#include <complex>
#include <string>

#include "host/case/reader.hpp"
#include "solvers/maxwell/pulse.hpp"
#include "solvers/maxwell/setup.hpp"

namespace escrk::host {

/// Needs the grid and the media, since a pulse's current depends on the medium around it.
void read_sources(const Reader& reader, solvers::maxwell::Setup& setup);

// What sources in any number of dimensions share. An admittance is the sum over both sides.

/// A formula in t that was made for `entry`.
solvers::Profile signal_of(const io::Entry& entry, const std::string& formula);
/// From `amplitude` or `intensity`.
double read_amplitude(const io::Entry& entry, std::complex<double> admittance);
/// Parts of the source may send it earlier than its delay says, by up to `lead`.
solvers::maxwell::GaussianPulse read_pulse(const Reader& reader, const io::Entry& entry,
                                           const solvers::maxwell::Units& units, double end,
                                           const solvers::maxwell::Admittance& admittance,
                                           double lead = 0);
/// `error` is that of a PulseCurrent.
void warn_of_field_error(const Reader& reader, const io::Entry& pulse, double error);

}  // namespace escrk::host
