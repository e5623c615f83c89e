// What holds of the medium as a whole.
#include "solvers/maxwell/medium.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/maxwell/dispersion.hpp"

namespace escrk::solvers::maxwell {

Medium::Medium(const Setup& setup, const Mesh& mesh, int threads)
    : mesh_(mesh), threads_(threads), conduction_(conduction_pole(setup.units, mesh.grid.dx())) {
  paint(setup);
  split_at_faces();
  close_ends();
  count_pole_slots();
}

std::optional<double> Medium::uniform(Property property) const {
  const auto value_in = [&](const Zone& zone) {
    std::optional<double> value = (zone.material->*property).constant;
    if (value && property == &Material::chi3) *value *= 1 - zone.material->raman.fraction;
    return value;
  };
  const std::optional<double> value = value_in(zones_[0]);
  const bool same =
      std::ranges::all_of(zones_, [&](const Zone& zone) { return value_in(zone) == value; });
  return same ? value : std::nullopt;
}

double Medium::index_contrast() const {
  constexpr int kPoints = 16;
  double least = HUGE_VAL;
  double most = 0;
  for (const Zone& zone : zones_) {
    const Material& material = *zone.material;
    double poles = 0;
    for (const Pole& pole : material.poles) poles += is_metallic(pole) ? 0 : pole.strength;
    for (int point = 0; point < kPoints; ++point) {
      const double x = Span{zone.low, zone.high}.at((point + 0.4871) / kPoints);
      const double squared = (material.epsilon(x) + poles) * material.mu(x);
      least = std::min(least, squared);
      most = std::max(most, squared);
    }
  }
  return std::sqrt(most / least);
}

bool Medium::may_defocus() const {
  return std::any_of(zones_.begin(), zones_.end(), [](const Zone& zone) {
    return zone.material->chi3.constant.value_or(-1) < 0 || zone.material->chi2.constant != 0.0;
  });
}

double Medium::bare_kerr_cells(Index cell) const {
  double cells = 0;
  for (const Zone& zone : zones_) {
    if (zone.from >= static_cast<double>(cell)) break;
    const Material& material = *zone.material;
    if ((material.chi3.constant != 0.0 || material.chi2.constant != 0.0) &&
        material.poles.empty() && material.debye.empty())
      cells += std::min(zone.to, static_cast<double>(cell)) - std::max(zone.from, 0.0);
  }
  return cells;
}

}  // namespace escrk::solvers::maxwell
