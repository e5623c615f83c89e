// A plane wave that exists only within a box. Outside it, only what objects scatter is left.
//
// With a mask that is 1 in the box, mask (E, H) solves the grid's equations with the currents
//   J = curl(mask H) - mask curl H,   M = mask curl E - curl(mask E),
// which lie on the faces. The wave has the grid's own wavenumber at each frequency, so only the
// error of the time step leaks out.
#pragma once

#include <array>
#include <string>

#include "solvers/yee/mesh.hpp"
#include "solvers/yee/waves.hpp"

namespace escrk::solvers::yee {

struct BoxedWave {
  std::array<Span, 3> box;  ///< infinite along a periodic axis that it fills
  int axis;
  double sense;  ///< +1 or -1
  Phasor polarisation;
  Waveform waveform;  ///< on the face where it enters
  Dispersion dispersion;
};

/// Gives a source its currents and its lag.
void add_currents(const BoxedWave& wave, const Mesh& mesh, int order, Source& source);

}  // namespace escrk::solvers::yee
