#include "solvers/maxwell/interfaces.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "solvers/maxwell/face_fit.hpp"

namespace escrk::solvers::maxwell {
namespace {

using Cell = Interfaces::Cell;

/// Points within this many cells of a face may change.
constexpr double kFitReach = 7;
/// Keeps the limits below from round numbers, where the last bit of a face would decide.
constexpr double kOffRound = 0.00731;
constexpr double kAloneGap = 2 * kFitReach + kOffRound;
/// Faces closer than this are fitted together, as long as their group stays narrow.
constexpr double kGroupGap = 3 + kOffRound;
constexpr double kGroupWidth = 6 + kOffRound;
/// To put a thinner film in its right place would spread it, and spoil its transmission.
constexpr double kThinnestFilm = 1.5 + kOffRound;

/// Gauss's rule on [-1/2, 1/2], as points and weights.
constexpr std::array<std::array<double, 2>, 3> kGaussRule{
    {{-0.3872983346207417, 5.0 / 18}, {0, 8.0 / 18}, {0.3872983346207417, 5.0 / 18}}};

/// From a border b on, the sum of g at the cells' centres exceeds its integral by the sum of
/// kMidpointExcess[i] (g(b + i + 1/2) - g(b - i - 1/2)), to tenth order (Euler and Maclaurin).
constexpr std::array kMidpointExcess{
    1.0 / 24 + 3 * 17.0 / 5760 + 10 * 367.0 / 967680 + 35 * 27859.0 / 464486400,
    -17.0 / 5760 - 5 * 367.0 / 967680 - 21 * 27859.0 / 464486400,
    367.0 / 967680 + 7 * 27859.0 / 464486400, -27859.0 / 464486400};

/// One of the numbers in Coefficients: a member, or else the strength of a resonance.
struct Ingredient {
  double Coefficients::* member = nullptr;
  Pole resonance;

  [[nodiscard]] bool is_magnetic() const { return member == &Coefficients::mu; }

  [[nodiscard]] double in(const Coefficients& all) const {
    if (member) return all.*member;
    double strength = 0;
    for (const Pole& pole : all.poles) strength += resonance.is_like(pole) ? pole.strength : 0;
    return strength;
  }

  void set(Coefficients& all, double value) const {
    if (member) {
      all.*member = value;
      return;
    }
    auto pole =
        std::ranges::find_if(all.poles, [&](const Pole& one) { return resonance.is_like(one); });
    if (pole == all.poles.end() && value > 0) pole = all.poles.insert(pole, resonance);
    if (pole != all.poles.end()) pole->strength = value;
  }
};

const Ingredient kEpsilonPart{&Coefficients::epsilon};
const Ingredient kMuPart{&Coefficients::mu};

/// Works through the faces from left to right. On a periodic lattice, positions run on past its
/// end.
class Corrector {
 public:
  Corrector(const Medium& medium, const Mesh& mesh, kernels::maxwell::Stencil stencil,
            std::map<Index, Cell>& corrected)
      : medium_(medium), lattice_(mesh.lattice), fit_(stencil), corrected_(corrected) {
    list_faces(mesh);
  }

  void run() {
    for (std::size_t first = 0, last = 0; first < faces_.size(); first = last) {
      last = first + 1;
      while (last < faces_.size() && faces_[last] - faces_[last - 1] < kGroupGap &&
             faces_[last] - faces_[first] < kGroupWidth)
        ++last;
      group_ = std::span(faces_).subspan(first, last - first);
      correct_group();
      before_ = group_.back();
    }
  }

 private:
  /// A profile that slopes at an end of the domain has a kink there, since it goes on flat or as
  /// its mirror image.
  void list_faces(const Mesh& mesh) {
    faces_ = medium_.faces();
    if (lattice_.walls) {
      const auto slopes = [&](double end, double inwards) {
        const Coefficients near = medium_.at(end + inwards / 1024);
        const Coefficients far = medium_.at(end + inwards / 512);
        return near.epsilon != far.epsilon || near.mu != far.mu || near.chi3 != far.chi3;
      };
      const auto left = static_cast<double>(mesh.pad);
      const auto right = static_cast<double>(mesh.pad + mesh.grid.cells);
      if (slopes(left, 1)) faces_.insert(faces_.begin(), left);
      if (!mesh.moves && slopes(right, -1)) faces_.push_back(right);
      all_faces_ = faces_;
      return;
    }
    const auto period = static_cast<double>(lattice_.cells);
    if (period < 2 * kFitReach + kGroupWidth + 4) faces_.clear();  // a fit would meet itself
    for (const int turn : {-1, 0, 1, 2}) {
      for (const double face : faces_) all_faces_.push_back(face + turn * period);
    }
    // Start after a gap, so that no group is cut by the seam.
    const Index count = std::ssize(faces_);
    Index start = count;
    while (start < 2 * count && all_faces_[start] - all_faces_[start - 1] < kGroupGap) ++start;
    std::copy_n(all_faces_.begin() + start, count, faces_.begin());
    if (count > 0) before_ = all_faces_[start - 1];
  }

