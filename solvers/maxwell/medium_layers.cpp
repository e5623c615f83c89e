// Cuts the line into zones of one material, at the faces of layers and within formulas.
#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "solvers/maxwell/cell_boxes.hpp"
#include "solvers/maxwell/medium.hpp"
#include "solvers/panels.hpp"

namespace escrk::solvers::maxwell {
namespace {

/// Beyond this many cells, neither a corrected interface nor a stencil feels a face.
constexpr Index kFaceReach = 16;

/// Rounding must not push an interface that lies on a cell's border into the next cell.
double interface_position(const Mesh& mesh, double x) {
  const double exact = mesh.position(x);
  const double border = std::round(2 * exact) / 2;
  return std::abs(exact - border) < 1e-9 ? border : exact;
}

}  // namespace

/// Sweeps from left to right, keeping the set of layers that cover the current place.
void Medium::paint(const Setup& setup) {
  const Grid& grid = mesh_.grid;
  const double right = setup.horizon();
  std::vector<std::pair<double, int>> edges{{right, -1}};
  for (int layer = 0; layer < std::ssize(setup.layers); ++layer) {
    edges.emplace_back(std::clamp(setup.layers[layer].from, grid.left, right), layer);
    edges.emplace_back(std::clamp(setup.layers[layer].to, grid.left, right), layer);
  }
  std::sort(edges.begin(), edges.end());

  const auto position = [&](double x) { return interface_position(mesh_, x); };
  std::set<int> covering;
  double x = grid.left;
  for (const auto& [edge, layer] : edges) {
    if (position(edge) > position(x)) {
      const Material* material =
          covering.empty() ? &setup.medium : &setup.layers[*covering.rbegin()].material;
      if (zones_.empty() || zones_.back().material != material) {
        zones_.push_back({position(x), 0, material, x, 0});
      }
      zones_.back().to = position(edge);
      zones_.back().high = x = edge;
    }
    if (layer >= 0 && !covering.insert(layer).second) covering.erase(layer);
  }
  if (!mesh_.moves) return;

  // Every layer counts, so that a longer run has the same state and the same step. But formulas
  // hold only as far as the window's absorber comes, and go on flat from there.
  const double last = setup.reach() + static_cast<double>(mesh_.pad + 2 * kFaceReach) * grid.dx();
  for (Zone& zone : zones_) zone.high = std::min(zone.high, std::max(last, zone.low + grid.dx()));
}

Medium::Surveys Medium::survey_zone(const Zone& zone) {
  constexpr std::array kNames{"epsilon", "mu", "chi3", "chi2", "conductivity"};
  constexpr std::size_t kMostWarnings = 3;
  Surveys surveys;
  for (std::size_t property = 0; property < surveys.size(); ++property) {
    surveys[property] =
        survey(zone.material->*kProperties[property], {zone.low, zone.high}, mesh_.grid.dx());
    if (surveys[property].trouble.empty() || warnings_.size() == kMostWarnings) continue;
    warnings_.push_back(std::string("the formula for ") + kNames[property] + " " +
                        surveys[property].trouble +
                        ", so cells take its values at their points, and may miss what lies "
                        "between them; compare with a finer grid, or use [[layer]]");
  }
  return surveys;
}

/// Cuts each zone wherever one of its properties has a face.
void Medium::split_at_faces() {
  constexpr double kSliver = 1e-12;  // of a cell: what rounding leaves between two faces that meet
  for (Zone rest : std::exchange(zones_, {})) {
    Surveys surveys = survey_zone(rest);
    std::vector<Span> faces;
    for (Survey& one : surveys) {
      for (const Span& face : std::exchange(one.faces, {})) faces.push_back(face);
    }
    if (std::ranges::any_of(surveys, [](const Survey& one) { return !one.thin.empty(); })) {
      rest.surveys = static_cast<int>(surveys_.size());
      surveys_.push_back(std::move(surveys));
    }
    for (const Span& face : united(std::move(faces))) {
      const double position = interface_position(mesh_, face.at(0.5));
      if (position >= rest.to - kSliver) {
        rest.high = face.from;
        break;
      }
      if (position > rest.from + kSliver) {
        zones_.push_back(rest);
        zones_.back().to = rest.from = position;
        zones_.back().high = face.from;
      }
      rest.low = face.to;
    }
    zones_.push_back(rest);
  }
}

/// Whether the two ends of a periodic domain differ, or hold something that node 0 must average.
bool Medium::has_seam() const {
  if (mesh_.lattice.walls) return false;
  const Zone& first = zones_.front();
  const Zone& last = zones_.back();
  if (last.material != first.material ||
      last.from > static_cast<double>(mesh_.lattice.cells) + kNodeBox)
    return true;
  const double dx = mesh_.grid.dx();
  for (std::size_t property = 0; property < kProperties.size(); ++property) {
    if (surveys_[first.surveys][property].is_thin({first.low, first.low + dx}) ||
        surveys_[last.surveys][property].is_thin({last.high - dx, last.high}) ||
        jumps_between(first.material->*kProperties[property], {last.low, last.high},
                      {first.low, first.high}, dx)) {
      return true;
    }
  }
  return false;
}

/// Node 0 of a periodic lattice also sees the last half cell. Otherwise the outermost materials go
/// on for ever, through any absorber.
void Medium::close_ends() {
  const auto length = static_cast<double>(mesh_.lattice.cells);
  const bool seam = has_seam();
  std::vector<Zone> images;
  for (Zone image : zones_) {
    if (!seam || image.to <= length + kNodeBox) continue;
    image.from -= length;
    image.to -= length;
    image.x_shift = mesh_.grid.right - mesh_.grid.left;
    images.push_back(image);
  }
  zones_.insert(zones_.begin(), images.begin(), images.end());
  zones_.front().from = -HUGE_VAL;
  zones_.back().to = HUGE_VAL;
}

std::pair<const Medium::Zone&, double> Medium::locate(double position) const {
  const auto length = static_cast<double>(mesh_.lattice.cells);
  if (!mesh_.lattice.walls) position -= length * std::floor(position / length);
  const Zone& zone = *std::partition_point(zones_.begin(), zones_.end(),
                                           [&](const Zone& s) { return s.to <= position; });
  return {zone, std::clamp(mesh_.x(position), zone.low, zone.high)};
}

std::vector<double> Medium::faces() const {
  std::vector<double> positions;
  for (const Zone& zone : zones_) {
    if (zone.from >= 0) positions.push_back(zone.from);
  }
  return positions;
}

Index Medium::level_until(Index cell) const {
  const auto position = static_cast<double>(cell);
  const Zone& zone = locate(position).first;
  const auto is_level = [&](Property property) {
    const Profile& profile = zone.material->*property;
    if (!profile.outline) return profile.constant.has_value();
    const auto bounds = detail::bounds_on(profile, {zone.low, zone.high}, mesh_.grid.dx());
    return bounds.low == bounds.high;
  };
  const double level_from =
      std::ranges::all_of(kProperties, is_level) ? zone.from : mesh_.position(zone.high);
  if (position < level_from + kFaceReach) return cell;
  const double end = std::min(zone.to - kFaceReach, static_cast<double>(mesh_.lattice.cells));
  return std::max(cell, static_cast<Index>(end));
}

}  // namespace escrk::solvers::maxwell
