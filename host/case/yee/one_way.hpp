// Sources that have a direction: sheets, Gaussian beams, and plane waves within a box.
#pragma once

#include <array>
#include <cmath>

#include "host/case/yee/signal.hpp"
#include "host/case/yee/source_entry.hpp"

namespace escrk::host::yee {

inline constexpr double kNothing = 1e-12;   ///< in a unit vector
inline constexpr double kTolerated = 0.01;  ///< the error of a field that passes without a warning

/// Which way a wave travels, and how it is polarised.
struct Heading {
  explicit Heading(const SourceEntry& source);

  [[nodiscard]] bool is_along(int axis) const { return std::abs(direction[axis]) == 1; }
  [[nodiscard]] Signal read_signal(const SourceEntry& source,
                                   const solvers::yee::Dispersion& dispersion,
                                   double lead = 0) const;

  solvers::Point direction{};
  solvers::yee::Phasor polarisation;
  double ellipticity = 0;

 private:
  void read_polarisation(const io::Entry& source);
};

/// One of the four currents of a sheet: that in `driven` is `sign` times the wave's `given`.
struct Equivalent {
  int driven;
  int given;
  double sign;
};

std::array<Equivalent, 4> equivalents(int normal, const Heading& heading);
void require_crossing(const SourceEntry& source, const SheetPlane& sheet, const Heading& heading);
/// The medium may differ from that at `reference` where the wave's `weight` is small.
void require_one_medium(const SourceEntry& source, const SheetPlane& sheet,
                        const solvers::Point& reference, const solvers::yee::Pattern& weight);

LitSource read_one_way_sheet(const SourceEntry& source);
LitSource read_beam(const SourceEntry& source);
LitSource read_boxed_wave(const SourceEntry& source);

}  // namespace escrk::host::yee
