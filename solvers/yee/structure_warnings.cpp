#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <map>
#include <numbers>
#include <utility>

#include "solvers/yee/warnings.hpp"

namespace escrk::solvers::yee {
namespace {

void check_small_objects(const Discretisation& problem, Warnings& found) {
  for (const auto& [key, shape, material] : problem.setup.objects) {
    for (int axis = 0; axis < problem.mesh.dimensions; ++axis) {
      if (!shape.is_round[axis] || shape.radius >= 1.5 * problem.mesh.spacing(axis)) continue;
      return found.push_back(
          fmt::format("{}: its radius is only {:.2g} cells, so the grid has neither its shape nor "
                      "its volume; refine the grid",
                      key, shape.radius / problem.mesh.spacing(axis)));
    }
  }
}

void check_periodic_ends(const Discretisation& problem, Warnings& found) {
  const std::vector<Object>& objects = problem.setup.objects;
  for (const Object& object : objects) {
    for (int axis = 0; axis < problem.mesh.dimensions; ++axis) {
      const Grid& grid = problem.mesh.grids[axis];
      const Span extent = object.shape.extent(axis);
      const double slack = 1e-6 * grid.dx();
      const bool crosses_left = extent.from < grid.left - slack;
      if (problem.mesh.lattices[axis].has_walls || !object.shape.is_round[axis] ||
          crosses_left == (extent.to > grid.right + slack))
        continue;
      Point image = object.shape.centre;
      image[axis] += (crosses_left ? 1 : -1) * (grid.right - grid.left);
      const auto is_image = [&](const Object& other) {
        const Point& centre = other.shape.centre;
        return std::hypot(centre[0] - image[0], centre[1] - image[1], centre[2] - image[2]) <
               1e3 * slack;
      };
      if (std::ranges::any_of(objects, is_image)) continue;
      return found.push_back(
          fmt::format("{}: it is cut off at the periodic boundary in {}. To have it come in at the "
                      "other side, add the same object at {} = {:.9g}",
                      object.key, kAxisNames[axis], kAxisNames[axis], image[axis]));
    }
  }
}

/// The nodes cannot follow the field from one side of such a shell to the other.
void check_shells(const Discretisation& problem, Warnings& found) {
  std::map<Point, const Object*> outer;  // the last round object with each centre
  for (const Object& object : problem.setup.objects) {
    const Shape& shape = object.shape;
    if (shape.radius == 0) continue;
    const Object* shell = std::exchange(outer[shape.centre], &object);
    if (shell == nullptr) continue;
    const double cells =
        (shell->shape.radius - shape.radius) / problem.mesh.spacing(shape.is_round[0] ? 0 : 1);
    if (cells <= 0 || cells >= 2 - 1e-9) continue;
    return found.push_back(
        fmt::format("{}: it is a shell only {:.2g} cells thick. Where E crosses it, its effect can "
                    "be off by a third; refine the grid",
                    shell->key, cells));
  }
}

/// How well the grid has the surfaces of dispersive objects in the medium, where E crosses them.
/// Each check returns its complaint, or nothing.
class SurfaceChecks {
 public:
  SurfaceChecks(const Discretisation& problem, const Extremes& extremes)
      : problem_(problem), setup_(problem.setup), extremes_(extremes) {}

  [[nodiscard]] std::string staircase(int object) const {
    if (!is_metal_surface(object) ||
        (setup_.objects[object].shape.radius == 0 && !has_round_hole(object)))
      return "";
    return "where E crosses the curved surface of a metal, that surface is a staircase. Errors are "
           "several percent and fall slowly, most of all for epsilon between -5 and 0; compare "
           "several grids";
  }

  [[nodiscard]] std::string edges(int object) const {
    int bounded_axes = 0;
    for (int axis = 0; axis < setup_.dimensions; ++axis)
      bounded_axes += setup_.faces_of(setup_.objects[object].shape, axis) > 0 ? 1 : 0;
    if (bounded_axes < 2 || !is_metal_surface(object)) return "";
    return "E is singular at the edges of a metal, so results converge slowly. The power that it "
           "absorbs can be several times too large; compare several grids";
  }

  [[nodiscard]] std::string frequency(int /*object*/) const {
    if (problem_.medium.frequency() > 0) return "";
    return "no source says at which frequency to average its dispersion or conductivity. So where "
           "E crosses its surface, errors are of first order, and a film thinner than a cell is "
           "wrong";
  }

