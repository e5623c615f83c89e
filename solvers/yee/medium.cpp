#include "solvers/yee/medium.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/maxwell/dispersion.hpp"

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

/// How a material answers the light of the case, as far as that is known.
struct Medium::Character {
  Character(const Material& material, const std::vector<Colour>& colours) {
    is_metal = colours.empty() && std::ranges::any_of(material.poles, maxwell::is_metallic);
    double highest = colours.empty() ? HUGE_VAL : 0;
    for (const Colour& colour : colours) {
      highest = std::max(highest, colour.frequency);
      is_metal = is_metal || material.epsilon.constant.value_or(1) +
                                     susceptibility(material, colour.frequency).real() <
                                 0;
    }
    for (const Pole& pole : poles_in(material))
      prompt += pole.frequency > highest ? pole.strength : 0;
  }

  bool is_metal = false;
  double prompt = 0;  ///< the strength of the poles above the light, which add to its epsilon
};

struct Medium::Shared {
  Mesh mesh;
  Smoothing smoothing;
  Geometry geometry;
  std::vector<Material> materials;
  std::vector<Character> characters;
  std::vector<std::unique_ptr<Textured>> textured;  ///< null where all is constant
  bool has_textures = false;
  bool has_metals = false;
  Box surfaces;
};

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

Medium::Medium(const Setup& setup, const Mesh& mesh, Smoothing smoothing) {
  const auto shared =
      std::make_shared<Shared>(Shared{mesh, smoothing, Geometry(setup, mesh, smoothing)});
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
    shared->has_metals |= shared->characters.emplace_back(material, setup.colours).is_metal;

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
}

const std::vector<Material>& Medium::materials() const { return shared_->materials; }
bool Medium::is_metal(int material) const { return shared_->characters[material].is_metal; }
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

void Medium::locate(const Cell& cell, Staggering staggering) const {
  shared_->geometry.find(cell, staggering, mixture_);
  if (shared_->has_textures) place_ = shared_->mesh.place(cell, staggering);
}

bool Medium::mixes_with_metal() const {
  const auto is_of_metal = [&](const Mixture::Share& share) { return is_metal(share.material); };
  return shared_->has_metals && std::ranges::any_of(mixture_.shares, is_of_metal) &&
         !std::ranges::all_of(mixture_.shares, is_of_metal);
}

/// Some mean of a metal and a dielectric has an epsilon near 0, at which a field across the surface
/// would resonate. Such a point takes the side that has most of it.
void Medium::locate(int component, const Cell& cell) const {
  locate(cell, staggering_of(component));
  constexpr double kGrazing = 0.25;  // up to this part of the normal, the mean is still better
  if (!is_electric(component) || std::abs(mixture_.normal[component]) <= kGrazing ||
      !mixes_with_metal())
    return;
  double metal = 0;
  for (const auto& [material, fraction] : mixture_.shares)
    metal += is_metal(material) ? fraction : 0;
  const bool keeps_metal = metal > 0.5;
  std::erase_if(mixture_.shares, [&](const Mixture::Share& share) {
    return is_metal(share.material) != keeps_metal;
  });
  for (Mixture::Share& share : mixture_.shares) share.fraction /= keeps_metal ? metal : 1 - metal;
}

void Medium::for_each_share(const Cell& cell, Staggering staggering,
                            const std::function<void(const Constituent&)>& visit) const {
  locate(cell, staggering);
  for (const auto& [material, fraction] : mixture_.shares)
    visit({seen(material), place_, means_of(material, true), means_of(material, false)});
}

double Medium::mean(const Property& property, const Cell& cell, Staggering staggering) const {
  shared_->geometry.find(cell, staggering, mixture_);
  place_ = shared_->mesh.place(cell, staggering);
  double sum = 0;
  for (const auto& [material, fraction] : mixture_.shares)
    sum += fraction * property(seen(material), place_);
  return sum;
}

/// With K(epsilon) = n^2 <1/epsilon> + (1 - n^2)/<epsilon>, the point's epsilon is 1/K. The prompt
/// poles raise each material's epsilon to some e, and so the point's by 1/K(e) - 1/K(epsilon). That
/// difference is linear in their strengths, with the weights below, which all terms then take.
double Medium::added(const Property& term, int component, const Cell& cell) const {
  locate(component, cell);
  const double across = mixture_.normal[component] * mixture_.normal[component];
  double plain = 0;
  double weighted = 0;
  Texture::Means bare;
  Texture::Means raised;
  bool is_plain = across == 0 || mixture_.shares.size() == 1;
  for (const auto& [material, fraction] : mixture_.shares) {
    const double share = fraction * term(seen(material), place_);
    plain += share;
    if (is_plain) continue;
    const auto [epsilon, inverse] = means_of(material, true);
    is_plain = inverse != 1 / epsilon;  // it has surfaces of its own here
    const double e = epsilon + shared_->characters[material].prompt;
    weighted += share / (epsilon * e);
    bare = {bare.value + fraction * epsilon, bare.inverse + fraction / epsilon};
    raised = {raised.value + fraction * e, raised.inverse + fraction / e};
  }
  if (is_plain) return plain;
  const auto k = [&](const Texture::Means& m) {
    return across * m.inverse + (1 - across) / m.value;
  };
  return (across * weighted + (1 - across) * plain / (bare.value * raised.value)) /
         (k(bare) * k(raised));
}

