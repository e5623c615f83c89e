#include "host/run/audit.hpp"

#include <fmt/core.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

namespace escrk::host {

Audit::Audit(solvers::Simulation& simulation, double initial_energy, EnergyPeaks so_far)
    : exchange(simulation.exchange()),
      peaks{
          so_far.initial,
          std::max({so_far.energy, simulation.energy_scale(), so_far.initial + exchange.peak_gain}),
          std::max({so_far.supplied, exchange.supplied, exchange.peak_gain})},
      made_(simulation.invariants().front() - initial_energy - exchange.supplied + exchange.lost) {
  peaks.made = std::abs(made_) < std::abs(so_far.made) ? so_far.made : made_;
}

std::string Audit::blow_up(const Case& problem) const {
  // The step limit keeps a linear problem bounded, unless the method has none.
  const bool is_stable = problem.context().method.analysis.strongly_stable();
  const solvers::Traits& traits = problem.traits();
  if (!traits.nonlinear && (is_stable || peaks.initial == 0)) return "";

  // The default step of a method without a limit lets the energy of a mode grow fourfold.
  const double given = peaks.initial + peaks.supplied + exchange.grain;
  if (given == 0 || made_ <= (is_stable ? 1 : 10) * given) return "";
  return fmt::format(
      "the run has blown up: the method has made {:.3g} times the energy that was put in. {}",
      made_ / given,
      traits.crossing_time > 0 && traits.nonlinear
          ? "The step limit is that of weak fields, and does not hold behind a strong Kerr shock. "
            "Weaken the field or give the medium its dispersion; or shorten the step, or use RK4, "
            "which damps the shock's ripples"
          : "Shorten the step");
}

std::string Audit::warning(const Case& problem, const Stepping& stepping) const {
  if (!std::isfinite(made_))
    return "the energy balance overflows this precision, and so checks nothing";

  // In a long driven run much more energy passes through the domain than it ever holds, and the
  // balance adds up the harmless errors of all of it.
  constexpr double kTolerable = 0.01;
  constexpr double kMostFillings = 4;
  const double share = peaks.made / std::max(peaks.energy, peaks.initial + peaks.supplied);
  const double size =
      std::min(std::abs(peaks.made) / peaks.energy, kMostFillings * std::abs(share));
  if (!(size > kTolerable)) return "";

  // The logarithm of the energy changes as a power of the step.
  const Analysis& analysis = problem.context().method.analysis;
  const int order =
      std::max(1, problem.traits().nonlinear ? analysis.nonlinear_order : analysis.energy_order);
  const double rate = -std::log(std::max(1 - size, 1e-3));
  const double finer = std::pow(rate / (kTolerable / 10), 1.0 / order);
  std::string cure =
      fmt::format("time.steps = {:.0f}", std::ceil(finer * static_cast<double>(stepping.steps)));
  if (const double crossing = problem.traits().crossing_time; crossing > 0) {
    std::vector<std::string> sides;
    for (const Index side : problem.traits().sides)
      sides.push_back(fmt::format("{:.0f}", std::ceil(finer * static_cast<double>(side))));
    const std::string cells =
        sides.size() == 1 ? sides[0] : fmt::format("[{}]", fmt::join(sides, ", "));
    cure += fmt::format(" (time.courant = {:.2g}), or grid.cells = {} with time.courant = {:.3g},",
                        stepping.dt / finer / crossing, cells, 0.995 * stepping.dt / crossing);
  }
  return fmt::format(
      "the method has {} up to {:.3g}% of the energy that was put in, because its step is too long "
      "for this solution; {} would bring that to about 0.1%",
      share < 0 ? "lost" : "made", 100 * std::abs(share), cure);
}

}  // namespace escrk::host
