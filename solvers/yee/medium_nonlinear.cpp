// The nonlinear terms at the nodes. The energy has a term <chi E^p>, with p = 3 or 4.
#include <algorithm>
#include <array>
#include <cmath>

#include "solvers/yee/medium.hpp"

namespace escrk::solvers::yee {
namespace {

int power_of(Profile Material::* chi) { return chi == &Material::chi2 ? 3 : 4; }

}  // namespace

/// The plain mean of chi is right for a tangential field. A normal one is D/epsilon in each
/// material, but the node takes it to be much larger than it is in a dense one. A node has one
/// coefficient for both, and takes the smaller, so that it can never be wrong by more than its own
/// share of the material.
double Medium::nonlinear(const Property& term, Profile Material::* chi, const Cell& node) const {
  const double plain = mean(term, node, kNodes);
  if (plain == 0 || shared_->smoothing == Smoothing::cell ||
      (mixture_.shares.size() == 1 && !shared_->has_textures))
    return plain;
  double mean_epsilon = 0;
  double tangential = 0;
  double normal = 0;
  bool is_mixed = mixture_.shares.size() > 1;
  for (const auto& [material, fraction] : mixture_.shares) {
    const auto [epsilon, inverse] = means_of(material, true);
    mean_epsilon += fraction * epsilon;
    // Where epsilon and chi both vary within a material, chi may lie in its densest part.
    double densest = epsilon;
    const Textured* own = textured(material);
    if (own && own->epsilon && inverse * epsilon > 1 + 1e-12 && !(own->material.*chi).constant) {
      densest = own->epsilon->greatest_near(place_);
      is_mixed = true;
    }
    const double share = fraction * std::abs(term(seen(material), place_));
    tangential += share;
    normal += share / std::pow(densest, power_of(chi));
  }
  if (!is_mixed) return plain;
  return plain * std::min(normal * std::pow(mean_epsilon, power_of(chi)) / tangential, 1.0);
}

Medium::Crossing Medium::crossing_at(int axis, const Cell& node) const {
  constexpr std::array kFourthOrder{-1.0 / 16, 9.0 / 16, 9.0 / 16, -1.0 / 16};
  constexpr std::array kSecondOrder{0.0, 0.5, 0.5, 0.0};
  double largest = 0;
  int metals = 0;
  std::complex<double> stored = 0;
  for (Index offset = -2; const double tap : shared_->order == 2 ? kSecondOrder : kFourthOrder) {
    Cell beside = node;
    beside[axis] = shared_->mesh.lattices[axis].image(node[axis] + offset++, true).index;
    const double across = locate(axis, beside);
    largest = std::max(largest, across);
    metals += is_metal(mixture_.shares[0].material) ? 1 : 0;
    if (const auto inverse = weigh_shares(across)) {
      stored += tap * weighted_epsilon() * *inverse;
      continue;
    }
    double bare = 0;
    std::complex<double> whole = 0;
    for (const auto& [material, fraction] : mixture_.shares) {
      bare += fraction * means_of(material, true).value;
      whole += fraction * epsilon_for_light(material);
    }
    stored += tap * bare / whole;
  }
  const bool has_stair = metals > 0 && metals < 4;
  return {has_stair ? 1 : largest, std::abs(stored)};
}

/// The state has D less the poles' P. That jumps at a surface, so a node in silicon would take the
/// normal field of the air beside it for its own, which is twelve times weaker.
double Medium::field_scale(int axis, const Cell& node) const {
  const auto [across, stored] = crossing_at(axis, node);
  if (across == 0) return 1;
  double excess = 1;  // of the normal field that the node would take, over the true one
  for (Profile Material::* chi : {&Material::chi2, &Material::chi3}) {
    const Property term = [chi](const Material& material, const Point& at) {
      return (material.*chi).at(at);
    };
    const double taken = std::abs(nonlinear(term, chi, node));
    if (taken == 0) continue;
    double mean_epsilon = 0;
    double normal = 0;
    for (const auto& [material, fraction] : mixture_.shares) {
      mean_epsilon += fraction * means_of(material, true).value;
      normal += fraction * std::abs(term(seen(material), place_)) /
                std::pow(std::abs(epsilon_for_light(material)), power_of(chi));
    }
    const double field = stored / mean_epsilon * std::pow(taken / normal, 1.0 / power_of(chi));
    if (field > excess) excess = field;
  }
  return 1 / (1 + std::sqrt(across) * (excess - 1));
}

}  // namespace escrk::solvers::yee
