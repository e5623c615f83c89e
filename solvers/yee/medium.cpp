#include "solvers/yee/medium.hpp"

#include <algorithm>
#include <cmath>

namespace escrk::solvers::yee {
namespace {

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

/// Their geometric mean.
double mean_frequency(const std::vector<Colour>& colours) {
  double sum = 0;
  for (const Colour& colour : colours) sum += std::log(colour.frequency);
  return colours.empty() ? 0 : std::exp(sum / static_cast<double>(colours.size()));
}

}  // namespace

Medium::Medium(const Setup& setup, const Mesh& mesh, Smoothing smoothing) {
  const auto shared = std::make_shared<Shared>(Shared{mesh, smoothing, setup.order,
                                                      Geometry(setup, mesh, smoothing), setup.units,
                                                      mean_frequency(setup.colours)});
  shared_ = shared;
  shared->materials.reserve(setup.objects.size() + 1);
  Box curved;
  Box contrast;
  const auto add = [&](const Material& material, const Shape& shape) {
    const Box reach = shared->geometry.reach_of(static_cast<int>(shared->materials.size()));
    if (shape.radius > 0) curved = curved | reach;
    if (!material.epsilon.constant || material.epsilon.constant != setup.medium.epsilon.constant)
      contrast = contrast | reach;
    shared->materials.push_back(material);
    shared->is_metal.push_back(acts_as_metal(material, setup));
    shared->has_metals |= shared->is_metal.back();

    Textured textured{material};
    bool varies = false;
    const auto smooth = [&](Profile& profile, bool is_divisor) -> std::optional<Texture> {
      if (profile.constant) return std::nullopt;
      varies = true;
      Texture texture(profile, shape, mesh, smoothing, is_divisor);
      profile = Profile(std::function<double(double)>{});
      profile.in_space = [texture](const Point& place) { return texture.at(place).value; };
      return texture;
    };
    Material& seen = textured.material;
    textured.epsilon = smooth(seen.epsilon, true);
    textured.mu = smooth(seen.mu, true);
    for (Profile* profile : {&seen.conductivity, &seen.chi2, &seen.chi3}) smooth(*profile, false);
    for (maxwell::PoleStart& start : seen.starts) {
      for (Profile* profile : {&start.value, &start.rate}) smooth(*profile, false);
    }
    if (textured.epsilon && smoothing == Smoothing::hat)
      shared->surfaces = shared->surfaces | (textured.epsilon->oblique_reach() & reach);
    shared->textured.push_back(varies ? std::make_unique<Textured>(std::move(textured)) : nullptr);
    shared->has_textures |= varies;
  };
  add(setup.medium, {});
  for (const Object& object : setup.objects) add(object.material, object.shape);
  shared->surfaces = shared->surfaces | (curved & contrast);

  // Even terms that all materials share change the mean where epsilon has a step.
  const auto disperses = [](const Material& material) { return !disperse_alike(material, {}); };
  shared->has_dispersive_surfaces = smoothing == Smoothing::hat && shared->frequency > 0 &&
                                    !setup.objects.empty() &&
                                    std::ranges::any_of(shared->materials, disperses);
}

const std::vector<Material>& Medium::materials() const { return shared_->materials; }
double Medium::frequency() const { return shared_->frequency; }
bool Medium::has_dispersive_surfaces() const { return shared_->has_dispersive_surfaces; }
bool Medium::is_metal(int material) const { return shared_->is_metal[material]; }
Box Medium::reach_of_surfaces() const { return shared_->surfaces; }

std::optional<double> Medium::uniform(Profile Material::* profile) const {
  const std::optional<double> first = (materials()[0].*profile).constant;
  const auto is_same = [&](const Material& material) {
    return (material.*profile).constant == first;
  };
  return std::ranges::all_of(materials(), is_same) ? first : std::nullopt;
}

Box Medium::reach(const std::function<bool(const Material&)>& has) const {
  Box box;
  for (int i = 0; i < std::ssize(materials()); ++i) {
    if (has(materials()[i])) box = box | shared_->geometry.reach_of(i);
  }
  return box;
}

std::vector<Pole> Medium::oscillators() const {
  constexpr std::size_t kMostOscillators = 64;
  std::vector<Pole> found;
  for (const Material& material : materials()) {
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

const Medium::Textured* Medium::textured(int material) const {
  if (!shared_->has_textures || !shared_->textured[material]) return nullptr;
  return &textured_.try_emplace(material, *shared_->textured[material]).first->second;
}

const Material& Medium::seen(int material) const {
  const Textured* own = textured(material);
  return own ? own->material : shared_->materials[material];
}

Texture::Means Medium::means_of(int material, bool is_epsilon) const {
  const Material& given = shared_->materials[material];
  if (const auto& value = (is_epsilon ? given.epsilon : given.mu).constant)
    return {*value, 1 / *value};
  const Textured& own = *textured(material);
  const std::optional<Texture>& texture = is_epsilon ? own.epsilon : own.mu;
  return texture ? texture->at(place_) : Texture::Means{};
}

/// Its size is kept from 0 and from infinity, which a lossless pole can reach.
std::complex<double> Medium::epsilon_for_light(int material) const {
  const double bare = means_of(material, true).value;
  if (!shared_->has_dispersive_surfaces) return bare;
  const Material& own = seen(material);
  const std::complex<double> epsilon =
      bare + susceptibility(own, own.conductivity.at(place_), shared_->units, frequency());
  constexpr double kLeast = 1e-4;
  constexpr double kMost = 1e9;
  if (!(std::abs(epsilon) < kMost)) return {0, kMost};
  return std::abs(epsilon) < kLeast ? std::complex(0.0, kLeast) : epsilon;
}

void Medium::locate(const Cell& cell, Staggering staggering) const {
  shared_->geometry.find(cell, staggering, mixture_);
  cell_ = cell;
  staggering_ = staggering;
  if (shared_->has_textures) place_ = shared_->mesh.place(cell, staggering, Texture::kReach);
}

/// In an absorber, surfaces run straight outwards.
Projector Medium::outside_absorbers(Projector projector) const {
  const Mesh& mesh = shared_->mesh;
  const Box domain = mesh.points_of(staggering_, false);
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    if (mesh.pads[axis] > 0 && (cell_[axis] < domain.from[axis] || cell_[axis] >= domain.to[axis]))
      projector.straighten(axis);
  }
  return projector;
}

Projector Medium::projector() const {
  return outside_absorbers(mixture_.projector([this](int a, int b) {
    const auto step = [&](bool is_epsilon) {
      return std::pow(std::log(means_of(a, is_epsilon).value / means_of(b, is_epsilon).value), 2);
    };
    return step(true) + step(false) + (disperse_alike(materials()[a], materials()[b]) ? 0 : 1);
  }));
}

bool Medium::mixes_with_metal() const {
  const auto is_of_metal = [&](const Mixture::Share& share) { return is_metal(share.material); };
  return shared_->has_metals && std::ranges::any_of(mixture_.shares, is_of_metal) &&
         !std::ranges::all_of(mixture_.shares, is_of_metal);
}

/// Some mean of a metal and a dielectric has an epsilon near 0, at which a field across the surface
/// would resonate. The right mean has no such fault, but needs the frequency and a flat face. Any
/// other point takes the side that has most of it.
double Medium::locate(int component, const Cell& cell) const {
  locate(cell, staggering_of(component));
  if (!is_electric(component) || component >= shared_->mesh.dimensions ||
      mixture_.shares.size() == 1)
    return 0;
  if (!mixes_with_metal()) return projector().diagonal[component];
  const bool is_curved = std::ranges::any_of(mixture_.shares, [&](const Mixture::Share& share) {
    return is_metal(share.material) && mixture_.is_curved(share.material);
  });
  const auto contrast = [this](int a, int b) { return is_metal(a) == is_metal(b) ? 0.0 : 1.0; };
  const double across =
      outside_absorbers(mixture_.projector(contrast, !is_curved)).diagonal[component];
  constexpr double kSlight = 1.0 / 16;  // a share of the normal for which a face counts as flat
  if (across <= kSlight) return 0;
  if (across >= 1 - kSlight && !is_curved && has_dispersive_surfaces()) return 1;

  double metal = 0;
  for (const auto& [material, fraction] : mixture_.shares)
    metal += is_metal(material) ? fraction : 0;
  const bool keeps_metal = metal > 0.5;
  std::erase_if(mixture_.shares, [&](const Mixture::Share& share) {
    return is_metal(share.material) != keeps_metal;
  });
  for (Mixture::Share& share : mixture_.shares) share.fraction /= keeps_metal ? metal : 1 - metal;
  return 0;
}

std::optional<std::complex<double>> Medium::weigh_shares(double across) const {
  if (across == 0) return std::nullopt;
  laminae_.clear();
  for (const auto& [material, fraction] : mixture_.shares) {
    const auto [value, inverse] = means_of(material, true);
    if (inverse != 1 / value) return std::nullopt;  // it has surfaces of its own here
    laminae_.push_back({fraction, epsilon_for_light(material)});
  }
  return weigh(laminae_, across);
}

double Medium::weighted_epsilon() const {
  double sum = 0;
  for (std::size_t i = 0; i < laminae_.size(); ++i)
    sum += laminae_[i].weight * means_of(mixture_.shares[i].material, true).value;
  return sum;
}

void Medium::for_each_share(const Cell& cell, Staggering staggering,
                            const std::function<void(const Constituent&)>& visit) const {
  locate(cell, staggering);
  for (const auto& [material, fraction] : mixture_.shares)
    visit({seen(material), place_, means_of(material, true), means_of(material, false)});
}

double Medium::mean(const Property& property, const Cell& cell, Staggering staggering) const {
  locate(cell, staggering);
  place_ = shared_->mesh.place(cell, staggering, Texture::kReach);
  double sum = 0;
  for (const auto& [material, fraction] : mixture_.shares)
    sum += fraction * property(seen(material), place_);
  return sum;
}

double Medium::added(const Property& term, int component, const Cell& cell) const {
  const bool is_weighed = weigh_shares(locate(component, cell)).has_value();
  double sum = 0;
  for (std::size_t i = 0; i < mixture_.shares.size(); ++i) {
    const auto& [material, fraction] = mixture_.shares[i];
    sum += (is_weighed ? laminae_[i].weight : fraction) * term(seen(material), place_);
  }
  return sum;
}

double Medium::weight_of(const Pole& oscillator, int component, const Cell& cell) const {
  const Property strength = [&](const Material& material, const Point& at) {
    return strength_of(oscillator, material, at);
  };
  return std::sqrt(oscillator.response == maxwell::Response::raman
                       ? nonlinear(strength, &Material::chi3, cell)
                       : added(strength, component, cell));
}

Medium::Inverse Medium::inverse_of(bool is_epsilon) const {
  Texture::Means all;
  double inner_excess = 0;  // the part that surfaces within the materials make
  double largest = 0;
  int roughest = 0;
  for (const auto& [material, fraction] : mixture_.shares) {
    const auto [value, inverse] = means_of(material, is_epsilon);
    all = {all.value + fraction * value, all.inverse + fraction * inverse};
    const double excess = fraction * (inverse - 1 / value);
    inner_excess += excess;
    if (excess <= largest) continue;
    largest = excess;
    roughest = material;
  }
  const double excess = all.inverse - 1 / all.value;
  if (excess <= 1e-13 * all.inverse) return {1 / all.value, 0, {}};
  if (inner_excess > excess / 2) {
    const Textured& own = *textured(roughest);
    if (const auto& texture = is_epsilon ? own.epsilon : own.mu)
      return {1 / all.value, excess, outside_absorbers(texture->projector(place_))};
  }
  return {1 / all.value, excess, projector()};
}

double Medium::inverse_diagonal(int component, const Cell& cell) const {
  const double across = locate(component, cell);
  const bool is_epsilon = is_electric(component);
  const int axis = axis_of(component);
  if (mixture_.shares.size() == 1 && (!shared_->has_textures || axis >= shared_->mesh.dimensions))
    return 1 / means_of(mixture_.shares[0].material, is_epsilon).value;
  if (has_dispersive_surfaces() && weigh_shares(across)) return 1 / weighted_epsilon();
  const auto [tangential, excess, projector] = inverse_of(is_epsilon);
  return tangential + excess * projector.diagonal[axis];
}

/// A node has half of the two points of E_a beside it, whose energy is at least that of their mean
/// with the harmonic mean of their diagonals. So the whole is positive if each node's matrix is.
Point Medium::off_diagonal(const Cell& node) const {
  if (!shared_->surfaces.contains(node)) return {};
  locate(node, kNodes);
  if ((mixture_.shares.size() == 1 && !shared_->has_textures) || mixes_with_metal()) return {};
  const Mesh& mesh = shared_->mesh;
  const auto [tangential, excess, projector] = inverse_of(true);
  Point elements = projector.off_diagonal;
  for (double& element : elements) element *= excess;
  if (elements == Point{}) return elements;

  double densest = 0;
  for (const Mixture::Share& share : mixture_.shares)
    densest = std::max(densest, means_of(share.material, true).value);
  Point scale{1, 1, 1};
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    double sum = 0;
    for (const Index side : {-1, 0}) {
      Cell beside = node;
      beside[axis] = mesh.lattices[axis].image(node[axis] + side, true).index;
      sum += 1 / inverse_diagonal(axis, beside);
    }
    scale[axis] = std::sqrt(sum / 2);
  }
  // Dispersion can raise a point's epsilon above every material's, which the step limit relies on.
  const double raised = std::pow(std::ranges::max(scale), 2) / densest;
  const double share =
      definite_share({elements[0] * scale[0] * scale[1], elements[1] * scale[0] * scale[2],
                      elements[2] * scale[1] * scale[2]}) /
      (has_dispersive_surfaces() ? std::max(raised, 1.0) : 1);
  return {share * elements[0], share * elements[1], share * elements[2]};
}

}  // namespace escrk::solvers::yee
