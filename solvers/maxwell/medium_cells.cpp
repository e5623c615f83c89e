// The coefficients of cells: values at their points, or means where a face or a thin feature lies.
#include <algorithm>
#include <cmath>
#include <cstdint>

#include "solvers/maxwell/cell_boxes.hpp"
#include "solvers/maxwell/medium.hpp"

namespace escrk::solvers::maxwell {
namespace {

/// Places in Medium::kProperties.
enum PropertyPlace : std::uint8_t { kEpsilon, kMu, kChi3, kChi2, kConductivity };

/// Adds a pole to those from `slot` on, which end with an empty one or one like it.
void add_pole(const Pole& pole, Pole* slot) {
  while (slot->frequency != 0 && !slot->is_like(pole)) ++slot;
  *slot = {slot->strength + pole.strength, pole.frequency, pole.damping, pole.response};
}

}  // namespace

/// Adds a zone's part of cells [first, first + count) to sums[0] and on.
void Medium::add_property(const Zone& zone, std::size_t property, Index first, Index count,
                          double* sums) const {
  const Profile& profile = zone.material->*kProperties[property];
  if (profile.constant == 0.0) return;
  const Survey& survey = surveys_[zone.surveys][property];
  const double box = kProperties[property] == &Material::mu ? kHalfBox : kNodeBox;
  const auto range = cells_meeting(zone.from, zone.to, box, first, first + count);
  const Index cells = range.second - range.first;
  const auto place = [&](double position) {
    return std::clamp(mesh_.x(position) + zone.x_shift, zone.low, zone.high);
  };
  const auto left_border = [&](Index i) { return static_cast<double>(range.first + i) + box; };
  const auto add = [&](Index i, double value) {
    sums[range.first + i - first] += covered(range.first + i, box, zone.from, zone.to) * value;
  };
  if (!survey.is_thin({place(left_border(0)), place(left_border(cells))})) {
    solvers::sample(
        profile, cells, threads_, [&](Index i) { return place(left_border(i) + 0.5); }, add);
    return;
  }

  const Profile of_cell([&, profile](double border) {
    const Span inside{place(border), place(border + 1)};
    if (!survey.is_thin(inside)) return profile(place(border + 0.5));
    const double mean = mean_value(profile, inside, survey.tolerance);
    // Beyond an end of the domain, the material there goes on.
    const double before =
        std::isinf(zone.from) ? mesh_.position(zone.low - zone.x_shift) - border : 0;
    const double after = std::isinf(zone.to) ? border + 1 - mesh_.position(zone.high) : 0;
    const double part = covered(0, border, zone.from, zone.to);
    return mean + (before > 0 ? before / part * (profile(zone.low) - mean) : 0) +
           (after > 0 ? after / part * (profile(zone.high) - mean) : 0);
  });
  solvers::sample(of_cell, cells, threads_, left_border, add);
}

/// Adds cells [first, first + count) of the lattice to `samples`, from place `at` on.
void Medium::add_cells(Index first, Index count, MediumSamples& samples, Index at) const {
  auto zone = std::partition_point(zones_.begin(), zones_.end(), [&](const Zone& s) {
    return s.to <= static_cast<double>(first) + kNodeBox;
  });
  for (; zone != zones_.end() && zone->from < static_cast<double>(first + count); ++zone) {
    const Material& material = *zone->material;
    add_property(*zone, kEpsilon, first, count, &samples.epsilon[at]);
    add_property(*zone, kMu, first, count, &samples.mu[at]);
    add_property(*zone, kChi2, first, count, &samples.chi2[at]);

    const auto [low, high] = cells_meeting(zone->from, zone->to, kNodeBox, first, first + count);
    std::vector<double> chi3(high - low);
    std::vector<double> conductivity(high - low);
    add_property(*zone, kChi3, low, high - low, chi3.data());
    add_property(*zone, kConductivity, low, high - low, conductivity.data());
    const std::vector<Pole> poles = poles_of(material, 1, 1);
    for (Index cell = low; cell < high; ++cell) {
      samples.chi3[at + cell - first] += (1 - material.raman.fraction) * chi3[cell - low];
      for (Pole pole : poles) {
        if (pole.response == Response::raman) {
          pole.strength *= chi3[cell - low];
        } else {
          pole.strength *= pole.is_like(conduction_)
                               ? conductivity[cell - low]
                               : covered(cell, kNodeBox, zone->from, zone->to);
        }
        add_pole(pole, &samples.poles[(at + cell - first) * samples.slots]);
      }
    }
  }
}

MediumSamples Medium::sample(Index first, Index count) const {
  const auto zeros = [this](Index cells) {
    const std::vector<double> values(cells);
    return MediumSamples{
        values, values, values, values, std::vector<Pole>(cells * pole_slots()), pole_slots()};
  };
  MediumSamples samples = zeros(count);
  const Index low = std::clamp<Index>(0, first, first + count);
  const Index high = std::clamp<Index>(mesh_.lattice.cells, low, first + count);
  if (low < high) add_cells(low, high - low, samples, low - first);

  for (Index cell = first; cell < first + count; ++cell) {
    if (cell >= low && cell < high) continue;
    const auto node = mesh_.lattice.node_image(cell);
    add_cells(node.cell, 1, samples, cell - first);
    samples.chi2[cell - first] *= node.sign;
    MediumSamples half = zeros(1);
    add_cells(mesh_.lattice.half_image(cell).cell, 1, half, 0);
    samples.mu[cell - first] = half.mu[0];
  }
  return samples;
}

Coefficients Medium::at(double position) const {
  const auto [zone, x] = locate(position);
  const Material& material = *zone.material;
  const double chi3 = material.chi3(x);
  return {material.epsilon(x), material.mu(x), (1 - material.raman.fraction) * chi3,
          material.chi2(x), poles_of(material, chi3, material.conductivity(x))};
}

bool Medium::is_thin_at(double position) const {
  const auto [zone, x] = locate(position);
  const Span cell{x - mesh_.grid.dx() / 2, x + mesh_.grid.dx() / 2};
  return std::ranges::any_of(surveys_[zone.surveys],
                             [&](const Survey& one) { return one.is_thin(cell); });
}

}  // namespace escrk::solvers::maxwell