  /// The elements of 1/epsilon off its diagonal lack the dispersive terms.
  [[nodiscard]] std::string curvature(int object) const {
    const auto& [key, shape, material] = setup_.objects[object];
    const double f = problem_.medium.frequency();
    if (shape.radius == 0) return "";
    const std::complex<double> inside = epsilon(material, f);
    const std::complex<double> outside = epsilon(setup_.medium, f);
    const double bare_ratio = material.epsilon.constant.value_or(extremes_.greatest_epsilon) /
                              setup_.medium.epsilon.constant.value_or(extremes_.greatest_epsilon);
    const double error = std::abs(std::log(inside / outside / bare_ratio)) / 2 *
                         problem_.mesh.spacing(shape.is_round[0] ? 0 : 1) / shape.radius;
    if (!(error > kTolerance)) return "";
    return fmt::format(
        "where E crosses its curved surface, its dispersion or conductivity is averaged only to "
        "first order, with errors of up to about {:.0f}%. Refine the grid, or in a narrow band "
        "give it a constant epsilon",
        100 * std::min(error, 1.0));
  }

  /// The mean at a flat face is exact only at one frequency. An error in 1/epsilon across a cell
  /// acts as a sheet, which sends out k dx epsilon^(3/2)/2 times that error.
  [[nodiscard]] std::string bandwidth(int object) const {
    const auto& [key, shape, material] = setup_.objects[object];
    const int axis = thinnest_axis(shape);
    const double cell = problem_.mesh.spacing(axis);
    const double fraction = std::min(shape.extent(axis).length() / cell, 1.0) / 2;
    const auto laminate_at = [&](double f) {
      return std::array{Lamina{fraction, epsilon(material, f)},
                        Lamina{1 - fraction, epsilon(setup_.medium, f)}};
    };
    auto averaged = laminate_at(problem_.medium.frequency());
    weigh(averaged, 1);
    std::vector<Band> bands = setup_.bands();
    for (const Colour& colour : setup_.colours)
      bands.push_back({colour.key, {&colour.frequency, 1}});
    for (const Band& band : bands) {
      for (const double f : band.frequencies) {
        auto exact = laminate_at(f);
        const std::complex<double> seen =
            averaged[0].weight * exact[0].epsilon + averaged[1].weight * exact[1].epsilon;
        const double error = std::abs(1.0 / seen - weigh(exact, 1)) * std::numbers::pi * f /
                             setup_.units.c * cell * std::pow(std::abs(exact[1].epsilon), 1.5);
        if (!(error > 2 * kTolerance)) continue;
        return fmt::format(
            "its surfaces are averaged for the frequency {:.4g}. Where E crosses them, they are "
            "wrong at the frequency {:.4g} of {}; refine the grid, or run narrower bands",
            problem_.medium.frequency(), f, band.key);
      }
    }
    return "";
  }

 private:
  static constexpr double kTolerance = 0.05;

  [[nodiscard]] bool is_metal_surface(int object) const {
    return problem_.medium.is_metal(object + 1) != problem_.medium.is_metal(0);
  }

  [[nodiscard]] bool has_round_hole(int object) const {
    const Shape& shape = setup_.objects[object].shape;
    for (int later = object + 1; later < std::ssize(setup_.objects); ++later) {
      const Shape& hole = setup_.objects[later].shape;
      const auto overlaps = [&](int axis) {
        const double slack = axis < setup_.dimensions ? 1e-3 * problem_.mesh.spacing(axis) : 0;
        return hole.extent(axis).from + slack < shape.extent(axis).to &&
               shape.extent(axis).from + slack < hole.extent(axis).to;
      };
      if (hole.radius > 0 && !is_metal_surface(later) && overlaps(0) && overlaps(1) && overlaps(2))
        return true;
    }
    return false;
  }

  [[nodiscard]] std::complex<double> epsilon(const Material& material, double f) const {
    return extremes_.epsilon_of(material, setup_.units, f);
  }

  [[nodiscard]] int thinnest_axis(const Shape& shape) const {
    const auto thickness = [&](int axis) {
      return axis < setup_.dimensions ? shape.extent(axis).length() : HUGE_VAL;
    };
    return std::ranges::min({0, 1, 2}, {}, thickness);
  }

