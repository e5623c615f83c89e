// Where the values of a field are.
//
// A *plane* is all points with one x, and a *row* runs along the last axis. A row of each *channel*
// (a component, say) follows the other, so that an array is one stream: [x][y][channel][z] in three
// dimensions, and [x][channel][y] in two, where a plane is one row.
#pragma once

#include "kernels/yee/box.hpp"

namespace escrk::kernels::yee {

/// Rows are aligned so at index 0, and may be read and written in whole vectors.
template <class Real>
inline constexpr Index kRowAlignment = 64 / sizeof(Real);

/// Neighbouring rows of one channel, by their points 0.
template <class Real>
struct Rows {
  Real* first = nullptr;
  Index stride = 0;

  ESCRK_POINTWISE explicit operator bool() const { return first != nullptr; }
};

/// A stride of 0 repeats one row, so that a uniform coefficient takes no memory and no other code.
template <class Real>
struct View {
  Real* origin = nullptr;  ///< of the point (first_plane, 0, 0)
  Index plane_stride = 0;
  std::int32_t y_stride = 0;  ///< 1 in two dimensions
  std::int32_t channel_stride = 0;
  std::int32_t first_plane = 0;
  std::int32_t ring = 0;          ///< if not 0, planes this far apart share their memory
  std::uint64_t ring_factor = 0;  ///< 2^40/ring, rounded up, with which to divide by it

  ESCRK_POINTWISE explicit operator bool() const { return origin != nullptr; }

  [[nodiscard]] View as_ring(Index planes) const {
    View view = *this;
    view.ring = static_cast<std::int32_t>(planes);
    view.ring_factor = divide_up(Index{1} << 40, planes);
    return view;
  }

  [[nodiscard]] ESCRK_POINTWISE View operator[](int channel) const {
    View view = *this;
    view.origin += Index{channel} * channel_stride;
    return view;
  }

  /// Point (x, y, 0). For a row in two dimensions, y is 0.
  [[nodiscard]] ESCRK_POINTWISE Real* at(Index x, Index y) const {
    const auto plane = static_cast<std::uint64_t>(x - first_plane);
    const auto slot = static_cast<Index>(plane - (plane * ring_factor >> 40U) * ring);
    return origin + (slot * plane_stride + y * y_stride);
  }
  /// From that row on: through its plane, or in two dimensions as far as a ring does not turn.
  [[nodiscard]] ESCRK_POINTWISE Rows<Real> rows(Index x, Index y) const {
    return {at(x, y), y_stride == 1 ? plane_stride : y_stride};
  }
};

/// Four points along an axis, symmetric about a point of the other kind, whole or half.
template <class Real>
struct Taps {
  View<Real> of;
  Real near = 0;  ///< the weight of the inner two
  Real far = 0;
  std::int32_t x_step = 0;  ///< from one point to the next, in planes
  std::int32_t step = 0;    ///< or within a plane
  std::int16_t below = 0;   ///< where the inner one below is: -1 from a whole point, 0 from a half
  std::int16_t far_step = 0;  ///< 0 at second order, where the outer two repeat the inner two

  /// Of tap 0 to 3.
  [[nodiscard]] ESCRK_POINTWISE Rows<Real> rows(Index x, Index y, int tap) const {
    const Index offset = below + (tap == 0 ? -far_step : tap == 3 ? 1 + far_step : tap - 1);
    const Rows<Real> rows = of.rows(x + offset * x_step, y);
    return {rows.first + offset * step, rows.stride};
  }
};

/// A coefficient that depends on one coordinate.
template <class Real>
struct Line {
  const Real* values = nullptr;  ///< at index 0
  int axis = -1;                 ///< -1 if there is just one value
};

}  // namespace escrk::kernels::yee
