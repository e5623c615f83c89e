#include "host/case/moving_window.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

namespace escrk::host {

void read_moving_window(const Reader& reader, solvers::maxwell::Setup& setup) {
  using solvers::maxwell::Boundary;
  const io::Entry window = reader.root["window"];
  if (!window) return;
  window.allow({"speed", "start"});
  const io::Entry speed = window["speed"];
  if (speed.number() < 0) speed.fail("must not be negative; the window moves only to the right");
  setup.moving_window = {speed.number(), window["start"].otherwise(0.0).not_negative()};

  if (setup.boundary != Boundary::absorbing) {
    reader.root["grid"]["boundary"].fail(
        fmt::format("a moving [window] needs \"absorbing\", since {}",
                    setup.boundary == Boundary::periodic
                        ? "a periodic domain would bring back in front what it leaves behind"
                        : "its walls would move with it"));
  }
  constexpr double kFarTooFast = 10;
  if (const double ratio = speed.number() / setup.units.c; ratio > kFarTooFast) {
    speed.fail(fmt::format("is {:.3g} times the speed of light, which is {:.9g} in these units",
                           ratio, setup.units.c));
  }
  if (!(setup.reach() < setup.horizon())) {
    speed.fail(fmt::format("takes the window over the limit of {} cells by time.end",
                           solvers::maxwell::MovingWindow::kLongestPath));
  }
}

double read_place(const io::Entry& entry, const solvers::maxwell::Setup& setup) {
  if (!setup.moving_window) return Reader::position(entry, setup.grid);
  const double x = entry.number();
  if (x < setup.grid.left) {
    entry.fail(fmt::format("lies behind the domain, which starts at {} and moves to the right",
                           setup.grid.left));
  }
  if (x > setup.horizon()) {
    entry.fail(fmt::format("lies over the limit of {} cells ahead of the window",
                           solvers::maxwell::MovingWindow::kLongestPath));
  }
  return x;
}

void continue_tables(const Reader& reader, solvers::maxwell::Setup& setup) {
  if (!setup.moving_window) return;
  const auto continue_in = [&](solvers::maxwell::Material& material, double needed) {
    for (solvers::Profile* profile : {&material.epsilon, &material.mu, &material.chi3,
                                      &material.chi2, &material.conductivity}) {
      if (!profile->knots) continue;
      // Fine data may stop one row short. A run checked that for its first end, but not a later
      // one.
      constexpr std::size_t kFewestFineRows = 16;
      const std::vector<double>& rows = *profile->knots;
      const double spacing = rows.back() - rows.end()[-2];
      const double last = rows.back() + (rows.size() >= kFewestFineRows ? spacing : 0);
      if (reader.inputs.resuming && needed > last + 0.002 * spacing) {
        reader.root["time"]["end"].fail(fmt::format(
            "takes the window to x = {:.6g}, but the run has a material's data only up to {:.6g}",
            setup.reach(), rows.back()));
      }
      profile->function = [last, inner = profile->function](double x) {
        return inner(std::min(x, last));
      };
    }
  };
  continue_in(setup.medium, setup.reach());
  for (solvers::maxwell::Layer& layer : setup.layers)
    continue_in(layer.material, std::min(layer.to, setup.reach()));
}

}  // namespace escrk::host
