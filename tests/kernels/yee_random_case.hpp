// Seeded cases in two and three dimensions, in natural units, with unequal cells of about 1. Each
// is made twice: as TOML for the solver, and as numbers for the textbook.
#pragma once

#include <fmt/core.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <random>
#include <string>
#include <utility>
#include <vector>

#include "tests/kernels/yee_textbook.hpp"

namespace escrk::testing {

class RandomYeeCase {
 public:
  static constexpr Index kSteps = 2;       ///< that are taken
  static constexpr double kStep = 0.0625;  ///< at which every method is stable

  /// A third of the cases are uniform and closed, as the fastest kernels ask. `method` is random
  /// if it is empty.
  RandomYeeCase(unsigned seed, const std::vector<Index>& cells, std::string method = "")
      : dice_(seed), is_plain_(seed % 3 == 0) {
    const char* methods[] = {"RK547",  "RK547",  "RK547",       "RK4",     "RK427a",
                             "SSPRK3", "DOP853", "RK(5,2,9)-a", "RK10813", "RK(7,4,11)"};
    if (method.empty()) method = methods[dice_() % std::size(methods)];
    add("problem = 'maxwell'\nunits = 'natural'\nmethod = '{}'", method);
    // Long enough for the sources' frequency to be found, which lies below every pole's.
    add("time = {{ end = {}, steps = 1024 }}", 1024 * kStep);
    lay_out(cells);
    excite();
    add("[medium]");
    setup.medium.epsilon = property("epsilon", is_plain_ && chance(2) ? 1 : 1.5);
    const double chi3 = chance(4) ? 0 : chance(5) ? -0.005 : 0.02;
    if (chi3 != 0) setup.medium.chi3 = property("chi3", chi3);
    if (!is_plain_) add_terms(setup.medium, chi3 > 0);
  }

  /// Boxes and round shapes, some of which cross the domain's edge. They are in the text only.
  void add_objects() {
    for (int count = 0; count < 3; ++count) {
      add("[[object]]");
      std::vector<double> from = anywhere();
      if (chance(2)) {
        add("shape = '{}'\ncenter = [{}]\nradius = {}",
            setup.dimensions == 2 ? "cylinder" : "sphere", fmt::join(from, ", "), between(2, 8));
      } else {
        std::vector<double> to = from;
        for (double& end : to) end += between(0.2, 9);
        for (double& end : from) end -= between(0.2, 9);
        add("shape = 'box'\nfrom = [{}]\nto = [{}]", fmt::join(from, ", "), fmt::join(to, ", "));
      }
      property("epsilon", between(1, 3));
      property("chi3", 0.02);
      solvers::yee::Material unused;
      add_terms(unused, true);
    }
  }

  std::string text;
  solvers::yee::Setup setup;  ///< its grid, medium and initial fields
  std::vector<YeeTextbook::Source> sources;

 private:
  template <class... Values>
  void add(fmt::format_string<Values...> line, Values&&... values) {
    text += fmt::format(line, std::forward<Values>(values)...) + '\n';
  }
  bool chance(unsigned one_in) { return dice_() % one_in == 0; }
  double between(double low, double high) {
    return low + (high - low) * static_cast<double>(dice_()) / std::mt19937::max();
  }
  /// Often within a cell of the end.
  std::vector<double> anywhere() {
    std::vector<double> place;
    for (int a = 0; a < setup.dimensions; ++a) {
      const solvers::Grid& grid = setup.grids[a];
      place.push_back(between(grid.left, chance(4) ? grid.left + grid.dx() : grid.right));
    }
    return place;
  }

  /// A smooth one is taken at the points, without averaging. So it has no jump at a periodic end.
  solvers::Profile ripple(const char* key, double mean, double amplitude, bool is_smooth) {
    solvers::Point k{};
    std::string phase = "1";
    for (int a = 0; a < setup.dimensions; ++a) {
      const solvers::Grid& grid = setup.grids[a];
      k[a] = between(0.1, 1) * (is_smooth ? 0.2 : 2);
      if (is_smooth && setup.boundaries[a] == solvers::yee::Boundary::periodic) {
        const double unit = 2 * std::numbers::pi / (grid.right - grid.left);
        k[a] = grid.cells < 16 ? 0 : unit * std::ceil(k[a] / unit);
      }
      phase += fmt::format(" + {}*{}", k[a], "xyz"[a]);
    }
    add("{} = '{} + {}*sin({})'", key, mean, amplitude, phase);
    solvers::Profile profile(std::function<double(double)>{});
    profile.in_space = [=](const solvers::Point& p) {
      return mean + amplitude * std::sin(1 + k[0] * p[0] + k[1] * p[1] + k[2] * p[2]);
    };
    return profile;
  }
  solvers::Profile property(const char* key, double mean) {
    if (!is_plain_ && chance(2)) return ripple(key, mean, 0.2 * std::abs(mean), true);
    add("{} = {}", key, mean);
    return mean;
  }

