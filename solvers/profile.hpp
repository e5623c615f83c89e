// Quantities that vary in space or time, and the grid that they are sampled on.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "kernels/cpu/team.hpp"
#include "solvers/problem.hpp"

namespace escrk::solvers {

struct Span {
  double from;
  double to;

  [[nodiscard]] double length() const { return to - from; }
  [[nodiscard]] double at(double share) const { return from + share * (to - from); }
};

/// A formula in one or two variables, as interval arithmetic sees it. Neither function throws.
struct Outline {
  /// What holds at every point of a box. They are not numbers where the formula is undefined.
  struct Bounds {
    double low;
    double high;
    bool smooth;   ///< no jump, kink or singularity lies along the axis
    double sixth;  ///< if so, a bound on |d^6 f/dx^6| spacing^6 / 6! along it
  };

  explicit operator bool() const { return bounds != nullptr; }

  std::function<double(double, double)> value;
  std::function<Bounds(const std::array<Span, 2>& box, int axis, double spacing)> bounds;
};

using Volume = std::array<Span, 3>;

/// What a formula or data do between the points of a grid in two or three dimensions.
struct Relief {
  /// As an Outline's. For data, `sixth` is an estimate with the same effect.
  std::function<Outline::Bounds(const Volume& box, int axis, double spacing)> bounds;
  /// Of data, ascending along each axis. Between them the profile is smooth.
  std::shared_ptr<const std::array<std::vector<double>, 3>> knots;
  bool has_pixels = false;  ///< whether it is even constant there
};

/// A function of one variable, or of a point in space. Copies may run on different threads at once.
struct Profile {
  Profile(double value = 0) : constant(value) {}  // NOLINT(google-explicit-constructor)
  explicit Profile(std::function<double(double)> f) : function(std::move(f)) {}

  double operator()(double x) const { return constant ? *constant : function(x); }
  [[nodiscard]] double at(const Point& point) const {
    return in_space ? in_space(point) : (*this)(point[0]);
  }
  /// Passes each value that it gives from now on through map(value, point).
  template <class Map>
  void filter(const Map& map) {
    if (in_space) in_space = [map, inner = in_space](const Point& p) { return map(inner(p), p); };
    if (function) function = [map, inner = function](double x) { return map(inner(x), Point{x}); };
  }

  std::optional<double> constant;
  std::function<double(double)> function;
  std::function<double(const Point&)> in_space;  ///< in place of `function`, if y or z matters
  // With one of these, features.hpp can tell what lies between samples.
  Outline outline;                                   ///< of a formula
  std::shared_ptr<const std::vector<double>> knots;  ///< of a table: where its rows are, ascending
  Relief relief;
};

/// factor (f + offset), whose jumps and thin features can still be found.
inline Profile rescaled(Profile f, double factor, double offset) {
  const auto map = [=](double value) { return factor * (value + offset); };
  if (f.constant) return map(*f.constant);
  f.filter([map](double value, const Point&) { return map(value); });
  const auto mapped = [map, factor](const auto& inner) {
    return [map, factor, inner](const auto&... place) {
      Outline::Bounds bounds = inner(place...);
      if (factor < 0) std::swap(bounds.low, bounds.high);
      return Outline::Bounds{map(bounds.low), map(bounds.high), bounds.smooth,
                             std::abs(factor) * bounds.sixth};
    };
  };
  if (f.relief.bounds) f.relief.bounds = mapped(f.relief.bounds);
  if (!f.outline) return f;
  f.outline.value = [map, inner = f.outline.value](double x, double y) { return map(inner(x, y)); };
  f.outline.bounds = mapped(f.outline.bounds);
  return f;
}

/// Calls use(i, profile(position(i))) for i < count, on several threads if that pays. Rethrows the
/// error of the lowest i.
template <class Position, class Use>
void sample(const Profile& profile, Index count, int threads, Position position, Use use) {
  constexpr Index kShare = 16384;
  const Index shares = lesser<Index>(threads, count / kShare);
  if (shares <= 1) {
    for (Index i = 0; i < count; ++i) use(i, profile(position(i)));
    return;
  }
  const std::vector<Profile> copies(shares, profile);
  std::vector<std::exception_ptr> errors(shares);
  kernels::cpu::share_tasks(shares, threads, [&](Index share, int /*thread*/) {
    try {
      for (Index i = count * share / shares; i < count * (share + 1) / shares; ++i) {
        use(i, copies[share](position(i)));
      }
    } catch (...) {
      errors[share] = std::current_exception();
    }
  });
  for (const std::exception_ptr& error : errors) {
    if (error) std::rethrow_exception(error);
  }
}

/// Set-up works through a grid in pieces of this many cells, which bounds its memory.
inline constexpr Index kPieceCells = Index{1} << 18;

/// Fills `count` values on a device with profile(position(i)).
template <class Real, class Position>
void upload_profile(kernels::Device& device, Real* to, Index count, const Profile& profile,
                    Position position) {
  std::vector<Real> piece;
  for (Index first = 0; first < count; first += kPieceCells) {
    piece.resize(lesser(kPieceCells, count - first));
    sample(
        profile, std::ssize(piece), device.threads(), [&](Index i) { return position(first + i); },
        [&](Index i, double value) { piece[i] = static_cast<Real>(value); });
    device.upload(to + first, piece);
  }
}

/// Equal cells on [left, right].
struct Grid {
  double left = 0;
  double right = 1;
  Index cells = 1;

  [[nodiscard]] double dx() const { return (right - left) / static_cast<double>(cells); }
  /// The coordinate `position` cells from the left end.
  [[nodiscard]] double x(double position) const { return left + position * dx(); }
  [[nodiscard]] double position(double x) const { return (x - left) / dx(); }
};

/// The part of a grid that snapshots keep.
struct Crop {
  double from = -HUGE_VAL;
  double to = HUGE_VAL;
  Index stride = 1;

  /// The axis of those of the points at positions shift + 0..points-1 that are kept.
  [[nodiscard]] Axis axis(Quantity quantity, const Grid& grid, double shift, Index points) const {
    constexpr double kRounding = 1e-9;
    const double first = std::max(0.0, std::ceil(grid.position(from) - shift - kRounding));
    const double last = std::min(static_cast<double>(points - 1),
                                 std::floor(grid.position(to) - shift + kRounding));
    if (last < first) throw BadSetting("output.crop", "holds no point of the grid");
    const Index size = static_cast<Index>(last - first) / stride + 1;
    return {std::move(quantity), grid.left, grid.dx(), first + shift, stride, size};
  }
};

/// A field on one axis, whose position 0 is element `origin` of state array `array`.
inline Field field_on(Quantity quantity, const Layout& layout, int axis, int array,
                      Index origin = 0, double scale = 1) {
  const Axis& points = layout.axes[axis];
  return {std::move(quantity), {axis},      array, origin + static_cast<Index>(points.first),
          points.stride,       points.size, scale};
}

}  // namespace escrk::solvers
