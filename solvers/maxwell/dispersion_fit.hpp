// Lorentz and Drude poles for a measured refractive index.
#pragma once

#include <complex>
#include <optional>
#include <vector>

#include "solvers/maxwell/setup.hpp"

namespace escrk::solvers::maxwell {

struct GroupIndex {
  double value;  ///< d(f n)/df
  double slope;  ///< f d(value)/df, which is 2 pi f c times the group velocity dispersion
};

/// Of the real index n(f), by central differences.
template <class RealIndex>
GroupIndex group_index(RealIndex n, double f) {
  constexpr double kStep = 5e-4;
  const double below = (1 - kStep) * n((1 - kStep) * f);
  const double above = (1 + kStep) * n((1 + kStep) * f);
  return {(above - below) / (2 * kStep), (above - 2 * n(f) + below) / (kStep * kStep)};
}

struct IndexSample {
  double frequency;
  std::complex<double> index;                      ///< n + ik
  std::optional<GroupIndex> group = std::nullopt;  ///< where the data define it, and k is small
};

struct Dispersion {
  double epsilon = 1;
  std::vector<Pole> poles;
};

/// A passive fit: epsilon is at least 1, and no strength or damping is negative. Samples without
/// absorption get undamped poles. No resonance exceeds `highest_resonance` times the highest
/// frequency of the samples, which must ascend in frequency. Their group indices are fitted too.
Dispersion fit_dispersion(const std::vector<IndexSample>& samples, int most_poles,
                          double highest_resonance);

}  // namespace escrk::solvers::maxwell