  void lay_out(const std::vector<Index>& cells) {
    setup.dimensions = static_cast<int>(cells.size());
    setup.order = chance(3) ? 2 : 4;
    std::vector<std::string> ranges;
    std::vector<std::string> boundaries;
    for (int a = 0; a < setup.dimensions; ++a) {
      setup.grids[a] = {-1, between(0.8, 1.3) * static_cast<double>(cells[a]) - 1, cells[a]};
      ranges.push_back(fmt::format("[-1, {}]", setup.grids[a].right));
      const auto boundary = dice_() % (is_plain_ ? 2 : 3);
      setup.boundaries[a] = static_cast<solvers::yee::Boundary>(boundary);
      boundaries.emplace_back(std::array{"'periodic'", "'pec'", "'absorbing'"}[boundary]);
      if (boundary == 2) setup.absorber = between(2.5, 4);
    }
    add("[grid]\ndomain = [{}]\ncells = [{}]\nboundary = [{}]\norder = {}", fmt::join(ranges, ", "),
        fmt::join(cells, ", "), fmt::join(boundaries, ", "), setup.order);
    if (setup.absorber) add("absorber = {}", *setup.absorber);
    if (chance(2)) add("[[probe]]\nname = 'p'\nat = [{}]", fmt::join(anywhere(), ", "));
  }

  void excite() {
    const std::vector<int> choices[] = {{0, 1, 2, 3, 4, 5}, {2, 3, 4}, {0, 1, 5}};
    const std::vector<int>& components = choices[setup.dimensions == 2 ? dice_() % 3 : 0];
    add("[initial]");
    for (const int c : components)
      setup.initial[c] = ripple(solvers::yee::kComponentNames[c], 0.1, 0.6, false);
    for (int count = 0; count < 3 && !is_plain_ && !chance(3); ++count) {
      YeeTextbook::Source& source = sources.emplace_back();
      do {
        source.component = components[dice_() % components.size()];
      } while (source.component >= 3);
      // Its mean frequency stays below any pole, which would otherwise strengthen the absorbers.
      const double phase = between(0.7, 1.5);
      source.amplitude = [phase](double t) { return 0.3 * std::sin(t + phase); };
      add("[[source]]\ncomponent = '{}'\ncurrent = '0.3*sin(t + {})'", "xyz"[source.component],
          phase);
      const std::vector<double> place = anywhere();
      if (chance(2)) {
        std::ranges::copy(place, source.place.begin());
        add("at = [{}]", fmt::join(place, ", "));
        continue;
      }
      const auto normal = dice_() % place.size();
      source.place[normal] = place[normal];
      add("{} = {}", "xyz"[normal], place[normal]);
      source.profile = property("profile", 1);
    }
  }

  void add_terms(solvers::yee::Material& material, bool focuses) {
    if (chance(3)) material.mu = property("mu", 1.5);
    std::string poles;
    for (int count = 0; count < 2 && chance(2); ++count) {
      material.poles.push_back({between(0.1, 1), between(0.3, 0.5), chance(2) ? 0.03 : 0});
      const auto& [strength, frequency, damping, response] = material.poles.back();
      poles += fmt::format("{{ strength = {}, frequency = {}, damping = {} }}, ", strength,
                           frequency, damping);
    }
    if (!poles.empty()) add("poles = [{}]", poles);
    if (chance(4)) {
      material.debye = {{0.7, 0.25 / std::numbers::pi, 0, solvers::maxwell::Response::relaxation}};
      add("debye = [{{ strength = 0.7, time = 2 }}]");
    }
    if (chance(4)) material.conductivity = property("conductivity", 0.1);
    if (chance(5)) material.chi2 = property("chi2", 0.03);
    if (focuses && chance(3)) {
      material.raman = {0.3, 0.2, 0.03};
      add("raman = {{ fraction = 0.3, frequency = 0.2, damping = 0.03 }}");
    }
  }

  std::mt19937 dice_;
  bool is_plain_;
};

}  // namespace escrk::testing
