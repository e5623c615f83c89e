#include "solvers/maxwell/warnings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "solvers/features.hpp"
#include "solvers/maxwell/dispersion.hpp"
#include "solvers/maxwell/flux.hpp"
#include "solvers/maxwell/initial_state.hpp"
#include "solvers/step_limit.hpp"

namespace escrk::solvers::maxwell {
namespace {

using Warnings = std::vector<std::string>;

/// Of a sine at between four and five samples per period.
constexpr double kUnresolvedShare = 0.03;

MediumSamples medium_at(const Discretisation& problem, double x) {
  return problem.medium.sample(std::llround(problem.mesh.position(x)), 1);
}

/// Up to fourth order, the ripples that a jump leaves raise a warning of their own.
bool has_hidden_step(const Discretisation& problem, const Unresolved& found, double at_start) {
  return problem.stencil.order > 4 && (found.with_steps > kUnresolvedShare ||
                                       std::abs(at_start) > 2 * kUnresolvedShare * found.size);
}

void check_sources(const Discretisation& problem, double dt, double end, Warnings& warnings) {
  const Setup& setup = problem.setup;
  for (std::size_t i = 0; i < setup.sources.size() && !setup.sources[i].is_magnetic; ++i) {
    const MediumSamples medium = medium_at(problem, setup.sources[i].x);
    const double crossing =
        setup.grid.dx() * std::sqrt(medium.epsilon[0] * medium.mu[0]) / setup.units.c;
    const Unresolved found =
        find_unresolved(setup.sources[i].current, {0, end}, std::max(dt, crossing));
    if (setup.boundary == Boundary::pec &&
        std::ranges::all_of(problem.mesh.weights(setup.sources[i].x, false),
                            [](Mesh::Weight weight) { return std::abs(weight.value) < 1e-9; }))
      warnings.push_back(
          fmt::format("source[{}] lies on a wall, which shorts it, so it sends nothing", i));
    if (found.share <= kUnresolvedShare &&
        has_hidden_step(problem, found, setup.sources[i].current(0))) {
      warnings.push_back(
          fmt::format("source[{}] starts or changes with a jump, which no grid resolves, so the "
                      "wave that it sends rings; switch it on over a few periods",
                      i));
      return;
    }
    if (found.share <= kUnresolvedShare) continue;
    warnings.push_back(fmt::format(
        "source[{}].{} is not resolved: near t = {:.6g} it changes faster than a wave crosses "
        "a "
        "few cells ({:.3g} each) or than a few steps ({:.3g} each), so the wave that it sends is "
        "false or aliased; raise grid.cells",
        i, setup.sources[i].pulse ? "pulse" : "current", found.at[0], crossing, dt));
    return;
  }
}

void check_initial_fields(const Discretisation& problem, Warnings& warnings) {
  const Setup& setup = problem.setup;
  for (const auto& [name, field] : {std::pair{"E", &setup.initial_e}, {"H", &setup.initial_h}}) {
    const Unresolved found = problem.context.ranks.reduce(
        find_unresolved(*field, {setup.grid.left, setup.grid.right}, setup.grid.dx()),
        [](Unresolved a, Unresolved b) {
          if (a.share * a.size < b.share * b.size) std::swap(a, b);
          if (b.size > a.size) a.share *= a.size / std::exchange(a.size, b.size);
          return a;
        });
    if (found.share <= kUnresolvedShare) continue;
    warnings.push_back(
        fmt::format("initial.{} is not resolved: near x = {:.6g} it changes within a few cells "
                    "({:.3g} each), so "
                    "the grid holds a false or aliased field; raise grid.cells",
                    name, found.at[0], setup.grid.dx()));
  }
}

/// Well below its resonance a pole follows the field, and holds the energy strength E^2/2. What
/// the current in a metal holds depends on the frequency, which is not known.
void check_poles_at_rest(const Discretisation& problem, Warnings& warnings) {
  const int slots = problem.medium.pole_slots();
  if (!problem.setup.starts_from_data || slots == 0 || problem.medium.has_starts()) return;
  std::array<double, 3> energies{};  // of the fields, of the poles, and of E within metals
  auto& [in_fields, in_poles, in_metals] = energies;
  const Index end = problem.share.first + problem.share.count;
  for (Index first = problem.share.first; first < end; first += kPieceCells) {
    const Index count = std::min(kPieceCells, end - first);
    const InitialFields fields = initial_fields(problem, first, count);
    const MediumSamples cells = problem.medium.sample(first, count);
    for (Index i = 0; i < count; ++i) {
      const double e_squared = fields.e[i] * fields.e[i];
      in_fields += cells.epsilon[i] * e_squared +
                   cells.mu[i] / problem.reference_mu * fields.h[i] * fields.h[i];
      for (int slot = 0; slot < slots; ++slot) {
        const Pole& pole = cells.poles[i * slots + slot];
        if (pole.response == Response::raman) {
          in_poles += pole.strength * e_squared * e_squared;
        } else if (pole.response == Response::relaxation &&
                   pole.frequency * problem.setup.end < 1e-6) {
          continue;  // a conductor, which has no memory
        } else if (is_metallic(pole)) {
          in_metals += e_squared;
        } else {
          in_poles += pole.strength * e_squared;
        }
      }
    }
  }
  problem.context.ranks.add_up(energies);
  constexpr double kNegligible = 1e-8;
  if (in_metals > kNegligible * in_fields) {
    warnings.emplace_back(
        "the initial data reach into a metal or a plasma, whose poles start at rest. If the data "
        "are from an earlier run, its current is lost, and part of the pulse turns back; `escrk "
        "resume --end` goes on with it");
    return;
  }
  if (!(in_poles > kNegligible * in_fields)) return;
  warnings.push_back(fmt::format(
      "the initial data reach into a medium with poles, which start at rest. If the data are from "
      "an earlier run, its polarisation is lost (about {:.2g}% of the energy, for a wave well "
      "below "
      "the resonances), and part of the pulse turns back; `escrk resume --end` goes on with it",
      100 * in_poles / (in_fields + in_poles)));
}

void check_absorbers(const Discretisation& problem, double end, Warnings& warnings) {
  const Setup& setup = problem.setup;
  const double thickness = static_cast<double>(setup.absorbers.cells) * setup.grid.dx();
  // A run that is much shorter than the stop band's period cannot excite it.
  const bool matters = 30 * setup.units.c * end > setup.absorbers.needed;
  if (setup.absorbers.thickness || 2 * thickness >= setup.absorbers.needed || !matters) return;
  warnings.push_back(
      fmt::format("the medium at an end has a stop band whose waves decay over a length far beyond "
                  "the domain's, "
                  "and the absorbers will return some of those; grid.absorber = {:.3g} would not",
                  setup.absorbers.needed));
}

/// A wave enters a metal by c/omega_p.
void check_skin_depth(const Setup& setup, Warnings& warnings) {
  double highest = 0;
  const auto look_at = [&](const Material& material) {
    for (const Pole& pole : material.poles) {
      const double own = plasma_frequency(pole);
      if (is_metallic(pole) && pole.damping < own) highest = std::max(highest, own);
    }
  };
  for (const Layer& layer : setup.layers) look_at(layer.material);
  if (!setup.layers.empty()) look_at(setup.medium);
  const double cells = setup.units.c / Discretisation::angular(highest) / setup.grid.dx();
  if (cells >= 1) return;
  warnings.push_back(fmt::format(
      "a metal is not resolved: its skin depth is {:.2g} cells, so its faces are known only to "
      "about a cell; raise grid.cells",
      cells));
}

}  // namespace

std::vector<std::string> setup_warnings(const Discretisation& problem, double dt, double end) {
  Warnings warnings = problem.medium.warnings();
  check_sources(problem, dt, end, warnings);
  check_initial_fields(problem, warnings);
  check_poles_at_rest(problem, warnings);
  check_absorbers(problem, end, warnings);
  check_skin_depth(problem.setup, warnings);
  for (const std::string& warning : flux_warnings(problem, dt, end)) warnings.push_back(warning);
  return warnings;
}

void check_stiffness(const Discretisation& problem, EigenvalueBounds eigenvalues,
                     Warnings& warnings) {
  const auto step = [&](EigenvalueBounds limits) {
    return step_limit(problem.context.method, limits, problem.setup.end, problem.context.precision)
        .automatic;
  };
  const double cost = step({eigenvalues.norm, 0}) / step(eigenvalues);
  if (!(cost > 3)) return;
  warnings.push_back(fmt::format(
      "a conductivity or a Debye term takes the field away within {:.3g}, which makes the run "
      "{:.3g} times as long as the "
      "grid alone would, and a wave may enter that medium by less than a cell. A Debye term far "
      "faster than the light is a constant: add its strength to epsilon. For a "
      "metal use drude, or at an end grid.boundary = \"pec\"",
      1 / eigenvalues.loss, cost));
}

/// Up to fourth order, those of waves of seven cells and of twelve. Higher orders have those of the
/// waves that they carry as well. The shortest waves are in the densest medium, which E enters with
/// the factor 2/(1 + contrast).
RippleLimits ripple_limits(const Discretisation& problem) {
  constexpr RippleLimits kFourthOrder{0.01, 3e-4};
  if (problem.stencil.order <= 4) return kFourthOrder;
  const RippleLimits own =
      problem.stencil.order == 6 ? RippleLimits{0.03, 7e-3} : RippleLimits{0.06, 0.026};
  return {std::max(kFourthOrder.ripple, own.ripple * 2 / (1 + problem.medium.index_contrast())),
          own.shock};
}

double source_amplitude(const Discretisation& problem, double end) {
  double largest = 0;
  for (const Source& source : problem.setup.sources) {
    const MediumSamples medium = medium_at(problem, source.x);
    const double impedance =
        problem.setup.units.impedance() * std::sqrt(medium.mu[0] / medium.epsilon[0]);
    const double current =
        source.current.constant
            ? std::abs(*source.current.constant)
            : find_unresolved(source.current, {0, end}, problem.time_unit / problem.stencil.scale())
                  .size;
    if (!source.is_magnetic)
      largest = std::max(largest, impedance * current / (source.is_one_way ? 1 : 2));
  }
  return largest;
}

}  // namespace escrk::solvers::maxwell
