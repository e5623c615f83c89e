// Maxwell's equations in two or three dimensions, in the user's units:
//   dD/dt = curl H - J,   mu0 mu dH/dt = -curl E - M,   D = eps0 (epsilon + chi3 |E|^2) E + ...
#pragma once

#include <array>
#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "kernels/yee/box.hpp"
#include "solvers/maxwell/setup.hpp"

namespace escrk::solvers::yee {

using maxwell::Boundary;
using maxwell::Material;
using maxwell::Pole;

/// Components are numbered 0 to 5.
inline constexpr std::array<const char*, 6> kComponentNames{"Ex", "Ey", "Ez", "Hx", "Hy", "Hz"};
inline constexpr std::array<const char*, 3> kAxisNames{"x", "y", "z"};
inline constexpr int kEz = 2;
inline constexpr int kHx = 3;

constexpr bool is_electric(int component) { return component < kHx; }
constexpr int axis_of(int component) { return component % 3; }

/// What lies in a box and, if it is round, within `radius` of `centre` along the round axes. That
/// makes a sphere of three round axes, and a cylinder of two.
struct Shape {
  std::array<Span, 3> box{{{-HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, HUGE_VAL}, {-HUGE_VAL, HUGE_VAL}}};
  std::array<bool, 3> is_round{};
  Point centre{};
  double radius = 0;

  [[nodiscard]] Span extent(int axis) const {
    return is_round[axis] ? Span{centre[axis] - radius, centre[axis] + radius} : box[axis];
  }
};

struct Object {
  std::string key;  ///< such as "object[3]"
  Shape shape;
  Material material;
};

/// A density of J or M, in the user's units: profile(point) amplitude(its index along `axis`, t).
/// Copies may run on different threads at once.
struct Current {
  int component;  ///< that it drives
  kernels::yee::Box support;
  std::function<double(const kernels::yee::Cell&)> profile;  ///< only asked within the support
  std::function<double(Index, double)> amplitude;
  int axis = -1;  ///< -1 if all points have the same amplitude
};

struct Source {
  std::string key;
  Profile signal;  ///< its course in time
  std::vector<Current> currents;
  double lag = 0;           ///< by which the last of its currents follows the signal
  double phase_across = 0;  ///< of a plane wave in a box
  /// Of a pulsed plane wave: its energy per area and per unit of frequency.
  std::function<double(double)> fluence;
  /// Of a point, or the peak of a sheet whose current is normal to it.
  std::optional<Point> place;
};

struct Probe {
  std::string name;
  Point place;
};

/// Through a rectangle, along the one axis on which its corners agree; or else out of a box.
struct Flux {
  std::string name;
  Point from;
  Point to;
  std::vector<double> frequencies;
};

/// Which points and components are stored.
struct Selection {
  std::array<Crop, 3> ranges;
  std::array<std::optional<double>, 3> plane;  ///< onto which the fields are interpolated
  std::vector<int> components;                 ///< all, if it is empty
  std::string key;                             ///< of its section
};

/// Fields at chosen frequencies.
struct Transform {
  std::string name;
  Selection selection;
  std::vector<double> frequencies;
};

/// Light that the case is known to hold.
struct Colour {
  std::string key;
  double frequency;
};

/// The frequencies of a flux or a transform.
struct Band {
  std::string key;
  std::span<const double> frequencies;
};

struct Setup {
  [[nodiscard]] std::vector<Band> bands() const {
    std::vector<Band> all;
    for (const Flux& flux : fluxes) all.push_back({"flux \"" + flux.name + '"', flux.frequencies});
    for (const Transform& transform : transforms)
      all.push_back({"dft \"" + transform.name + '"', transform.frequencies});
    return all;
  }

  /// How many of a shape's two ends along an axis lie inside the domain.
  [[nodiscard]] int faces_of(const Shape& shape, int axis) const {
    if (shape.is_round[axis]) return 2;
    return (shape.box[axis].from > grids[axis].left ? 1 : 0) +
           (shape.box[axis].to < grids[axis].right ? 1 : 0);
  }

  maxwell::Units units;
  int dimensions = 2;
  std::array<Grid, 3> grids;
  std::array<Boundary, 3> boundaries{};
  std::optional<double> absorber;  ///< its thickness, if the user has chosen it
  int order = 4;
  bool is_staged = false;
  Material medium;
  std::vector<Object> objects;  ///< later ones win
  std::array<std::optional<Profile>, 6> initial;
  std::vector<Source> sources;
  std::vector<Colour> colours;
  std::vector<Probe> probes;
  std::vector<Flux> fluxes;
  std::vector<Transform> transforms;
  Selection snapshots;
  double end = 0;
};

std::unique_ptr<Problem> make_problem(Setup setup, const Context& context);

}  // namespace escrk::solvers::yee
