// Where a material's formula or table has faces, and where it is too fine for point values.
#pragma once

#include <string>
#include <vector>

#include "solvers/profile.hpp"

namespace escrk::solvers {

struct Survey {
  /// Jumps and kinks, ascending. Each runs from the last point of one side to the first of the
  /// other.
  std::vector<Span> faces;
  /// Where values at the spacing misrepresent the profile, ascending and apart.
  std::vector<Span> thin;
  double tolerance = 0;  ///< variations below this were passed over
  std::string trouble;   ///< why the survey is incomplete, if it is

  [[nodiscard]] bool is_thin(Span span) const;
};

/// Depends on its arguments alone, so every rank finds the same. A profile with neither outline nor
/// knots is taken to be smooth.
Survey survey(const Profile& f, Span over, double spacing);

/// Ascending, with those that overlap joined.
std::vector<Span> united(std::vector<Span> spans);

/// The mean over a span, whatever thin features it holds above `tolerance`.
double mean_value(const Profile& f, Span over, double tolerance);

/// Whether f jumps where the end of `last` meets the start of `first`, as in a periodic domain.
bool jumps_between(const Profile& f, Span last, Span first, double spacing);

/// A magnitude below `least` that f has and that matters, or 0. The tail of a bump does not matter.
double find_faint_value(const Profile& f, Span over, double least);
double find_faint_value(const Relief& f, const Volume& over, double least);

}  // namespace escrk::solvers