  [[nodiscard]] std::span<const double> faces_within(double from, double to) const {
    return {std::ranges::lower_bound(all_faces_, from), std::ranges::upper_bound(all_faces_, to)};
  }
  [[nodiscard]] bool is_alone() const {
    return faces_within(group_.front() - kAloneGap, group_.back() + kAloneGap).size() == 1;
  }
  [[nodiscard]] bool is_inside(Index cell) const {
    return !lattice_.walls || (cell >= 0 && cell < lattice_.cells);
  }
  [[nodiscard]] static double shift_of(const Ingredient& part) {
    return part.is_magnetic() ? 0.5 : 0;
  }
  [[nodiscard]] double true_value(const Ingredient& part, double position) const {
    return part.in(medium_.at(position));
  }
  [[nodiscard]] double average(const Ingredient& part, Index cell) const {
    return part.in(averages_[cell - first_cell_]);
  }

  /// Beyond a wall the medium goes on flat, so that the images of faces need no fit of their own.
  void load_averages() {
    first_cell_ = static_cast<Index>(std::floor(group_.front() - kFitReach)) - 2;
    const Index count = static_cast<Index>(std::ceil(group_.back() + kFitReach)) + 3 - first_cell_;
    const MediumSamples samples = medium_.sample(first_cell_, count);
    averages_.clear();
    for (Index i = 0; i < count; ++i) {
      Coefficients cell{samples.epsilon[i], samples.mu[i], samples.chi3[i], samples.chi2[i]};
      for (const Pole& pole : std::span(samples.poles).subspan(i * samples.slots, samples.slots)) {
        if (pole.frequency != 0) cell.poles.push_back(pole);
      }
      averages_.push_back(
          is_inside(first_cell_ + i) ? cell : medium_.at(static_cast<double>(first_cell_ + i)));
    }
  }

  [[nodiscard]] std::vector<Ingredient> electric_ingredients() const {
    std::vector<Ingredient> parts{kEpsilonPart};
    for (const Coefficients& cell : averages_) {
      for (const Pole& pole : cell.poles) {
        if (std::ranges::none_of(
                parts, [&](const Ingredient& part) { return part.resonance.is_like(pole); }))
          parts.push_back({nullptr, pole});
      }
    }
    parts.insert(parts.end(), {{&Coefficients::chi2}, {&Coefficients::chi3}});
    return parts;
  }

  /// 0 if the change is no more than the profiles make over a cell.
  [[nodiscard]] double jump_at(const Ingredient& part, double face) const {
    constexpr double kBeside = 1e-5;
    const double left = true_value(part, face - kBeside);
    const double right = true_value(part, face + kBeside);
    const double slopes = std::abs(true_value(part, face - 2 * kBeside) - left) +
                          std::abs(true_value(part, face + 2 * kBeside) - right);
    return std::abs(right - left) > slopes / kBeside ? right - left : 0;
  }
  [[nodiscard]] bool jumps(const Ingredient& part) const {
    return std::ranges::any_of(group_, [&](double face) { return jump_at(part, face) != 0; });
  }

  [[nodiscard]] Index first_point(const Ingredient& part) const {
    return static_cast<Index>(std::ceil(group_.front() - kFitReach - shift_of(part)));
  }

  [[nodiscard]] Jump jump(const Ingredient& part, const Profiled& profile) const {
    Jump found{jump_at(part, group_.front())};
    for (Index j = 0; j < std::ssize(profile.values); ++j)
      found.true_values.push_back(
          true_value(part, static_cast<double>(first_point(part) + j) + shift_of(part)));
    return found;
  }

  [[nodiscard]] Profiled profile(const Ingredient& part) const {
    const Index first = first_point(part);
    const double origin = static_cast<double>(first) + shift_of(part);
    Profiled found{.floor = HUGE_VAL,
                   .centre = (group_.front() + group_.back()) / 2 - origin,
                   .is_alone = is_alone()};
    for (Index cell = first;
         static_cast<double>(cell) + shift_of(part) <= group_.back() + kFitReach; ++cell) {
      const auto earlier =
          is_inside(cell) ? corrected_.find(wrap(cell, lattice_.cells)) : corrected_.end();
      found.values.push_back(earlier == corrected_.end() ? average(part, cell)
                                                         : part.in(earlier->second));
      found.floor = std::min(found.floor, average(part, cell));
      // A pole takes memory and time wherever it is, so it spreads by one cell at most.
      found.is_free.push_back(is_inside(cell) &&
                              (part.member || average(part, cell - 1) > 0 ||
                               average(part, cell) > 0 || average(part, cell + 1) > 0));
    }
    found.shortfall = shortfall(part, found.floor);
    for (Profiled::Term& term : found.shortfall) term.position -= origin;
    return found;
  }

