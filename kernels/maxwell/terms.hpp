// The parts of the equations that a kernel is compiled with.
#pragma once

#include "kernels/portable.hpp"

namespace escrk::kernels::maxwell {

/// A set of the flags below. A term that vanishes changes no bit of the result, so each part of
/// the grid may take the cheapest kernel that has all that it needs.
using Terms = unsigned;

inline constexpr Terms kKerr = 1;    ///< chi3
inline constexpr Terms kGraded = 2;  ///< coefficients that change from cell to cell
inline constexpr Terms kPoles = 4;
inline constexpr Terms kOpen = 8;  ///< absorbers, sources, meters, and mu other than 1
/// In place of kKerr, for kernels in which a test at run time costs less than a second copy.
inline constexpr Terms kKerrIfNonlinear = 16;
inline constexpr Terms kDamping = 32;  ///< of poles
/// What few cases have: chi2, Raman oscillators, relaxations and magnetic currents.
inline constexpr Terms kRare = 64;
/// All that is common, but for poles.
inline constexpr Terms kGeneral = kKerrIfNonlinear | kGraded | kOpen | kDamping;
inline constexpr Terms kEverything = kGeneral | kPoles | kRare;

ESCRK_POINTWISE constexpr bool has(Terms terms, Terms term) { return (terms & term) != 0; }

/// What some cells need of a kernel.
struct Needs {
  std::uint16_t poles = 0;
  std::uint8_t terms = 0;  ///< kGraded, kOpen and kRare
  bool probes = false;

  ESCRK_POINTWISE void add(Needs other) {
    poles = greater(poles, other.poles);
    terms |= other.terms;
    probes = probes || other.probes;
  }
  [[nodiscard]] ESCRK_POINTWISE bool is_plain() const {
    return poles == 0 && terms == 0 && !probes;
  }
};

enum class Field : std::uint8_t { e, h };

/// The kinds of pole, in the order in which a cell holds them.
enum class Response : std::uint8_t { lorentz, relaxation, raman };

/// Where each kind after the first begins among a cell's poles.
struct PoleOrder {
  int first_relaxation = 0;
  int first_raman = 0;

  [[nodiscard]] ESCRK_POINTWISE Response at(int pole) const {
    if (pole < first_relaxation) return Response::lorentz;
    return pole < first_raman ? Response::relaxation : Response::raman;
  }
};

}  // namespace escrk::kernels::maxwell
