#include "solvers/maxwell/window_schedule.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>

namespace escrk::solvers::maxwell {

WindowSchedule::WindowSchedule(const MovingWindow& window, const Mesh& mesh, double dt)
    : window_(window), grid_(mesh.grid), dt_(dt) {
  // Long jumps are rare and so cheap. But a pulse needs a jump's room at the front, and what lands
  // deep in the absorber behind has less of it to cross on its way back.
  constexpr double kLongestPeriod = 256;
  const double jump =
      std::min(static_cast<double>(grid_.cells) / 32, static_cast<double>(mesh.pad) / 2);
  const double steps = std::clamp(jump * grid_.dx() / (window.speed * dt), 1.0, kLongestPeriod);
  period_ = static_cast<Index>(std::bit_floor(static_cast<std::uint64_t>(steps)));
}

Index WindowSchedule::origin_at(Index step) const {
  constexpr double kRounding = 1e-9;
  const double time = static_cast<double>(step - step % period_) * dt_;
  return static_cast<Index>(window_.distance(time) / grid_.dx() + kRounding);
}

double WindowSchedule::time_at(double origin) const {
  if (origin <= 0) return 0;
  const double interval = static_cast<double>(period_) * dt_;
  return interval * std::ceil((window_.start + origin * grid_.dx() / window_.speed) / interval);
}

Span WindowSchedule::stay_of(double x, double end) const {
  const double position = grid_.position(x);
  const double enters = time_at(std::ceil(position - static_cast<double>(grid_.cells) - 1e-9));
  return {std::min(enters, end), std::min(time_at(std::floor(position) + 1), end)};
}

}  // namespace escrk::solvers::maxwell