/// The energy has a term <chi E^p>. The plain mean of chi gets that right for a tangential field.
/// A normal one is D/epsilon in each material, but the node takes it to be much larger than it is
/// in a dense one. A node has one coefficient for both, and takes the smaller, so that it can never
/// be wrong by more than its own share of the material.
double Medium::nonlinear(const Property& term, Profile Material::* chi, const Cell& node) const {
  const double plain = mean(term, node, kNodes);
  if (plain == 0 || shared_->smoothing == Smoothing::cell ||
      (mixture_.shares.size() == 1 && !shared_->has_textures))
    return plain;
  const int power = chi == &Material::chi2 ? 3 : 4;
  Texture::Means bare;
  double raised_inverse = 0;
  double tangential = 0;
  double normal = 0;
  bool is_mixed = mixture_.shares.size() > 1;
  for (const auto& [material, fraction] : mixture_.shares) {
    const auto [epsilon, inverse] = means_of(material, true);
    const double prompt = shared_->characters[material].prompt;
    bare = {bare.value + fraction * epsilon, bare.inverse + fraction * inverse};
    raised_inverse += fraction / (1 / inverse + prompt);
    // Where epsilon and chi both vary within a material, chi may lie in its densest part.
    double densest = epsilon;
    const Textured* own = textured(material);
    if (own && own->epsilon && inverse * epsilon > 1 + 1e-12 && !(own->material.*chi).constant) {
      densest = own->epsilon->greatest_near(place_);
      is_mixed = true;
    }
    const double share = fraction * std::abs(term(seen(material), place_));
    tangential += share;
    normal += share / std::pow(densest + prompt, power);
  }
  if (!is_mixed) return plain;
  const double field = raised_inverse / (bare.inverse * bare.value);  // at the node, for a D of 1
  return plain * std::min(normal / (tangential * std::pow(field, power)), 1.0);
}

double Medium::weight_of(const Pole& oscillator, int component, const Cell& cell) const {
  const Property strength = [&](const Material& material, const Point& at) {
    return strength_of(oscillator, material, at);
  };
  return std::sqrt(oscillator.response == maxwell::Response::raman
                       ? nonlinear(strength, &Material::chi3, cell)
                       : added(strength, component, cell));
}

/// Of the point that was located last.
Medium::Laminate Medium::laminate(bool is_epsilon, const Cell& cell, Staggering staggering) const {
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
  Laminate found{1 / all.value, all.inverse - 1 / all.value, mixture_.normal};
  if (found.normal_excess <= 1e-13 * all.inverse) return {found.tangential, 0, {}};
  if (inner_excess > found.normal_excess / 2) {
    const Textured& own = *textured(roughest);
    if (const auto& texture = is_epsilon ? own.epsilon : own.mu)
      found.normal = texture->normal(place_);
  }

  // In an absorber, surfaces run straight outwards.
  const Mesh& mesh = shared_->mesh;
  const Box domain = mesh.points_of(staggering, false);
  double squares = 0;
  for (int axis = 0; axis < mesh.dimensions; ++axis) {
    if (mesh.pads[axis] > 0 && (cell[axis] < domain.from[axis] || cell[axis] >= domain.to[axis]))
      found.normal[axis] = 0;
    squares += found.normal[axis] * found.normal[axis];
  }
  for (double& part : found.normal) part = squares > 0 ? part / std::sqrt(squares) : 0;
  return found;
}

double Medium::inverse_diagonal(int component, const Cell& cell) const {
  locate(component, cell);
  const bool is_epsilon = is_electric(component);
  const int axis = axis_of(component);
  if (mixture_.shares.size() == 1 && (!shared_->has_textures || axis >= shared_->mesh.dimensions))
    return 1 / means_of(mixture_.shares[0].material, is_epsilon).value;
  const auto [tangential, excess, normal] = laminate(is_epsilon, cell, staggering_of(component));
  return tangential + excess * normal[axis] * normal[axis];
}

/// A node has half of the two points of E_a beside it, whose energy is at least that of their mean
/// with the harmonic mean of their diagonals. So the whole is positive if each node's matrix is.
Point Medium::off_diagonal(const Cell& node) const {
  if (!shared_->surfaces.contains(node)) return {};
  locate(node, kNodes);
  if ((mixture_.shares.size() == 1 && !shared_->has_textures) || mixes_with_metal()) return {};
  const Mesh& mesh = shared_->mesh;
  const auto [tangential, excess, n] = laminate(true, node, kNodes);
  const Point elements{excess * n[0] * n[1], excess * n[0] * n[2], excess * n[1] * n[2]};
  if (elements == Point{}) return elements;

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
  const double share =
      definite_share({elements[0] * scale[0] * scale[1], elements[1] * scale[0] * scale[2],
                      elements[2] * scale[1] * scale[2]});
  return {share * elements[0], share * elements[1], share * elements[2]};
}

}  // namespace escrk::solvers::yee
