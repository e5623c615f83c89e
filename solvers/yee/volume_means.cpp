#include "solvers/yee/volume_means.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <span>
#include <vector>

namespace escrk::solvers::yee {
namespace {

using Function = std::function<double(const Point&)>;

constexpr std::array kGaussPoints{0.5 - std::numbers::inv_sqrt3 / 2,
                                  0.5 + std::numbers::inv_sqrt3 / 2};

struct Integral {
  void add(double value, double weight) {
    means.value += weight * value;
    means.inverse += value > 0 ? weight / value : 0;
    low = std::min(low, value);
    high = std::max(high, value);
  }

  Texture::Means means;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
};

/// Data are polynomials between their knots.
void add_data(const Volume& box, const Relief& relief, const Function& f, Point point, int axis,
              double weight, Integral& sum) {
  if (axis < 0) return sum.add(f(point), weight);
  const std::vector<double>& knots = (*relief.knots)[axis];
  const bool is_level = relief.has_pixels || knots.empty();
  static constexpr std::array kMiddle{0.5};
  const auto rule = is_level ? std::span<const double>(kMiddle) : kGaussPoints;
  auto next = std::ranges::upper_bound(knots, box[axis].from);
  for (Span piece{box[axis].from, box[axis].from}; piece.to < box[axis].to;) {
    piece = {piece.to, next == knots.end() ? box[axis].to : std::min(*next++, box[axis].to)};
    const double share = piece.length() / box[axis].length() / static_cast<double>(rule.size());
    for (const double node : rule) {
      point[axis] = piece.at(node);
      add_data(box, relief, f, point, axis - 1, weight * share, sum);
    }
  }
}

/// Integrates a formula along a line. Interval arithmetic tells which pieces are smooth.
class LineIntegral {
 public:
  LineIntegral(const Relief& relief, const Function& f, const Point& through, int axis)
      : relief_(relief), f_(f), point_(through), axis_(axis) {}

  Integral over(Span line) {
    std::array<Span, 96> pieces;  // the longest come first, in case they run out
    pieces[0] = line;
    Integral here;
    for (std::size_t next = 0, count = 1; next < count; ++next) {
      Span piece = pieces[next];
      if (count + 2 <= pieces.size() && cut(piece, line.length(), &pieces[count])) count += 2;
      if (piece.length() <= 0) continue;
      for (const double node : kGaussPoints)
        here.add(at(piece.at(node)), piece.length() / line.length() / 2);
    }
    return here;
  }

 private:
  double at(double coordinate) {
    point_[axis_] = coordinate;
    return f_(point_);
  }

  /// If a piece is not smooth, moves all but a sliver of it into two parts.
  bool cut(Span& piece, double whole, Span* parts) {
    Volume box{{{point_[0], point_[0]}, {point_[1], point_[1]}, {point_[2], point_[2]}}};
    box[axis_] = piece;
    const auto [low, high, is_smooth, sixth] = relief_.bounds(box, axis_, piece.length());
    if (std::isnan(low) || low == high) return false;
    const double least = std::max({low, -high, 0.0});
    if ((high - low) * piece.length() <= 1e-7 * least * whole) return false;
    if (is_smooth && sixth <= 1e-2 * (high - low)) return false;
    const Span jump = is_smooth ? middle_of(piece) : jump_in(piece);
    parts[0] = {piece.from, jump.from};
    parts[1] = {jump.to, piece.to};
    piece = jump;
    return true;
  }

  static Span middle_of(Span piece) { return {piece.at(0.49), piece.at(0.49)}; }

  /// Bisects for as long as the change stays in one half.
  Span jump_in(Span piece) {
    Span jump = piece;
    std::array ends{at(jump.from), at(jump.to)};
    const double change = std::abs(ends[1] - ends[0]);
    for (int halving = 0; halving < 20; ++halving) {
      const double value = at(jump.at(0.5));
      const bool is_below = std::abs(value - ends[0]) > std::abs(ends[1] - value);
      (is_below ? jump.to : jump.from) = jump.at(0.5);
      ends[is_below ? 1 : 0] = value;
      if (std::abs(ends[1] - ends[0]) <= change / 4) return middle_of(piece);
    }
    return jump;
  }

  const Relief& relief_;
  const Function& f_;
  Point point_;
  int axis_;
};

/// Visits the integrals along two lines through a box, or four in three dimensions.
template <class Visit>
void for_each_line(const Volume& box, int dimensions, int axis, const Relief& relief,
                   const Function& f, Visit visit) {
  const int lines = 1 << (dimensions - 1);
  for (int line = 0; line < lines; ++line) {
    Point through{};
    for (int turn = 1; turn < dimensions; ++turn) {
      const int across = (axis + turn) % dimensions;
      through[across] = box[across].at((line >> (turn - 1) & 1) == 0 ? 0.25 : 0.75);
    }
    visit(LineIntegral(relief, f, through, axis).over(box[axis]), 1.0 / lines);
  }
}

/// The axis that crosses a surface most squarely. All its lines meet the surface if they are made
/// longer, and they have the shortest way through a film. To go by what the lines meet within the
/// box would count a film twice where it cuts a corner.
int crossing_axis(const Volume& box, int dimensions, const Relief& relief, const Function& f) {
  std::array<double, 3> changes{};
  Point chords{};
  for (int axis = 0; axis < dimensions; ++axis) {
    Volume longer = box;
    const double beyond = 0.75 * (dimensions - 1);
    longer[axis] = {box[axis].at(-beyond), box[axis].at(1 + beyond)};
    for_each_line(longer, dimensions, axis, relief, f, [&](const Integral& line, double /*share*/) {
      changes[axis] += line.high - line.low;
      chords[axis] += std::min(line.means.value - line.low, line.high - line.means.value);
    });
  }
  const auto most = std::ranges::max_element(changes);
  auto best = static_cast<int>(most - changes.begin());
  for (int axis = 0; axis < dimensions; ++axis) {
    if (changes[axis] > 0.8 * *most && chords[axis] / changes[axis] < chords[best] / changes[best])
      best = axis;
  }
  return best;
}

Texture::Means formula_means(const Volume& box, int dimensions, const Relief& relief,
                             const Function& f) {
  Texture::Means means;
  for_each_line(box, dimensions, crossing_axis(box, dimensions, relief, f), relief, f,
                [&](const Integral& line, double share) {
                  means.value += share * line.means.value;
                  means.inverse += share * line.means.inverse;
                });
  return means;
}

}  // namespace

Texture::Means means_in(const Volume& box, int dimensions, const Relief& relief,
                        const Function& f) {
  if (!relief.knots) return formula_means(box, dimensions, relief, f);
  Integral sum;
  add_data(box, relief, f, {}, dimensions - 1, 1, sum);
  return sum.means;
}

}  // namespace escrk::solvers::yee
