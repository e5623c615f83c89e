#include "solvers/maxwell/medium.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>
#include <set>
#include <utility>

#include "solvers/maxwell/dispersion.hpp"
#include "solvers/panels.hpp"

namespace escrk::solvers::maxwell {
namespace {

/// The cells j in [first, last) whose box [j + offset, j + offset + 1) meets [from, to).
std::pair<Index, Index> cells_meeting(double from, double to, double offset, Index first,
                                      Index last) {
  const auto clamp = [&](double cell) {
    return static_cast<Index>(
        std::clamp(cell, static_cast<double>(first), static_cast<double>(last)));
  };
  return {clamp(std::floor(from - offset)), clamp(std::ceil(to - offset))};
}

/// Places in Medium::kProperties.
enum PropertyPlace : std::uint8_t { kEpsilon, kMu, kChi3, kChi2, kConductivity };

/// Beyond this many cells, neither a corrected interface nor a stencil feels a face.
constexpr Index kFaceReach = 16;

constexpr double kNodeBox = -0.5;
constexpr double kHalfBox = 0;

/// How much of a cell's box lies in [from, to).
double covered(Index cell, double box, double from, double to) {
  const double left = static_cast<double>(cell) + box;
  return std::min(left + 1, to) - std::max(left, from);
}

/// Rounding must not push an interface that lies on a cell's border into the next cell.
double interface_position(const Mesh& mesh, double x) {
  const double exact = mesh.position(x);
  const double border = std::round(2 * exact) / 2;
  return std::abs(exact - border) < 1e-9 ? border : exact;
}

/// A conductor is a relaxation so slow that its P is the integral of the current, which absorbers
/// need. No run is long enough to tell the difference.
Pole conduction_pole(const Units& units, double dx) {
  const double frequency = 0x1p-60 * units.c / dx;
  return {1 / (2 * std::numbers::pi * frequency * units.eps0()), frequency, 0,
          Response::relaxation};
}

/// Adds a pole to those from `slot` on, which end with an empty one or one like it.
void add_pole(const Pole& pole, Pole* slot) {
  while (slot->frequency != 0 && !slot->is_like(pole)) ++slot;
  *slot = {slot->strength + pole.strength, pole.frequency, pole.damping, pole.response};
}

}  // namespace

void PoleCounts::make_room_for(const std::vector<Pole>& cell) {
  for (int kind = 0; kind < std::ssize(by_response); ++kind) {
    const auto count = std::ranges::count(cell, static_cast<Response>(kind), &Pole::response);
    by_response[kind] = std::max(by_response[kind], static_cast<int>(count));
  }
}

Medium::Medium(const Setup& setup, const Mesh& mesh, int threads)
    : mesh_(mesh), threads_(threads), conduction_(conduction_pole(setup.units, mesh.grid.dx())) {
  paint(setup);
  split_at_faces();
  close_ends();
  count_pole_slots();
}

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
      if (stretches_.empty() || stretches_.back().material != material) {
        stretches_.push_back({position(x), 0, material, x, 0});
      }
      stretches_.back().to = position(edge);
      stretches_.back().high = x = edge;
    }
    if (layer >= 0 && !covering.insert(layer).second) covering.erase(layer);
  }
  if (!mesh_.moves) return;

  // Every layer counts, so that a longer run has the same state and the same step. But formulas
  // hold only as far as the window's absorber comes, and go on flat from there.
  const double last = setup.reach() + static_cast<double>(mesh_.pad + 2 * kFaceReach) * grid.dx();
  for (Stretch& stretch : stretches_)
    stretch.high = std::min(stretch.high, std::max(last, stretch.low + grid.dx()));
}

Medium::Surveys Medium::survey_stretch(const Stretch& stretch) {
  constexpr std::array kNames{"epsilon", "mu", "chi3", "chi2", "conductivity"};
  constexpr std::size_t kMostWarnings = 3;
  Surveys surveys;
  for (std::size_t property = 0; property < surveys.size(); ++property) {
    surveys[property] = survey(stretch.material->*kProperties[property],
                               {stretch.low, stretch.high}, mesh_.grid.dx());
    if (surveys[property].trouble.empty() || warnings_.size() == kMostWarnings) continue;
    warnings_.push_back(std::string("the formula for ") + kNames[property] + " " +
                        surveys[property].trouble +
                        ", so cells take its values at their points, and may miss what lies "
                        "between them; compare with a finer grid, or use [[layer]]");
  }
  return surveys;
}

/// Cuts each stretch wherever one of its properties has a face.
void Medium::split_at_faces() {
  constexpr double kSliver = 1e-12;  // of a cell: what rounding leaves between two faces that meet
  for (Stretch rest : std::exchange(stretches_, {})) {
    Surveys surveys = survey_stretch(rest);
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
        stretches_.push_back(rest);
        stretches_.back().to = rest.from = position;
        stretches_.back().high = face.from;
      }
      rest.low = face.to;
    }
    stretches_.push_back(rest);
  }
}

