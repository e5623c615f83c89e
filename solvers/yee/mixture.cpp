#include "solvers/yee/mixture.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace escrk::solvers::yee {
namespace {

constexpr std::array<Point, 3> kUnitVectors{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

double size_of(const Volume& box) { return box[0].length() * box[1].length() * box[2].length(); }

/// Its length is 0 if they are apart.
Span overlap(const Span& a, const Span& b) {
  const double from = std::max(a.from, b.from);
  return {from, std::max(std::min(a.to, b.to), from)};
}

Volume overlap(const Volume& a, const Volume& b) {
  return {overlap(a[0], b[0]), overlap(a[1], b[1]), overlap(a[2], b[2])};
}

double cosine(const Point& a, const Point& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

void Projector::add(const Point& normal, double weight) {
  const auto [x, y, z] = normal;
  diagonal = {diagonal[0] + weight * x * x, diagonal[1] + weight * y * y,
              diagonal[2] + weight * z * z};
  off_diagonal = {off_diagonal[0] + weight * x * y, off_diagonal[1] + weight * x * z,
                  off_diagonal[2] + weight * y * z};
}

void Projector::normalise() {
  const double trace = diagonal[0] + diagonal[1] + diagonal[2];
  for (int i = 0; i < 3 && trace > 0; ++i) {
    diagonal[i] /= trace;
    off_diagonal[i] /= trace;
  }
}

void Projector::straighten(int axis) {
  diagonal[axis] = 0;
  for (int i = 0; i < 3; ++i) off_diagonal[i] *= i == 2 - axis ? 1 : 0;
  normalise();
}

double Cover::fraction() const { return size_of(box) * round.length(); }

void Mixture::clear() {
  shares.clear();
  pieces_.clear();
  curved_.clear();
}

bool Mixture::is_curved(int material) const { return std::ranges::count(curved_, material) > 0; }

/// Round surfaces that are nearly parallel get the same axis.
int Mixture::axis_along(const Point& normal) const {
  const auto nearness = [&](int axis) {
    return normal[axis] == 0 ? 0 : std::abs(cosine(normal, normals_[axis]));
  };
  return std::ranges::max({0, 1, 2}, {}, nearness);
}

/// Moves what is uncovered of a box to the pieces, and returns its size.
double Mixture::take(int material, const Volume& box, bool is_round) {
  double hidden = 0;  // by round objects, of which one that only touches may seem to hide a little
  for (const Piece& piece : pieces_)
    hidden += piece.is_round ? size_of(overlap(piece.volume, box)) : 0;
  if (is_round || hidden > size_of(box) / 16) curved_.push_back(material);

  double taken = 0;
  remainder_.clear();
  for (Volume open : uncovered_) {
    const Volume piece = overlap(open, box);
    if (size_of(piece) == 0) {
      remainder_.push_back(open);
      continue;
    }
    pieces_.push_back({piece, material, is_round});
    taken += size_of(piece);
    for (int axis = 0; axis < 3; ++axis) {
      for (const Span beside :
           {Span{open[axis].from, piece[axis].from}, Span{piece[axis].to, open[axis].to}}) {
        if (beside.length() > 0) remainder_.emplace_back(open)[axis] = beside;
      }
      open[axis] = piece[axis];
    }
  }
  uncovered_.swap(remainder_);
  return taken;
}

void Mixture::paint(int material, const Cover& cover) {
  if (shares.empty()) {
    uncovered_.assign(1, Cover{}.box);
    normals_ = kUnitVectors;
    clarities_ = {};
  }
  Volume box = cover.box;
  std::array<Point, 3> normals = kUnitVectors;
  if (cover.round.length() < 1) {
    const int axis = axis_along(cover.normal);
    const bool is_reversed = cosine(cover.normal, normals_[axis]) < 0;
    box[axis] = is_reversed ? Span{1 - cover.round.to, 1 - cover.round.from} : cover.round;
    for (int i = 0; i < 3; ++i) normals[axis][i] = is_reversed ? -cover.normal[i] : cover.normal[i];
  }
  const double fraction = take(material, box, cover.round.length() < 1);
  if (fraction == 0) return;
  shares.push_back({material, fraction});
  for (int axis = 0; axis < 3; ++axis) {
    const double clarity = fraction * (1 - box[axis].length());
    if (clarity <= clarities_[axis]) continue;
    clarities_[axis] = clarity;
    normals_[axis] = normals[axis];
  }
}

void Mixture::fill(int material) {
  const double fraction = shares.empty() ? 1 : take(material, Cover{}.box, false);
  if (fraction > 0) shares.push_back({material, fraction});
}

/// An axis counts by the variance of the materials along it, whichever way they are cut up.
Projector Mixture::projector(const std::function<double(int, int)>& contrast, bool are_flat) const {
  Projector found;
  if (pieces_.empty()) return found;
  Point variances = clarities_;
  if (std::ranges::count(clarities_, 0.0) < 2) {
    variances = {};
    for (auto a = pieces_.begin(); a != pieces_.end(); ++a) {
      for (auto b = pieces_.begin(); b != a; ++b) {
        if (a->material == b->material) continue;
        const Volume common = overlap(a->volume, b->volume);
        for (int axis = 0; axis < 3; ++axis) {
          const double area = common[(axis + 1) % 3].length() * common[(axis + 2) % 3].length();
          if (area == 0) continue;
          variances[axis] += area * a->volume[axis].length() * b->volume[axis].length() *
                             contrast(a->material, b->material);
        }
      }
    }
  }
  for (int axis = 0; axis < 3; ++axis)
    found.add((are_flat ? kUnitVectors : normals_)[axis], variances[axis]);
  found.normalise();
  return found;
}

}  // namespace escrk::solvers::yee