  /// Of the cells that this group cuts and no earlier one did, together with the smooth sides. A
  /// constant has none, and leaving out the floor keeps the errors of the rules small with the
  /// jump.
  [[nodiscard]] std::vector<Profiled::Term> shortfall(const Ingredient& part, double floor) const {
    const double shift = shift_of(part);
    const auto cell_after = [&](double face) { return std::floor(face - shift + 1.5); };
    const double first =
        std::max(std::ceil(group_.front() - shift - 0.5), cell_after(before_)) + shift;
    const double end = cell_after(group_.back()) + shift;
    std::vector<Profiled::Term> terms;
    if (first >= end) return terms;

    const auto add_piece = [&](double from, double to) {
      for (const auto [point, weight] : kGaussRule) {
        const double position = (from + to) / 2 + point * (to - from);
        terms.push_back({position, weight * (to - from) * (true_value(part, position) - floor)});
      }
    };
    for (Index i = 0; i < std::llround(end - first); ++i) {
      const double centre = first + static_cast<double>(i);
      double from = centre - 0.5;
      for (const double face : faces_within(from, centre + 0.5))
        add_piece(std::exchange(from, face), face);
      add_piece(from, centre + 0.5);
      terms.push_back({centre, floor - average(part, std::llround(centre - shift))});
    }
    add_side(part, floor, first - 0.5, -1, terms);
    add_side(part, floor, end - 0.5, 1, terms);
    return terms;
  }

  /// The shortfall of all cells beyond a border, if the profile went on as in the first of them.
  /// Where that cell is cut too, any constant will do, since the next group takes it back.
  void add_side(const Ingredient& part, double floor, double border, int side,
                std::vector<Profiled::Term>& terms) const {
    const double centre = border + 0.5 * side;
    const Index cell = std::llround(centre - shift_of(part));
    double middle = (average(part, cell) + average(part, cell - side)) / 2;
    double slope = 0;
    double bend = 0;
    if (faces_within(centre - 0.5, centre + 0.5).empty()) {
      constexpr double kSpacing = 0.4;
      const double left = true_value(part, centre - kSpacing);
      const double right = true_value(part, centre + kSpacing);
      middle = true_value(part, centre);
      slope = (right - left) / (2 * kSpacing);
      bend = (right - 2 * middle + left) / (2 * kSpacing * kSpacing);
    }
    for (std::size_t i = 0; i < kMidpointExcess.size(); ++i) {
      for (const int sense : {-1, 1}) {
        const double position = border + sense * (static_cast<double>(i) + 0.5);
        const double x = position - centre;
        terms.push_back({position, -side * sense * kMidpointExcess[i] *
                                       (middle - floor + x * (slope + x * bend))});
      }
    }
  }

  /// Whether the faces of this group change it.
  [[nodiscard]] bool varies(const Ingredient& part) const {
    const double usual = true_value(part, group_.front() - 0.5);
    return true_value(part, group_.back() + 0.5) != usual ||
           true_value(part, group_.back() + 1) != usual ||
           std::ranges::any_of(group_,
                               [&](double face) { return true_value(part, face) != usual; });
  }

  Cell& cell_at(Index cell) {
    return corrected_.try_emplace(wrap(cell, lattice_.cells), Cell{averages_[cell - first_cell_]})
        .first->second;
  }

  void store(const Ingredient& part, const Profiled& profile) {
    for (Index j = 0; j < std::ssize(profile.values); ++j) {
      if (!profile.is_free[j]) continue;
      Cell& cell = cell_at(first_point(part) + j);
      part.set(cell, profile.values[j]);
      if (part.member == kEpsilonPart.member)
        cell.dip = std::max(profile.floor - profile.values[j], 0.0);
    }
  }

  /// The proof that a dip keeps the step limit needs one mu, and waves that their strength does not
  /// speed up.
  [[nodiscard]] bool allows_dip(const Profiled& epsilon) const {
    return jumps(kEpsilonPart) && std::ranges::count(epsilon.is_free, false) == 0 &&
           std::ranges::all_of(averages_, [&](const Coefficients& cell) {
             return cell.mu == averages_.front().mu && cell.chi3 >= 0 && cell.chi2 == 0;
           });
  }