/// Whether the two ends of a periodic domain differ, or hold something that node 0 must average.
bool Medium::has_seam() const {
  if (mesh_.lattice.walls) return false;
  const Stretch& first = stretches_.front();
  const Stretch& last = stretches_.back();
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
  std::vector<Stretch> images;
  for (Stretch image : stretches_) {
    if (!seam || image.to <= length + kNodeBox) continue;
    image.from -= length;
    image.to -= length;
    image.x_shift = mesh_.grid.right - mesh_.grid.left;
    images.push_back(image);
  }
  stretches_.insert(stretches_.begin(), images.begin(), images.end());
  stretches_.front().from = -HUGE_VAL;
  stretches_.back().to = HUGE_VAL;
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
  std::map<Index, std::vector<Pole>> cells;  // where stretches end
  for (const Stretch& stretch : stretches_) {
    const auto [first, last] =
        cells_meeting(stretch.from, stretch.to, kNodeBox, 0, mesh_.lattice.cells);
    if (first == last) continue;
    for (const Pole& pole : poles_of(*stretch.material, 0, 0)) {
      for (const Index cell : {first, last - 1}) {
        std::vector<Pole>& known = cells[cell];
        if (std::ranges::none_of(known, [&](const Pole& one) { return one.is_like(pole); }))
          known.push_back(pole);
      }
    }
  }
  for (const auto& [cell, poles] : cells) pole_counts_.make_room_for(poles);
}

std::optional<double> Medium::uniform(Property property) const {
  const auto value_in = [&](const Stretch& stretch) {
    std::optional<double> value = (stretch.material->*property).constant;
    if (value && property == &Material::chi3) *value *= 1 - stretch.material->raman.fraction;
    return value;
  };
  const std::optional<double> value = value_in(stretches_[0]);
  const bool same = std::ranges::all_of(
      stretches_, [&](const Stretch& stretch) { return value_in(stretch) == value; });
  return same ? value : std::nullopt;
}

double Medium::index_contrast() const {
  constexpr int kPoints = 16;
  double least = HUGE_VAL;
  double most = 0;
  for (const Stretch& stretch : stretches_) {
    const Material& material = *stretch.material;
    double poles = 0;
    for (const Pole& pole : material.poles) poles += is_metallic(pole) ? 0 : pole.strength;
    for (int point = 0; point < kPoints; ++point) {
      const double x = Span{stretch.low, stretch.high}.at((point + 0.4871) / kPoints);
      const double squared = (material.epsilon(x) + poles) * material.mu(x);
      least = std::min(least, squared);
      most = std::max(most, squared);
    }
  }
  return std::sqrt(most / least);
}

bool Medium::has_starts() const {
  return std::ranges::any_of(
      stretches_, [](const Stretch& stretch) { return !stretch.material->starts.empty(); });
}

bool Medium::may_defocus() const {
  return std::any_of(stretches_.begin(), stretches_.end(), [](const Stretch& stretch) {
    return stretch.material->chi3.constant.value_or(-1) < 0 ||
           stretch.material->chi2.constant != 0.0;
  });
}

bool Medium::has_damping() const {
  return has(Response::relaxation) || std::ranges::any_of(stretches_, [&](const Stretch& stretch) {
           return std::ranges::any_of(poles_of(*stretch.material, 0, 0),
                                      [](const Pole& pole) { return pole.damping > 0; });
         });
}

/// Adds a stretch's part of cells [first, first + count) to sums[0] and on.
void Medium::add_property(const Stretch& stretch, std::size_t property, Index first, Index count,
                          double* sums) const {
  const Profile& profile = stretch.material->*kProperties[property];
  if (profile.constant == 0.0) return;
  const Survey& survey = surveys_[stretch.surveys][property];
  const double box = kProperties[property] == &Material::mu ? kHalfBox : kNodeBox;
  const auto range = cells_meeting(stretch.from, stretch.to, box, first, first + count);
  const Index cells = range.second - range.first;
  const auto place = [&](double position) {
    return std::clamp(mesh_.x(position) + stretch.x_shift, stretch.low, stretch.high);
  };
  const auto left_border = [&](Index i) { return static_cast<double>(range.first + i) + box; };
  const auto add = [&](Index i, double value) {
    sums[range.first + i - first] +=
        covered(range.first + i, box, stretch.from, stretch.to) * value;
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
        std::isinf(stretch.from) ? mesh_.position(stretch.low - stretch.x_shift) - border : 0;
    const double after = std::isinf(stretch.to) ? border + 1 - mesh_.position(stretch.high) : 0;
    const double part = covered(0, border, stretch.from, stretch.to);
    return mean + (before > 0 ? before / part * (profile(stretch.low) - mean) : 0) +
           (after > 0 ? after / part * (profile(stretch.high) - mean) : 0);
  });
  solvers::sample(of_cell, cells, threads_, left_border, add);
}

