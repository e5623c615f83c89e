#include "solvers/maxwell/window_watch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "solvers/maxwell/flux.hpp"

namespace escrk::solvers::maxwell {
namespace {

/// That of a pulse or of a flux, or else of a wave that the grid resolves well.
double typical_frequency(const Setup& setup) {
  for (const Source& source : setup.sources) {
    if (source.pulse) return source.pulse->frequency;
  }
  if (setup.fluxes.empty()) return setup.units.c / (40 * setup.grid.dx());
  const auto [lowest, highest] = std::ranges::minmax(setup.fluxes[0].frequencies);
  return (lowest + highest) / 2;
}

}  // namespace

WindowWatch::WindowWatch(const Discretisation& problem) : setup_(problem.setup) {
  const double frequency = typical_frequency(setup_);
  constexpr double kBeside = 1e-3;  // cells
  double strongest = 0;
  for (const double face : problem.medium.faces()) {
    const double size = std::abs(reflection(problem.medium.at(face + kBeside),
                                            problem.medium.at(face - kBeside), frequency));
    if (!(size > strongest / 2)) continue;
    faces_.push_back({problem.mesh.x(face), size});
    strongest = std::max(strongest, size);
  }
  for (const Flux& flux : setup_.fluxes)
    places_.push_back({fmt::format("flux \"{}\"", flux.name), flux.x, true});
  for (const Probe& probe : setup_.probes)
    places_.push_back({fmt::format("probe \"{}\"", probe.name), probe.x, false});
}

void WindowWatch::move_to(const Mesh& window) {
  constexpr int kOpeningSteps = 4;  // one sample could be at a zero of the field
  for (Place& place : places_) {
    const bool is_behind = window.position(place.x) < static_cast<double>(window.pad);
    const Side side = window.holds(place.x) ? Side::inside : is_behind ? Side::behind : Side::ahead;
    const Side before = std::exchange(place.side, side);
    if (before == Side::ahead && side == Side::inside) place.opening_steps = kOpeningSteps;
    if (before == Side::inside && side == Side::behind) place.at_exit = place.envelope;
  }

  // A spectrum lacks an echo however late that is. A probe lacks one that would come before the
  // end, at about the window's speed.
  const double back = window.x(static_cast<double>(window.pad));
  const double way_left = setup_.reach() - setup_.grid.right - (back - setup_.grid.left);
  for (Place& place : places_) {
    const auto ahead = std::ranges::lower_bound(faces_, std::min(back, place.x), {}, &Face::x);
    if (ahead == faces_.begin()) continue;
    const Face& face = ahead[-1];
    const bool matters = place.is_flux || (back - face.x) + (place.x - face.x) < way_left;
    place.mirror = matters ? face.reflection : 0;
  }
}

/// In a wave that travels right, e and h have opposite signs. One that travels left, such as a
/// reflection, is meant to leave, unless it would have come to a flux or a probe.
void WindowWatch::sample_back(double e, double h) {
  const double amplitude = std::min(std::abs(e), std::abs(h));
  if (e * h < 0) {
    falling_back_ = std::max(falling_back_, amplitude);
    return;
  }
  for (Place& place : places_) {
    place.echo = std::max(place.echo, place.mirror * amplitude);
    if (place.is_flux && place.side == Side::behind)
      place.missed = std::max(place.missed, amplitude);
  }
}

void WindowWatch::sample_front(double e) { at_front_ = std::max(at_front_, std::abs(e)); }

void WindowWatch::sample(std::size_t index, double e) {
  constexpr double kMemory = 0.9;  // from step to step, which bridges the zeros of the field
  Place& place = places_[index];
  place.envelope = std::max(std::abs(e), kMemory * place.envelope);
  if (place.opening_steps == 0) return;
  --place.opening_steps;
  place.at_entry = place.envelope;
}

void WindowWatch::report(double field, std::vector<std::string>& warnings) {
  // What falls behind does no harm to the rest of the pulse, as the loss of its front can.
  constexpr double kFaintAhead = 1e-3;
  constexpr double kFaintBehind = 1e-2;
  if (std::exchange(at_front_, 0) > kFaintAhead * field) {
    warnings.push_back(fmt::format(
        "light runs into the front of the window, with over {:g}% of the peak field, and is lost; "
        "raise window.speed, lower window.start, or extend grid.domain to the right",
        100 * kFaintAhead));
  }
  if (std::exchange(falling_back_, 0) > kFaintBehind * field) {
    warnings.push_back(fmt::format(
        "light that travels right falls out of the back of the window, with over {:g}% of the peak "
        "field, and is lost; lower window.speed, raise window.start, or extend grid.domain to the "
        "left",
        100 * kFaintBehind));
  }
  for (Place& place : places_) {
    const auto warn_if = [&](double& amplitude, double faint, const char* text) {
      if (std::exchange(amplitude, 0) > faint * field) warnings.push_back(place.title + text);
    };
    warn_if(place.at_entry, kFaintAhead,
            " enters the window after the light has reached it, so it has only part of the pulse");
    warn_if(place.at_exit, kFaintBehind,
            " leaves the window while light still passes it, so it has only part of the pulse");
    warn_if(place.missed, kFaintBehind,
            " has left the window, and so misses a reflection that now travels towards it; its "
            "backward and net spectra lack that");
    warn_if(place.echo, kFaintBehind,
            " misses an echo: a reflection leaves the window, and a face behind would have sent it "
            "forward again; for a slab's fringes, use the whole domain");
  }
}

}  // namespace escrk::solvers::maxwell
