#include "solvers/yee/medium.hpp"

#include <algorithm>
#include <cmath>

namespace escrk::solvers::yee {
namespace {

std::vector<Pole> poles_in(const Material& material) {
  std::vector<Pole> poles = material.poles;
  poles.insert(poles.end(), material.debye.begin(), material.debye.end());
  if (material.raman.fraction > 0 && may_be_nonzero(material.chi3))
    poles.push_back(
        {0, material.raman.frequency, material.raman.damping, maxwell::Response::raman});
  return poles;
}

/// Whether a matrix with ones on its diagonal, and these elements off it, is positive definite.
bool is_definite(const Point& r) {
  return std::abs(r[0]) < 1 &&
         1 - r[0] * r[0] - r[1] * r[1] - r[2] * r[2] + 2 * r[0] * r[1] * r[2] > 0;
}

/// The largest factor up to 1 that leaves such a matrix well inside the definite ones.
double definite_share(const Point& r) {
  constexpr double kMargin = 1.05;
  const auto allows = [&](double share) {
    return is_definite({kMargin * share * r[0], kMargin * share * r[1], kMargin * share * r[2]});
  };
  if (allows(1)) return 1;
  double share = 0;
  for (int bit = 1; bit <= 40; ++bit)
    share += allows(share + std::ldexp(1.0, -bit)) ? std::ldexp(1.0, -bit) : 0;
  return share;
}

}  // namespace

bool has_oscillator(const Pole& oscillator, const Material& material) {
  return std::ranges::any_of(poles_in(material),
                             [&](const Pole& pole) { return pole.is_like(oscillator); });
}

double strength_of(const Pole& oscillator, const Material& material, const Point& place) {
  if (oscillator.response == maxwell::Response::raman) {
    const auto& [fraction, frequency, damping] = material.raman;
    const bool is_like = frequency == oscillator.frequency && damping == oscillator.damping;
    return is_like ? material.chi3.at(place) * fraction / 2 : 0;
  }
  double strength = 0;
  for (const Pole& pole :
       oscillator.response == maxwell::Response::lorentz ? material.poles : material.debye)
    strength += pole.is_like(oscillator) ? pole.strength : 0;
  return strength;
}

Medium::Medium(const Setup& setup, const Mesh& mesh, Smoothing smoothing)
    : mesh_(mesh),
      geometry_(std::make_shared<Geometry>(setup, mesh, smoothing)),
      materials_{setup.medium} {
  for (const Object& object : setup.objects) materials_.push_back(object.material);
}

std::optional<double> Medium::uniform(Profile Material::* profile) const {
  const std::optional<double> first = (materials_[0].*profile).constant;
  const auto is_same = [&](const Material& material) {
    return (material.*profile).constant == first;
  };
  return std::ranges::all_of(materials_, is_same) ? first : std::nullopt;
}

Box Medium::reach(const std::function<bool(const Material&)>& has) const {
  Box box;
  for (int i = 0; i < std::ssize(materials_); ++i) {
    if (has(materials_[i])) box = box | geometry_->reach_of(i);
  }
  return box;
}

Box Medium::reach_of_surfaces() const {
  const std::optional<double> outside = materials_[0].epsilon.constant;
  return reach([&](const Material& material) {
    return &material != materials_.data() && (!outside || material.epsilon.constant != outside);
  });
}

std::vector<Pole> Medium::oscillators() const {
  constexpr std::size_t kMostOscillators = 64;
  std::vector<Pole> found;
  for (const Material& material : materials_) {
    for (const Pole& pole : poles_in(material)) {
      if (std::ranges::none_of(found, [&](const Pole& other) { return pole.is_like(other); }))
        found.push_back(pole);
    }
    if (found.size() > kMostOscillators)
      throw BadSetting("grid.domain",
                       "in two and three dimensions, all materials together may have poles of at "
                       "most 64 different frequencies and dampings");
  }
  return found;
}

void Medium::for_each_share(const Cell& cell, Staggering staggering,
                            const std::function<void(const Material&, const Point&)>& visit) const {
  const Point place = mesh_.place(cell, staggering);
  for (const Mixture::Share& share : geometry_->at(place)) visit(materials_[share.material], place);
}

double Medium::mean(const Property& property, const Cell& cell, Staggering staggering) const {
  const Point place = mesh_.place(cell, staggering);
  double sum = 0;
  for (const auto& [material, fraction] : geometry_->at(place))
    sum += fraction * property(materials_[material], place);
  return sum;
}

Medium::Laminate Medium::laminate(Profile Material::* profile, const Cell& cell,
                                  Staggering staggering) const {
  const Point place = mesh_.place(cell, staggering);
  const Mixture mixture = geometry_->at(place);
  double mean = 0;
  double mean_inverse = 0;
  for (const auto& [material, fraction] : mixture) {
    const double value = (materials_[material].*profile).at(place);
    mean += fraction * value;
    mean_inverse += fraction / value;
  }
  Laminate found{1 / mean, std::max(mean_inverse - 1 / mean, 0.0), mixture.normal};
  if (mixture.count == 1) return found;

  // In an absorber, surfaces run straight outwards.
  double squares = 0;
  for (int axis = 0; axis < mesh_.dimensions; ++axis) {
    if (mesh_.coordinate(axis, cell[axis], staggering.is_half(axis)) != place[axis])
      found.normal[axis] = 0;
    squares += found.normal[axis] * found.normal[axis];
  }
  for (double& part : found.normal) part = squares > 0 ? part / std::sqrt(squares) : 0;
  return found;
}

double Medium::inverse_diagonal(int component, const Cell& cell) const {
  const auto [tangential, excess, normal] = laminate(
      is_electric(component) ? &Material::epsilon : &Material::mu, cell, staggering_of(component));
  return tangential + excess * normal[axis_of(component)] * normal[axis_of(component)];
}

/// A node has half of the two points of E_a beside it, whose energy is at least that of their mean
/// with the harmonic mean of their diagonals. So the whole is positive if each node's matrix is.
Point Medium::off_diagonal(const Cell& node) const {
  const auto [tangential, excess, n] = laminate(&Material::epsilon, node, kNodes);
  const Point elements{excess * n[0] * n[1], excess * n[0] * n[2], excess * n[1] * n[2]};
  if (elements == Point{}) return elements;

  Point scale{1, 1, 1};
  for (int axis = 0; axis < mesh_.dimensions; ++axis) {
    double sum = 0;
    for (const Index side : {-1, 0}) {
      Cell beside = node;
      beside[axis] = mesh_.lattices[axis].image(node[axis] + side, true).index;
      sum += 1 / inverse_diagonal(axis, beside);
    }
    scale[axis] = std::sqrt(sum / 2);
  }
  const double share =
      definite_share({elements[0] * scale[0] * scale[1], elements[1] * scale[0] * scale[2],
                      elements[2] * scale[1] * scale[2]});
  return {share * elements[0], share * elements[1], share * elements[2]};
}

}  // namespace escrk::solvers::yee
