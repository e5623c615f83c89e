// What can be said against a moving window before the run.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "solvers/features.hpp"
#include "solvers/maxwell/dispersion.hpp"
#include "solvers/maxwell/warnings.hpp"
#include "solvers/maxwell/window_schedule.hpp"

namespace escrk::solvers::maxwell {
namespace {

class WindowChecks {
 public:
  WindowChecks(const Discretisation& problem, double dt, double end,
               std::vector<std::string>& warnings)
      : setup_(problem.setup),
        schedule_(*setup_.moving_window, problem.mesh, dt),
        dt_(dt),
        end_(end),
        origin_(schedule_.origin_at(std::llround(end / dt))),
        front_(setup_.grid.x(static_cast<double>(setup_.grid.cells + origin_))),
        warnings_(warnings) {}

  void motion(double fastest) const {
    const auto& [speed, start] = *setup_.moving_window;
    constexpr double kRoundedUp = 1.01;
    if (speed > kRoundedUp * fastest) {
      warnings_.push_back(fmt::format(
          "the window outruns all light on its path, which travels at {:.6g} or less", fastest));
    }
    if (origin_ > 0 || speed == 0) return;
    warnings_.push_back(
        start >= end_
            ? "window.start is after the run's end, so the window does not move"
            : fmt::format("the window does not move in this run; window.speed is in {}",
                          setup_.units.si ? "m/s" : "units of the speed of light in vacuum"));
  }

  void sources() const {
    for (std::size_t i = 0; i < setup_.sources.size() && !setup_.sources[i].is_magnetic; ++i) {
      const Source& source = setup_.sources[i];
      const Span stay = schedule_.stay_of(source.x, end_);
      const double faint = kFaint * size_of(source.current, {0, end_}, dt_);
      if (size_of(source.current, {0, stay.from}, dt_) > faint) {
        warnings_.push_back(fmt::format(
            "source[{}] emits before the window reaches it, and that light is lost; {}", i,
            stay.from < end_ ? fmt::format("delay it until t = {:.6g}", stay.from)
                             : fmt::format("the window's front gets only to x = {:.6g}", front_)));
      }
      if (size_of(source.current, {stay.to, end_}, dt_) > faint) {
        warnings_.push_back(fmt::format(
            "source[{}] still emits when the window leaves it behind, at t = {:.6g}, so its pulse "
            "is cut short; raise window.start, or extend grid.domain to the left",
            i, stay.to));
      }
    }
  }

  void places() const {
    const auto check = [&](const char* kind, const std::string& name, double x) {
      if (schedule_.stay_of(x, end_).length() > 0) return;
      warnings_.push_back(
          fmt::format("{} \"{}\" records nothing, since the window's front gets only to x = {:.6g}",
                      kind, name, front_));
    };
    for (const Probe& probe : setup_.probes) check("probe", probe.name, probe.x);
    for (const Flux& flux : setup_.fluxes) check("flux", flux.name, flux.x);
    const auto unreached = std::ranges::find_if(
        setup_.layers, [&](const Layer& layer) { return layer.from >= front_; });
    if (unreached == setup_.layers.end()) return;
    warnings_.push_back(
        fmt::format("layer[{}] is not reached, since the window's front gets only to x = {:.6g}",
                    unreached - setup_.layers.begin(), front_));
  }

  /// Its absorbers are not stretched, so they return the waves around a plasma's cut-off unless it
  /// moves away from those.
  void waiting_in_plasma() const {
    if (setup_.absorbers.thickness) return;
    constexpr double kDecayLengths = 6;
    const Grid& grid = setup_.grid;
    const double wait = origin_ > 0 ? setup_.moving_window->start : end_;
    double needed = 0;
    for (const double x : {grid.left + grid.dx() / 2, grid.right - grid.dx() / 2}) {
      const Material& material = material_at(setup_, x);
      for (const Pole& pole : material.poles) {
        const double plasma = plasma_frequency(pole);
        const double cut_off = plasma / std::sqrt(material.epsilon(x));
        if (!is_metallic(pole) || pole.damping > cut_off || wait * cut_off < 1) continue;
        needed = std::max(needed, kDecayLengths * setup_.units.c /
                                      Discretisation::angular(plasma * std::sqrt(material.mu(x))));
      }
    }
    if (needed <= static_cast<double>(setup_.absorbers.cells) * grid.dx()) return;
    warnings_.push_back(fmt::format(
        "the window waits with an end in a plasma, and its absorbers will return waves around the "
        "cut-off; set grid.absorber = {:.3g} or more",
        needed));
  }

  void initial_state() const {
    const Grid& grid = setup_.grid;
    const auto reaches_ahead = [&](const Profile& f, Span over) {
      const double inside = size_of(f, {std::max(over.from, grid.left), grid.right}, grid.dx());
      return size_of(f, {std::max(over.from, grid.right), std::min(over.to, front_)}, grid.dx()) >
             kFaint * inside;
    };
    const auto starts_ahead = [&](const Material& material, Span over) {
      return std::ranges::any_of(material.starts, [&](const PoleStart& start) {
        return reaches_ahead(start.value, over) || reaches_ahead(start.rate, over);
      });
    };
    const Span path{grid.left, front_};
    // Of data, a rank has only its own part.
    const bool fields = !setup_.starts_from_data && (reaches_ahead(setup_.initial_e, path) ||
                                                     reaches_ahead(setup_.initial_h, path));
    const bool poles = starts_ahead(setup_.medium, path) ||
                       std::ranges::any_of(setup_.layers, [&](const Layer& layer) {
                         return starts_ahead(layer.material, {layer.from, layer.to});
                       });
    if (!fields && !poles) return;
    warnings_.push_back(fmt::format(
        "the initial {} ahead of grid.domain is left out, since all that enters the window is at "
        "rest",
        fields ? "field" : "state of the poles"));
  }

 private:
  static constexpr double kFaint = 1e-3;

  static double size_of(const Profile& f, Span over, double spacing) {
    if (over.length() <= 0) return 0;
    return f.constant ? std::abs(*f.constant) : find_unresolved(f, over, spacing).size;
  }

  const Setup& setup_;
  WindowSchedule schedule_;
  double dt_;
  double end_;
  Index origin_;  ///< at the end
  double front_;  ///< likewise
  std::vector<std::string>& warnings_;
};

}  // namespace

void check_window(const Discretisation& problem, double dt, double end, double fastest,
                  std::vector<std::string>& warnings) {
  const WindowChecks checks(problem, dt, end, warnings);
  checks.motion(fastest);
  checks.sources();
  checks.places();
  checks.waiting_in_plasma();
  checks.initial_state();
}

}  // namespace escrk::solvers::maxwell