  const Discretisation& problem_;
  const Setup& setup_;
  const Extremes& extremes_;
};

void check_surfaces(const Discretisation& problem, const Extremes& extremes, Warnings& found) {
  const SurfaceChecks checks(problem, extremes);
  const std::vector<Object>& objects = problem.setup.objects;
  for (const auto check :
       {&SurfaceChecks::staircase, &SurfaceChecks::edges, &SurfaceChecks::frequency,
        &SurfaceChecks::curvature, &SurfaceChecks::bandwidth}) {
    for (int i = 0; i < std::ssize(objects); ++i) {
      if (disperse_alike(objects[i].material, problem.setup.medium)) continue;
      const std::string complaint = (checks.*check)(i);
      if (!complaint.empty()) return found.push_back(objects[i].key + ": " + complaint);
    }
  }
}

/// A point knows only the mean of such a conductivity, and not how much of its cell conducts.
void check_drawn_conductors(const Discretisation& problem, const Extremes& extremes,
                            Warnings& found) {
  const double omega = 2 * std::numbers::pi * problem.medium.frequency();
  const double good = omega * problem.setup.units.eps0() * extremes.least_epsilon / 4;
  for (const Material& material : problem.medium.materials()) {
    for (int axis = 0; axis < problem.mesh.dimensions; ++axis) {
      const Outline::Bounds bounds = bounds_of(material.conductivity, problem.mesh, axis);
      if (bounds.smooth && !material.conductivity.relief.has_pixels) continue;
      if ((std::isfinite(bounds.high) ? bounds.high : extremes.conductivity) <= good) continue;
      found.emplace_back(
          "conductivity: where E crosses a step in a formula or an array, a good conductor acts "
          "as if it were a cell larger. Draw it with objects or layers");
      return;
    }
  }
}

/// Whether a component jumps among the points from which it is interpolated to a place. It does so
/// where epsilon, or for H mu, has a step along the component's own axis.
bool jumps_near(const Discretisation& problem, const Point& place, int component) {
  const Mesh& mesh = problem.mesh;
  const int along = axis_of(component);
  if (along >= mesh.dimensions) return false;
  const double f = problem.medium.frequency();
  const Property logarithm = [&](const Material& material, const Point& at) {
    if (!is_electric(component)) return std::log(material.mu.at(at));
    const std::complex<double> added =
        f > 0 ? susceptibility(material, material.conductivity.at(at), problem.setup.units, f) : 0;
    return std::log(std::clamp(std::abs(material.epsilon.at(at) + added), 1e-9, 1e9));
  };

  const Staggering staggering = staggering_of(component);
  std::array<double, 4> values{};
  for (int tap = 0; tap < std::ssize(values); ++tap) {
    Cell cell{};
    for (int axis = 0; axis < mesh.dimensions; ++axis) {
      const bool is_half = staggering.is_half(axis);
      const Index index = axis == along ? mesh.interpolation(axis, place[axis], is_half).first + tap
                                        : std::llround(mesh.index_of(axis, place[axis], is_half));
      cell[axis] = mesh.lattices[axis].image(index, is_half).index;
    }
    values[tap] = problem.medium.mean(logarithm, cell, staggering);
  }
  constexpr double kMostBend = 0.1;  // a graded medium has a slope, which does no harm
  const auto bend = [&](int i) { return std::abs(values[i - 1] - 2 * values[i] + values[i + 1]); };
  return std::max(bend(1), bend(2)) > kMostBend;
}

void check_points_at_surfaces(const Discretisation& problem, Warnings& found) {
  for (const Source& source : problem.setup.sources) {
    if (!source.place || !jumps_near(problem, *source.place, source.currents[0].component))
      continue;
    found.push_back(source.key +
                    ": it points across a surface that is only about two cells away or less, so "
                    "its power can be wrong many times over; refine the grid, or move it");
    break;
  }
  for (const Probe& probe : problem.setup.probes) {
    for (const int component : problem.components) {
      if (!jumps_near(problem, probe.place, component)) continue;
      return found.push_back(fmt::format(
          "probe \"{}\": {} jumps at a surface that is only about two cells away or less, so it "
          "gets a mixture of the two sides; refine the grid, or move it",
          probe.name, kComponentNames[component]));
    }
  }
}

}  // namespace

void check_structure(const Discretisation& problem, const Extremes& extremes, Warnings& found) {
  check_small_objects(problem, found);
  check_periodic_ends(problem, found);
  check_points_at_surfaces(problem, found);
  if (problem.electric.size() == 1) return;
  check_shells(problem, found);
  check_surfaces(problem, extremes, found);
  check_drawn_conductors(problem, extremes, found);
}

}  // namespace escrk::solvers::yee
