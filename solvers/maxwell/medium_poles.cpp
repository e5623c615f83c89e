// The poles that stand for each material's terms, the room that they take, and how they start.
#include <algorithm>
#include <map>
#include <numbers>

#include "solvers/maxwell/cell_boxes.hpp"
#include "solvers/maxwell/medium.hpp"

namespace escrk::solvers::maxwell {

void PoleCounts::make_room_for(const std::vector<Pole>& cell) {
  for (int kind = 0; kind < std::ssize(by_response); ++kind) {
    const auto count = std::ranges::count(cell, static_cast<Response>(kind), &Pole::response);
    by_response[kind] = std::max(by_response[kind], static_cast<int>(count));
  }
}

/// A conductor is a relaxation so slow that its P is the integral of the current, which absorbers
/// need. No run is long enough to tell the difference.
Pole Medium::conduction_pole(const Units& units, double dx) {
  const double frequency = 0x1p-60 * units.c / dx;
  return {1 / (2 * std::numbers::pi * frequency * units.eps0()), frequency, 0,
          Response::relaxation};
}

std::vector<Pole> Medium::poles_of(const Material& material, double chi3,
                                   double conductivity) const {
  std::vector<Pole> poles = material.poles;
  poles.insert(poles.end(), material.debye.begin(), material.debye.end());
  if (material.conductivity.constant != 0.0) {
    poles.push_back(conduction_);
    poles.back().strength *= conductivity;
  }
  if (const auto& [fraction, frequency, damping] = material.raman;
      fraction > 0 && material.chi3.constant != 0.0) {
    poles.push_back({chi3 * fraction / 2, frequency, damping, Response::raman});
  }
  return poles;
}

void Medium::count_pole_slots() {
  std::map<Index, std::vector<Pole>> cells;  // where zones end
  for (const Zone& zone : zones_) {
    const auto [first, last] = cells_meeting(zone.from, zone.to, kNodeBox, 0, mesh_.lattice.cells);
    if (first == last) continue;
    for (const Pole& pole : poles_of(*zone.material, 0, 0)) {
      for (const Index cell : {first, last - 1}) {
        std::vector<Pole>& known = cells[cell];
        if (std::ranges::none_of(known, [&](const Pole& one) { return one.is_like(pole); }))
          known.push_back(pole);
      }
    }
  }
  for (const auto& [cell, poles] : cells) pole_counts_.make_room_for(poles);
}

bool Medium::has_damping() const {
  return has(Response::relaxation) || std::ranges::any_of(zones_, [&](const Zone& zone) {
           return std::ranges::any_of(poles_of(*zone.material, 0, 0),
                                      [](const Pole& pole) { return pole.damping > 0; });
         });
}

bool Medium::has_starts() const {
  return std::ranges::any_of(zones_,
                             [](const Zone& zone) { return !zone.material->starts.empty(); });
}

/// A cell beside a face may hold a pole of the material beyond it.
std::array<double, 2> Medium::start_of(const Pole& pole, double position) const {
  for (const double offset : {0.0, -0.5, 0.5, -1.0, 1.0, -1.5, 1.5}) {
    const auto [zone, edge] = locate(position + offset);
    const double margin = 1e-9 * (zone.high - zone.low);  // a formula may end at the face
    const double x =
        std::clamp(edge - offset * mesh_.grid.dx(), zone.low + margin, zone.high - margin);
    double strength = 0;
    for (const Pole& own : poles_of(*zone.material, 1, 1))
      strength += own.is_like(pole) ? own.strength : 0;
    if (strength == 0) continue;
    if (pole.response == Response::raman) strength = 1;
    std::array<double, 2> start{};
    for (const PoleStart& one : zone.material->starts) {
      if (one.pole.is_like(pole))
        start = {start[0] + one.value(x) / strength, start[1] + one.rate(x) / strength};
    }
    return start;
  }
  return {};
}

}  // namespace escrk::solvers::maxwell
