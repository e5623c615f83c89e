// The passes that fill ghost points.
#pragma once

#include "kernels/yee/view.hpp"

namespace escrk::kernels::yee {

/// Which channels lie on half points of an axis, and which change their sign in a mirror.
struct Symmetry {
  Lattice lattice;
  int axis = 0;
  int channels = 0;
  std::uint32_t half = 0;  ///< a bit for each channel
  std::uint32_t odd = 0;
};

/// Copies to each ghost point the point that it is an image of, across rows.
template <class Real>
struct RowImages {
  View<Real> values;
  Symmetry symmetry;
};

/// The most ghost points at one end of an axis.
inline constexpr Index kMostGhosts = 32;

/// Like RowImages, but within rows. Its box has one point for each row.
template <class Real>
class ImagesInRows {
 public:
  /// The ghosts are [first, 0) and [cells, last).
  ImagesInRows(const View<Real>& values, const Symmetry& symmetry, Index first, Index last)
      : values_(values), symmetry_(symmetry) {
    const auto add = [&](Index ghost) {
      for (const bool is_half : {false, true}) {
        const auto [index, is_mirrored] = symmetry.lattice.image(ghost, is_half);
        links_[is_half][count_] = {static_cast<std::int32_t>(ghost),
                                   static_cast<std::int32_t>(index),
                                   is_mirrored ? Real{-1} : Real{1}};
      }
      ++count_;
    };
    for (Index ghost = first; ghost < 0; ++ghost) add(ghost);
    for (Index ghost = symmetry.lattice.cells; ghost < last; ++ghost) add(ghost);
  }

  ESCRK_POINTWISE void operator()(Index x, Index y, Index /*z*/) const {
    Real* row = values_.at(x, y);
    for (int channel = 0; channel < symmetry_.channels; ++channel, row += values_.channel_stride) {
      const Link* links = links_[symmetry_.half >> channel & 1U];
      const bool is_odd = (symmetry_.odd >> channel & 1U) != 0;
      for (int i = 0; i < count_; ++i)
        row[links[i].ghost] =
            is_odd ? links[i].odd_sign * row[links[i].image] : row[links[i].image];
    }
  }

 private:
  struct Link {
    std::int32_t ghost;
    std::int32_t image;
    Real odd_sign;
  };

  View<Real> values_;
  Symmetry symmetry_;
  int count_ = 0;
  Link links_[2][2 * kMostGhosts + 1] = {};  ///< of whole points, and of half points
};

}  // namespace escrk::kernels::yee
