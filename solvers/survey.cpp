#include "solvers/survey.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <sstream>
#include <utility>

#include "solvers/faces.hpp"
#include "solvers/features.hpp"
#include "solvers/panels.hpp"

namespace escrk::solvers {
namespace {

using detail::unchecked_value;

/// Variations below this share of a profile's contrast are passed over.
constexpr double kLeastContrast = 1e-4;

/// The ith of a sequence of points that fills a span evenly, and follows no period.
double scattered_point(Span span, int i) { return span.at(std::fmod(i * 0.6180339887498949, 1.0)); }

/// Thin peaks are left out of the contrast, so that a tall one cannot hide a lower one.
double survey_tolerance(const Profile& f, Span over) {
  constexpr int kPoints = 64;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (int i = 1; i <= kPoints; ++i) {
    const double value = unchecked_value(f, scattered_point(over, i));
    if (!std::isfinite(value)) continue;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  return std::max({kLeastContrast * (high - low), 1e-8 * std::max(-low, high), 1e-290});
}

std::string near_place(const char* what, double x) {
  std::ostringstream text;
  text << what << " x = " << x;
  return text.str();
}

/// Finds the thin spans between faces. A place is thin if the error of interpolation there does not
/// fall as the spacing does; on a resolved profile, half the spacing has a 64th of it. Bounds on
/// the sixth derivative clear most of a formula without a look at its cells.
class ThinSearch {
 public:
  ThinSearch(const Profile& f, double spacing, Survey& survey)
      : f_(f), spacing_(spacing), survey_(survey) {}

  void search_piece(Span piece) {
    piece_ = piece;
    if (piece.length() > 6 * spacing_) return search(piece);
    if (piece.length() > 0 && !is_level(piece)) mark(piece);  // no stencil fits in it
  }

 private:
  static constexpr double kMarginCells = 3;
  static constexpr std::size_t kMostSpans = 100'000;

  /// With a margin, so that means give way to point values where the two agree.
  void mark(Span span) {
    span = {std::max(span.from - kMarginCells * spacing_, piece_.from),
            std::min(span.to + kMarginCells * spacing_, piece_.to)};
    std::vector<Span>& thin = survey_.thin;
    if (thin.empty() || span.from > thin.back().to) thin.push_back(span);
    // A long run is taken to go on a little, which spares a look at each cell of a fine grating.
    thin.back().to = std::min(span.to + thin.back().length() / 256, piece_.to);
  }

  [[nodiscard]] bool is_level(Span span) const {
    if (f_.knots) {
      const double first = f_(span.from);
      const auto same = [&](double x) { return f_(x) == first; };
      return same(span.to) && std::ranges::all_of(detail::knots_inside(f_, span), same);
    }
    const Outline::Bounds bounds = detail::bounds_on(f_, span, spacing_);
    return bounds.low == bounds.high;
  }

  [[nodiscard]] bool is_clear(Span span) const {
    if (f_.knots)
      return detail::knots_inside(f_, {std::nextafter(span.from, -HUGE_VAL), span.to}).empty();
    const Outline::Bounds bounds = detail::bounds_on(f_, span, spacing_ / 2);
    if (std::isnan(bounds.low)) return true;
    double error = bounds.high - bounds.low;
    if (bounds.smooth) error = std::fmin(error, detail::kInterpolationError * bounds.sixth);
    return error <= leniency_ * detail::tolerance_for(bounds, survey_.tolerance);
  }

  void search(Span span) {
    const std::vector<Span>& thin = survey_.thin;
    const bool is_marked = !thin.empty() && span.to <= thin.back().to - kMarginCells * spacing_;
    if (!survey_.trouble.empty() || is_marked || is_clear(span)) return;
    if (span.length() > spacing_) {
      search({span.from, span.at(detail::kNearlyHalf)});
      search({span.at(detail::kNearlyHalf), span.to});
      return;
    }
    if (is_thin(span)) {
      mark(span);
    } else if (f_.outline) {
      // A barely resolved grating cannot be cleared by bounds, and would cost a look at every cell.
      constexpr int kAlarmsPerRaise = 4096;
      if (++false_alarms_ % kAlarmsPerRaise == 0) leniency_ *= 2;
    }
    if (leniency_ * kLeastContrast > 1 || thin.size() > kMostSpans + survey_.faces.size()) {
      survey_.trouble =
          near_place("is too intricate to search for features thinner than a cell beyond", span.to);
    }
  }

  [[nodiscard]] bool is_thin(Span cell) const {
    constexpr std::size_t kMostPanels = 256;
    std::vector<double> points;
    double finest = spacing_;
    for (const Span panel : detail::panels(f_, cell, survey_.tolerance, kMostPanels)) {
      finest = std::min(finest, std::max(panel.length(), 1e-6 * spacing_));
      if (f_.knots) {
        points.push_back(panel.from);
      } else {
        for (const auto& point : detail::kGaussPoints) points.push_back(panel.at(point.share));
      }
    }
    const auto largest_error = [&](std::size_t count, double step) {
      double largest = 0;
      for (std::size_t i = 0; i < std::min(count, points.size()); ++i)
        largest = std::fmax(largest, interpolation_error(points[i], step));
      return largest;
    };

    double fine = largest_error(points.size(), spacing_ / 2);
    // A period that divides that step hides from it, but not from all the finer ones.
    for (int parts = 4; spacing_ / parts > finest; parts *= 2)
      fine = std::max(fine, largest_error(8, spacing_ / parts));
    if (fine <= std::max(survey_.tolerance, 1e-8 * std::abs(unchecked_value(f_, cell.from))))
      return false;

    for (const double x : {cell.from - spacing_ / 2, cell.to + spacing_ / 2})
      points.push_back(std::clamp(x, piece_.from, piece_.to));
    constexpr double kLeastFall = 12;
    return kLeastFall * fine > largest_error(points.size(), spacing_);
  }

  /// From six samples around x, which move aside to stay within the piece.
  [[nodiscard]] double interpolation_error(double x, double step) const {
    const double first = std::max(piece_.from, std::min(x - 2.5 * step, piece_.to - 5 * step));
    const double at = (x - first) / step;
    double error = unchecked_value(f_, x);
    for (int k = 0; k < 6; ++k) {
      double above = 1;
      int below = 1;
      for (int other = 0; other < 6; ++other) {
        if (other == k) continue;
        above *= at - other;
        below *= k - other;
      }
      error -= above / below * unchecked_value(f_, std::min(first + k * step, piece_.to));
    }
    return std::abs(error);
  }

  const Profile& f_;
  double spacing_;
  Survey& survey_;
  Span piece_{};
  int false_alarms_ = 0;
  double leniency_ = 1;
};

}  // namespace

std::vector<Span> united(std::vector<Span> spans) {
  std::ranges::sort(spans, {}, &Span::from);
  std::vector<Span> apart;
  for (const Span& span : spans) {
    if (apart.empty() || span.from > apart.back().to) apart.push_back(span);
    apart.back().to = std::max(apart.back().to, span.to);
  }
  return apart;
}

bool Survey::is_thin(Span span) const {
  const auto next = std::ranges::upper_bound(thin, span.from, {}, &Span::to);
  return next != thin.end() && next->from < span.to;
}

Survey survey(const Profile& f, Span over, double spacing) {
  if (!f.outline && !f.knots) return {};
  detail::Faces faces = detail::find_faces(f, over, spacing);
  if (faces.unbounded_at) return {.trouble = near_place("has no bound near", *faces.unbounded_at)};

  Survey found{std::move(faces.spans), {}, survey_tolerance(f, over)};
  ThinSearch search(f, spacing, found);
  double from = over.from;
  for (const Span& face : found.faces) {
    search.search_piece({from, face.from});
    from = face.to;
  }
  search.search_piece({from, faces.abandoned_at.value_or(over.to)});
  found.thin.insert(found.thin.end(), faces.crowded.begin(), faces.crowded.end());
  found.thin = united(std::move(found.thin));
  if (faces.abandoned_at)
    found.trouble = near_place("is too intricate to search for jumps beyond", *faces.abandoned_at);
  return found;
}

double mean_value(const Profile& f, Span over, double tolerance) {
  constexpr std::size_t kMostPanels = 1024;
  if (over.length() <= 0) return f(over.from);
  double integral = 0;
  for (const Span panel : detail::panels(f, over, tolerance, kMostPanels)) {
    for (const auto& [share, weight] : detail::kGaussPoints)
      integral += panel.length() * weight * f(panel.at(share));
  }
  return integral / over.length();
}

bool jumps_between(const Profile& f, Span last, Span first, double spacing) {
  if (!f.outline && !f.knots) return false;
  const double before = unchecked_value(f, last.to);
  const double after = unchecked_value(f, first.from);
  // A table may stop a row short, so its ends agree only to its change over about a cell.
  const double change =
      std::abs(before - unchecked_value(f, std::max(last.to - spacing, last.from))) +
      std::abs(after - unchecked_value(f, std::min(first.from + spacing, first.to)));
  return std::abs(after - before) > 2 * change + 1e-9 * std::abs(after);
}

double find_faint_value(const Profile& f, Span over, double least) {
  constexpr int kPoints = 1024;
  if (!f.outline && !f.knots) return 0;
  double size = find_unresolved(f, over, over.length() / kPoints).size;
  std::vector<double> values;
  for (int i = 0; i < kPoints; ++i) {
    values.push_back(std::abs(unchecked_value(f, over.at((i + detail::kNearlyHalf) / kPoints))));
    size = std::fmax(size, values.back());
  }
  if (size < least) return size;
  for (int i = 1; i < kPoints; ++i) {
    const bool is_plateau = values[i] == values[i - 1] && std::isnormal(values[i]);
    if (values[i] < least && (is_plateau || values[i] > kLeastContrast * size)) return values[i];
  }
  return 0;
}

double find_faint_value(const Relief& f, const Volume& over, double least) {
  if (!f.bounds) return 0;
  const auto size_of = [](const Outline::Bounds& bounds) {
    return std::fmax(-bounds.low, bounds.high);
  };
  const int side = over[2].length() > 0 ? 12 : 32;
  std::vector<Outline::Bounds> parts;
  double size = 0;
  for (int part = 0; part < side * side * (over[2].length() > 0 ? side : 1); ++part) {
    Volume box{};
    for (int axis = 0, rest = part; axis < 3; ++axis, rest /= side)
      box[axis] = {over[axis].at(1.0 * (rest % side) / side),
                   over[axis].at((rest % side + 1.0) / side)};
    size = std::fmax(size, size_of(parts.emplace_back(f.bounds(box, 0, 0))));
  }
  if (size < least) return size;
  for (const Outline::Bounds& bounds : parts) {
    const double value = size_of(bounds);
    const bool is_plateau = bounds.low == bounds.high && std::isnormal(value);
    if (value < least && (is_plateau || value > kLeastContrast * size)) return value;
  }
  return 0;
}

}  // namespace escrk::solvers