/// Adds cells [first, first + count) of the lattice to `samples`, from place `at` on.
void Medium::add_cells(Index first, Index count, MediumSamples& samples, Index at) const {
  auto stretch = std::partition_point(stretches_.begin(), stretches_.end(), [&](const Stretch& s) {
    return s.to <= static_cast<double>(first) + kNodeBox;
  });
  for (; stretch != stretches_.end() && stretch->from < static_cast<double>(first + count);
       ++stretch) {
    const Material& material = *stretch->material;
    add_property(*stretch, kEpsilon, first, count, &samples.epsilon[at]);
    add_property(*stretch, kMu, first, count, &samples.mu[at]);
    add_property(*stretch, kChi2, first, count, &samples.chi2[at]);

    const auto [low, high] =
        cells_meeting(stretch->from, stretch->to, kNodeBox, first, first + count);
    std::vector<double> chi3(high - low);
    std::vector<double> conductivity(high - low);
    add_property(*stretch, kChi3, low, high - low, chi3.data());
    add_property(*stretch, kConductivity, low, high - low, conductivity.data());
    const std::vector<Pole> poles = poles_of(material, 1, 1);
    for (Index cell = low; cell < high; ++cell) {
      samples.chi3[at + cell - first] += (1 - material.raman.fraction) * chi3[cell - low];
      for (Pole pole : poles) {
        if (pole.response == Response::raman) {
          pole.strength *= chi3[cell - low];
        } else {
          pole.strength *= pole.is_like(conduction_)
                               ? conductivity[cell - low]
                               : covered(cell, kNodeBox, stretch->from, stretch->to);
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

std::pair<const Medium::Stretch&, double> Medium::locate(double position) const {
  const auto length = static_cast<double>(mesh_.lattice.cells);
  if (!mesh_.lattice.walls) position -= length * std::floor(position / length);
  const Stretch& stretch = *std::partition_point(
      stretches_.begin(), stretches_.end(), [&](const Stretch& s) { return s.to <= position; });
  return {stretch, std::clamp(mesh_.x(position), stretch.low, stretch.high)};
}

Coefficients Medium::at(double position) const {
  const auto [stretch, x] = locate(position);
  const Material& material = *stretch.material;
  const double chi3 = material.chi3(x);
  return {material.epsilon(x), material.mu(x), (1 - material.raman.fraction) * chi3,
          material.chi2(x), poles_of(material, chi3, material.conductivity(x))};
}

/// A cell beside a face may hold a pole of the material beyond it.
std::array<double, 2> Medium::start_of(const Pole& pole, double position) const {
  for (const double offset : {0.0, -0.5, 0.5, -1.0, 1.0, -1.5, 1.5}) {
    const auto [stretch, edge] = locate(position + offset);
    const double margin = 1e-9 * (stretch.high - stretch.low);  // a formula may end at the face
    const double x =
        std::clamp(edge - offset * mesh_.grid.dx(), stretch.low + margin, stretch.high - margin);
    double strength = 0;
    for (const Pole& own : poles_of(*stretch.material, 1, 1))
      strength += own.is_like(pole) ? own.strength : 0;
    if (strength == 0) continue;
    if (pole.response == Response::raman) strength = 1;
    std::array<double, 2> start{};
    for (const PoleStart& one : stretch.material->starts) {
      if (one.pole.is_like(pole))
        start = {start[0] + one.value(x) / strength, start[1] + one.rate(x) / strength};
    }
    return start;
  }
  return {};
}

bool Medium::is_thin_at(double position) const {
  const auto [stretch, x] = locate(position);
  const Span cell{x - mesh_.grid.dx() / 2, x + mesh_.grid.dx() / 2};
  return std::ranges::any_of(surveys_[stretch.surveys],
                             [&](const Survey& one) { return one.is_thin(cell); });
}

std::vector<double> Medium::faces() const {
  std::vector<double> positions;
  for (const Stretch& stretch : stretches_) {
    if (stretch.from >= 0) positions.push_back(stretch.from);
  }
  return positions;
}

Index Medium::level_until(Index cell) const {
  const auto position = static_cast<double>(cell);
  const Stretch& stretch = locate(position).first;
  const auto is_level = [&](Property property) {
    const Profile& profile = stretch.material->*property;
    if (!profile.outline) return profile.constant.has_value();
    const auto bounds = detail::bounds_on(profile, {stretch.low, stretch.high}, mesh_.grid.dx());
    return bounds.low == bounds.high;
  };
  const double level_from =
      std::ranges::all_of(kProperties, is_level) ? stretch.from : mesh_.position(stretch.high);
  if (position < level_from + kFaceReach) return cell;
  const double end = std::min(stretch.to - kFaceReach, static_cast<double>(mesh_.lattice.cells));
  return std::max(cell, static_cast<Index>(end));
}

double Medium::bare_kerr_cells(Index cell) const {
  double cells = 0;
  for (const Stretch& stretch : stretches_) {
    if (stretch.from >= static_cast<double>(cell)) break;
    const Material& material = *stretch.material;
    if ((material.chi3.constant != 0.0 || material.chi2.constant != 0.0) &&
        material.poles.empty() && material.debye.empty())
      cells += std::min(stretch.to, static_cast<double>(cell)) - std::max(stretch.from, 0.0);
  }
  return cells;
}

}  // namespace escrk::solvers::maxwell