  /// A wall's mirror image is the other side of a layer on it.
  [[nodiscard]] bool is_film() const {
    const double from_wall =
        std::min(group_.back(), static_cast<double>(lattice_.cells) - group_.front());
    return (group_.size() > 1 && group_.back() - group_.front() < kThinnestFilm) ||
           (lattice_.walls && from_wall > 0 && from_wall < kThinnestFilm);
  }

  void correct_group() {
    if (is_film()) return;
    const double from = group_.front() - 1.5;
    for (int i = 0; from + i < group_.back() + 2; ++i) {
      if (medium_.is_thin_at(from + i)) return;
    }
    load_averages();
    const std::vector<Ingredient> electric = electric_ingredients();
    const bool both_jump = jumps(kMuPart) && std::ranges::any_of(electric, [&](const auto& part) {
                             return jumps(part);
                           });
    if (both_jump &&
        !(is_alone() && is_inside(first_cell_) && is_inside(first_cell_ + std::ssize(averages_))))
      return;

    Profiled mu = profile(kMuPart);
    std::optional<Condition> condition;
    for (const Ingredient& part : electric) {
      if (!varies(part)) continue;
      Profiled fitted = profile(part);
      std::optional<std::vector<double>> values;
      if (is_alone() && part.member == kEpsilonPart.member && allows_dip(fitted))
        values = fit_.fit_with_dip(fitted, jump(part, fitted));
      fitted.values = values ? *values : FaceFit::fit(fitted);
      store(part, fitted);
      // Those that jump the same way as the first have the same shape, and so meet it too.
      if (both_jump && !condition && jumps(part))
        condition = fit_.scattering_by_both(fitted, jump(part, fitted), mu, jump(kMuPart, mu));
    }
    if (!varies(kMuPart)) return;
    mu.values =
        condition ? FaceFit::fit_beside(mu, jump(kMuPart, mu), *condition) : FaceFit::fit(mu);
    store(kMuPart, mu);
  }

  const Medium& medium_;
  kernels::maxwell::Lattice lattice_;
  FaceFit fit_;
  std::map<Index, Cell>& corrected_;
  std::vector<double> faces_;
  std::vector<double> all_faces_;  ///< with their periodic images

  std::span<const double> group_;
  double before_ = -HUGE_VAL;  ///< the face before the group
  Index first_cell_ = 0;
  std::vector<Coefficients> averages_;  ///< around the group, from that cell on
};

}  // namespace

Interfaces::Interfaces(const Medium& medium, const Mesh& mesh)
    : medium_(&medium), lattice_(mesh.lattice), pole_counts_(medium.pole_counts()) {}

Interfaces::Interfaces(const Medium& medium, const Mesh& mesh, kernels::maxwell::Stencil stencil)
    : Interfaces(medium, mesh) {
  Corrector(medium, mesh, stencil, cells_).run();
  for (const auto& [index, cell] : cells_) pole_counts_.make_room_for(cell.poles);
}

MediumSamples Interfaces::sample(Index first, Index count) const {
  MediumSamples samples = medium_->sample(first, count);
  if (samples.slots < pole_slots()) {
    std::vector<Pole> wider(count * pole_slots());
    for (Index i = 0; i < count; ++i)
      std::copy_n(&samples.poles[i * samples.slots], samples.slots, &wider[i * pole_slots()]);
    samples.poles = std::move(wider);
    samples.slots = pole_slots();
  }
  const auto set_node = [&](Index i, const Cell& cell, int sign) {
    samples.epsilon[i] = cell.epsilon;
    samples.chi3[i] = cell.chi3;
    samples.chi2[i] = sign * cell.chi2;
    std::ranges::copy(cell.poles, samples.poles.begin() + i * pole_slots());
  };
  for (auto found = cells_.lower_bound(first);
       found != cells_.end() && found->first < first + count; ++found) {
    set_node(found->first - first, found->second, 1);
    samples.mu[found->first - first] = found->second.mu;
  }
  for (Index i = 0; i < count && is_corrected(); ++i) {
    if (first + i >= 0 && first + i < lattice_.cells) continue;
    const auto image = lattice_.node_image(first + i);
    if (const auto node = cells_.find(image.cell); node != cells_.end())
      set_node(i, node->second, image.sign);
    if (const auto half = cells_.find(lattice_.half_image(first + i).cell); half != cells_.end())
      samples.mu[i] = half->second.mu;
  }
  return samples;
}

std::vector<double> Interfaces::dips(Index first, Index count) const {
  std::vector<double> found(count);
  for (auto cell = cells_.lower_bound(first); cell != cells_.end() && cell->first < first + count;
       ++cell)
    found[cell->first - first] = cell->second.dip;
  return found;
}

}  // namespace escrk::solvers::maxwell
