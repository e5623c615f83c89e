// The steps at which a run takes snapshots.
#pragma once

#include <algorithm>
#include <vector>

#include "kernels/portable.hpp"

namespace escrk::host {

/// A run is one leg, plus one for each time that it was extended.
struct Leg {
  Index last_step;
  Index snapshots;  ///< evenly spread after the leg before, the last at `last_step`
};

struct Timetable {
  bool includes_start = true;
  std::vector<Leg> legs;

  /// One snapshot is the last step alone. With none, the energy is still kept at both ends.
  static Timetable spread(Index steps, Index snapshots) {
    return {snapshots != 1, {{steps, std::clamp<Index>(snapshots - 1, 1, steps)}}};
  }

  /// Goes on to `last_step` at the first leg's spacing.
  void extend(Index last_step) {
    const Index steps = last_step - legs.back().last_step;
    const double rate =
        static_cast<double>(legs[0].snapshots) / static_cast<double>(legs[0].last_step);
    legs.push_back(
        {last_step, std::clamp<Index>(std::llround(rate * static_cast<double>(steps)), 1, steps)});
  }

  [[nodiscard]] Index size() const {
    Index count = includes_start ? 1 : 0;
    for (const Leg& leg : legs) count += leg.snapshots;
    return count;
  }

  [[nodiscard]] Index step_of(Index snapshot) const {
    Index rank = includes_start ? snapshot : snapshot + 1;
    Index start = 0;
    for (const Leg& leg : legs) {
      if (rank <= leg.snapshots) {
        return start +
               static_cast<Index>((__int128_t{rank} * (leg.last_step - start) + leg.snapshots / 2) /
                                  leg.snapshots);
      }
      rank -= leg.snapshots;
      start = leg.last_step;
    }
    return start + 1;  // beyond the end, so never due
  }

  /// The number of snapshots up to and including `step`.
  [[nodiscard]] Index taken_by(Index step) const {
    Index low = 0;
    for (Index high = size(); low < high;) {
      const Index middle = (low + high) / 2;
      if (step_of(middle) <= step) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }
};

}  // namespace escrk::host
