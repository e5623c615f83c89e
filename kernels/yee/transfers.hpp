// Work on single points, which takes values into and out of a grid.
#pragma once

#include <array>

#include "kernels/yee/view.hpp"

namespace escrk::kernels::yee {

/// Evenly spaced samples along an axis. Sample n is a weighted sum of the points from
/// first + n stride on.
struct Comb {
  Index first = 0;
  Index stride = 1;
  Index count = 1;
  int taps = 1;
  double weights[4] = {1};
};

/// Samples a field into a plain array, whose index is x out_plane + y count_z + z.
template <class Real>
struct Sampling {
  View<Real> of;
  Comb combs[3];
  double scale;
  Real* out;
  Index out_plane;

  ESCRK_POINTWISE void operator()(Index x, Index y, Index z) const {
    const auto& [along_x, along_y, along_z] = combs;
    double sum = 0;  // which also clears the sign of -0
    for (int i = 0; i < along_x.taps; ++i) {
      for (int j = 0; j < along_y.taps; ++j) {
        const Real* points =
            of.at(along_x.first + x * along_x.stride + i, along_y.first + y * along_y.stride + j) +
            along_z.first + z * along_z.stride;
        for (int k = 0; k < along_z.taps; ++k)
          sum += along_x.weights[i] * along_y.weights[j] * along_z.weights[k] * points[k];
      }
    }
    out[x * out_plane + y * along_z.count + z] = static_cast<Real>(scale * sum) + Real{0};
  }
};

/// Adds one step to Fourier transforms: sums[n][m] += samples[n] phases[m].
template <class Real>
struct Transform {
  Real* sums;
  const Real* samples;
  const Real* phases;  ///< a cosine and a sine for each frequency
  Index count;         ///< of the samples
  Index width;         ///< of the phases
};

struct Totals {
  double sum = 0;
  double least = 0;
  double greatest = 0;

  ESCRK_POINTWISE void add(const Totals& other) {
    sum += other.sum;
    least = lesser(least, other.least);
    greatest = greater(greatest, other.greatest);
  }
};

/// The totals of a b over each plane.
template <class Real>
struct Reduction {
  View<Real> a;
  View<Real> b;
  Totals* planes;  ///< that of plane x is planes[x]. They are added to
  /// On each axis, the two indices that count half in the sum, as in the trapezoidal rule.
  std::array<std::array<Index, 2>, 3> ends;

  [[nodiscard]] ESCRK_POINTWISE double weight(int axis, Index index) const {
    return index == ends[axis][0] || index == ends[axis][1] ? 0.5 : 1;
  }
};

}  // namespace escrk::kernels::yee
