// Maxwell's equations on a Yee grid, written as plainly as can be: physical variables in natural
// units, every slope stored, boundaries by index arithmetic, and no ghost points, tiles or regions.
// It shares only the description of a case with the solver. It knows no objects.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <optional>
#include <utility>
#include <valarray>
#include <vector>

#include "solvers/yee/setup.hpp"

namespace escrk::testing {

class YeeTextbook {
 public:
  using Indices = std::array<Index, 3>;

  /// The absorbers' design, which is a matter of tuning and not of the scheme.
  struct Absorbers {
    Indices cells{};
    std::array<double, 3> alpha{};
    std::function<double(int axis, Index index, bool is_half)> sigma;
  };

  /// J = amplitude(t) profile, times a delta function along each axis that has a place.
  struct Source {
    int component = 0;
    std::function<double(double)> amplitude;
    std::array<std::optional<double>, 3> place;
    solvers::Profile profile = 1;
  };

  YeeTextbook(const solvers::yee::Setup& setup, const std::vector<Source>& sources,
              Absorbers absorbers)
      : setup_(setup), sources_(sources), medium_(setup.medium), absorbers_(std::move(absorbers)) {
    for (int a = 0; a < setup.dimensions; ++a) {
      cells_[a] = setup.grids[a].cells + 2 * absorbers_.cells[a];
      has_walls_[a] = setup.boundaries[a] != solvers::yee::Boundary::periodic;
      sizes_[a] = cells_[a] + (has_walls_[a] ? 1 : 0);
    }
    size_ = sizes_[0] * sizes_[1] * sizes_[2];
    bool is_vector = setup.dimensions == 3;
    for (const int c : {0, 1, 5}) is_vector |= setup.initial[c].has_value();
    steps_ez_ = !is_vector && medium_.chi2.constant == 0.0 && medium_.raman.fraction == 0;
    poles_ = medium_.poles;
    poles_.insert(poles_.end(), medium_.debye.begin(), medium_.debye.end());
    for (int c = 0; c < 6; ++c) {
      factors_[c] = sampled(c < 3 ? medium_.epsilon : medium_.mu, c);
      conductivities_[c] = sampled(c < 3 ? medium_.conductivity : 0.0, c);
    }
    epsilon_ = sampled(medium_.epsilon, kNode);
    chi2_ = sampled(medium_.chi2, kNode);
    chi3_ = sampled(medium_.chi3, kNode);
    for (const Source& source : sources) currents_.push_back(spread(source));
    start();
  }

  void advance(const Tableau& tableau, Index steps, double dt) {
    for (Index step = 0; step < steps; ++step) {
      std::vector<State> slopes;
      State next = state_;
      for (std::size_t i = 0; i < tableau.stages(); ++i) {
        slopes.push_back(slope_of(next, (static_cast<double>(step) + tableau.c(i)) * dt));
        next = state_;
        for (std::size_t j = 0; j <= i; ++j) {
          for (std::size_t k = 0; k < next.size(); ++k)
            next[k] += dt * tableau.weights_after(i)[j] * slopes[j][k];
        }
      }
      state_ = next;
    }
  }

  /// A component of E or H in the domain.
  [[nodiscard]] std::vector<double> field(int c) const {
    const Array values = fields_of(state_)[c];
    std::vector<double> inside;
    for_each_point([&](const Indices& at, Index i) {
      for (int a = 0; a < setup_.dimensions; ++a) {
        const Index pad = absorbers_.cells[a];
        if (at[a] < pad || at[a] + (is_half(c, a) ? 1 : 0) > cells_[a] - pad) return;
      }
      inside.push_back(values[i]);
    });
    return inside;
  }

  [[nodiscard]] double supplied() const {
    double volume = 1;
    for (int a = 0; a < setup_.dimensions; ++a) volume *= setup_.grids[a].dx();
    return volume * state_[kWork].sum();
  }

 private:
  using Array = std::valarray<double>;
  using Vector = std::array<double, 3>;
  /// D (or Ez) and H; then those named below.
  using State = std::vector<Array>;
  static constexpr int kPsi = 6;  ///< two for each component
  static constexpr int kRaman = 18;
  static constexpr int kWork = 20;
  static constexpr int kPoles = 21;  ///< P and P' for each pole and axis
  static constexpr int kNode = -1;   ///< in place of a component
  static constexpr double kTurn = 2 * std::numbers::pi;

  [[nodiscard]] bool is_half(int c, int a) const {
    return c != kNode && a < setup_.dimensions && (c % 3 == a) == (c < 3);
  }

  template <class Visit>
  void for_each_point(const Visit& visit) const {
    Index i = 0;
    for (Index x = 0; x < sizes_[0]; ++x) {
      for (Index y = 0; y < sizes_[1]; ++y) {
        for (Index z = 0; z < sizes_[2]; ++z) visit(Indices{x, y, z}, i++);
      }
    }
  }

  /// Tangential E and normal H vanish on a wall, and the last half point lies beyond it.
  [[nodiscard]] bool is_fixed(int c, const Indices& at) const {
    for (int a = 0; a < 3; ++a) {
      if (has_walls_[a] && (at[a] == cells_[a] || (at[a] == 0 && !is_half(c, a)))) return true;
    }
    return false;
  }

  /// The index within the grid that stands for another, and whether a mirror lies between them.
  [[nodiscard]] std::pair<Index, bool> fold(int a, Index index, bool half) const {
    if (index >= 0 && index < cells_[a]) return {index, false};
    const Index period = has_walls_[a] ? 4 * cells_[a] : 2 * cells_[a];  // in half cells
    const Index twice = ((2 * index + (half ? 1 : 0)) % period + period) % period;
    const bool is_mirrored = twice > 2 * cells_[a];
    return {(is_mirrored ? period - twice : twice) / 2, is_mirrored};
  }

  /// The value `shift` points along an axis. Fields at whole points are odd in a mirror.
  [[nodiscard]] double beside(const Array& f, int c, Indices at, int a, Index shift) const {
    const auto [index, is_mirrored] = fold(a, at[a] + shift, is_half(c, a));
    at[a] = index;
    const double value = f[(at[0] * sizes_[1] + at[1]) * sizes_[2] + at[2]];
    return is_mirrored && c != kNode && !is_half(c, a) ? -value : value;
  }

  /// Halfway between the points of `f`: their sum (sign 1) or difference (sign -1), weighted.
  [[nodiscard]] double between(const Array& f, int c, const Indices& at, int a, double sign,
                               double near, double far) const {
    const Index below = is_half(c, a) ? -1 : 0;
    return near * (beside(f, c, at, a, below + 1) + sign * beside(f, c, at, a, below)) +
           far * (beside(f, c, at, a, below + 2) + sign * beside(f, c, at, a, below - 1));
  }

  [[nodiscard]] double derivative(const Array& f, int c, const Indices& at, int a) const {
    return (setup_.order == 2 ? between(f, c, at, a, -1, 1, 0)
                              : between(f, c, at, a, -1, 27.0 / 24, -1.0 / 24)) /
           setup_.grids[a].dx();
  }

  [[nodiscard]] double mean(const Array& f, int c, const Indices& at, int a) const {
    if (a >= setup_.dimensions) return beside(f, c, at, a, 0);
    return setup_.order == 2 ? between(f, c, at, a, 1, 0.5, 0)
                             : between(f, c, at, a, 1, 9.0 / 16, -1.0 / 16);
  }

  /// An absorber continues what is at the domain's edge.
  [[nodiscard]] solvers::Point place(int c, const Indices& at) const {
    solvers::Point point{};
    for (int a = 0; a < setup_.dimensions; ++a) {
      const solvers::Grid& grid = setup_.grids[a];
      const double cells = static_cast<double>(at[a] - absorbers_.cells[a]) + 0.5 * is_half(c, a);
      point[a] = std::clamp(grid.left + cells * grid.dx(), grid.left, grid.right);
    }
    return point;
  }

  [[nodiscard]] Array sampled(const solvers::Profile& profile, int c) const {
    Array values(size_);
    for_each_point([&](const Indices& at, Index i) { values[i] = profile.at(place(c, at)); });
    return values;
  }

  /// A delta function has the weights of Lagrange's cubic.
  [[nodiscard]] double delta(int c, int a, double coordinate, Index at) const {
    const double dx = setup_.grids[a].dx();
    const double s = (coordinate - setup_.grids[a].left) / dx +
                     static_cast<double>(absorbers_.cells[a]) - 0.5 * is_half(c, a);
    const auto first = static_cast<Index>(std::floor(s)) - 1;
    double sum = 0;
    for (Index j = first; j < first + 4; ++j) {
      const auto [index, is_mirrored] = fold(a, j, is_half(c, a));
      if (index != at) continue;
      double weight = is_mirrored && !is_half(c, a) ? -1 : 1;
      for (Index k = first; k < first + 4; ++k)
        weight *= k == j ? 1 : (s - static_cast<double>(k)) / static_cast<double>(j - k);
      sum += weight / dx;
    }
    return sum;
  }

  [[nodiscard]] Array spread(const Source& source) const {
    Array values(1.0, size_);
    for_each_point([&](const Indices& at, Index i) {
      solvers::Point point = place(source.component, at);
      for (int a = 0; a < setup_.dimensions; ++a) {
        if (!source.place[a]) continue;
        point[a] = *source.place[a];
        values[i] *= delta(source.component, a, point[a], at[a]);
      }
      values[i] *= source.profile.at(point);
    });
    return values;
  }

  /// Newton's method, with Gauss's elimination, for the e at a node that has this d.
  [[nodiscard]] Vector solve_law(const Vector& d, Index i, double raman) const {
    const double linear = epsilon_[i] + chi3_[i] * medium_.raman.fraction * raman;
    const double cubic = chi3_[i] * (1 - medium_.raman.fraction);
    Vector e{d[0] / linear, d[1] / linear, d[2] / linear};
    for (double change = 1; change > 1e-9;) {
      const double secant = linear + cubic * (e[0] * e[0] + e[1] * e[1] + e[2] * e[2]);
      double rows[3][4];
      for (int a = 0; a < 3; ++a) {
        for (int b = 0; b < 3; ++b) rows[a][b] = 2 * cubic * e[a] * e[b];
        rows[a][a] += secant + 2 * chi2_[i] * e[a];
        rows[a][3] = (secant + chi2_[i] * e[a]) * e[a] - d[a];
      }
      for (int a = 0; a < 3; ++a) {
        for (const int b : {(a + 1) % 3, (a + 2) % 3}) {
          const double share = rows[b][a] / rows[a][a];
          for (int k = 0; k < 4; ++k) rows[b][k] -= share * rows[a][k];
        }
      }
      change = 0;
      for (int a = 0; a < 3; ++a) {
        e[a] -= rows[a][3] / rows[a][a];
        change += std::abs(rows[a][3] / rows[a][a]);
      }
    }
    return e;
  }

  /// E = D/epsilon + R^T (e - R D/epsilon), H, and last |e|^2 at the nodes.
  [[nodiscard]] State fields_of(const State& state) const {
    State fields(state.begin(), state.begin() + 6);
    fields.emplace_back(size_);
    if (steps_ez_) return fields;
    State corrections(3, Array(size_));
    for_each_point([&](const Indices& at, Index i) {
      const Vector d{mean(state[0], 0, at, 0), mean(state[1], 1, at, 1), mean(state[2], 2, at, 2)};
      const Vector e = solve_law(d, i, state[kRaman][i]);
      for (int a = 0; a < 3; ++a) {
        corrections[a][i] = e[a] - d[a] / epsilon_[i];
        fields[6][i] += e[a] * e[a];
      }
    });
    for_each_point([&](const Indices& at, Index i) {
      for (int a = 0; a < 3; ++a) {
        fields[a][i] =
            is_fixed(a, at) ? 0 : state[a][i] / factors_[a][i] + mean(corrections[a], kNode, at, a);
      }
    });
    return fields;
  }

  void start() {
    state_.assign(kPoles + 6 * poles_.size(), Array(size_));
    for (int c = 0; c < 6; ++c) {
      state_[c] = sampled(setup_.initial[c].value_or(0), c);
      for_each_point([&](const Indices& at, Index i) { state_[c][i] *= is_fixed(c, at) ? 0 : 1; });
    }
    const State wanted(state_.begin(), state_.begin() + 3);
    for (double lack = 1; lack > 4e-15;) {
      const State found = fields_of(state_);
      lack = 0;
      for (int a = 0; a < 3; ++a) {
        state_[a] += factors_[a] * (wanted[a] - found[a]);
        lack = std::max(lack, std::abs(wanted[a] - found[a]).max());
      }
    }
  }

  /// curl H or -curl E. In an absorber each derivative d becomes d - psi.
  double curl(const State& state, const State& fields, int c, const Indices& at, Index i,
              State& slope) const {
    double sum = 0;
    for (const int turn : {1, 2}) {
      const int a = (c + turn) % 3;
      const int of = (c + 3 - turn) % 3 + (c < 3 ? 3 : 0);
      if (a >= setup_.dimensions) continue;
      const int psi = kPsi + 2 * c + turn - 1;
      const double stretched = derivative(fields[of], of, at, a) - state[psi][i];
      if (absorbers_.cells[a] > 0) {
        slope[psi][i] = absorbers_.sigma(a, at[a], is_half(c, a)) * stretched -
                        absorbers_.alpha[a] * state[psi][i];
      }
      sum += (turn == 1) == (c < 3) ? stretched : -stretched;
    }
    return sum;
  }

  /// Returns P'.
  double move_poles(const State& state, int a, Index i, double e, State& slope) const {
    double rate = 0;
    for (std::size_t n = 0; n < poles_.size(); ++n) {
      const auto& [strength, frequency, damping, response] = poles_[n];
      const std::size_t p = kPoles + 2 * (3 * n + a);
      const double omega = kTurn * frequency;
      const double lag = strength * e - state[p][i];
      if (response == solvers::maxwell::Response::relaxation) {
        slope[p][i] = omega * lag;
      } else {
        slope[p][i] = state[p + 1][i];
        slope[p + 1][i] = omega * omega * lag - kTurn * damping * state[p + 1][i];
      }
      rate += slope[p][i];
    }
    return rate;
  }

  [[nodiscard]] State slope_of(const State& state, double t) const {
    const State fields = fields_of(state);
    State slope(state.size(), Array(size_));
    State currents(6, Array(size_));
    for (std::size_t n = 0; n < currents_.size(); ++n)
      currents[sources_[n].component] += sources_[n].amplitude(t) * currents_[n];
    for_each_point([&](const Indices& at, Index i) {
      for (int c = 0; c < 6; ++c) {
        if (is_fixed(c, at)) continue;
        const double f = fields[c][i];
        double drive =
            curl(state, fields, c, at, i, slope) - currents[c][i] - conductivities_[c][i] * f;
        if (c < 3) drive -= move_poles(state, c, i, f, slope);
        if (c >= 3) drive /= factors_[c][i];
        if (c < 3 && steps_ez_) drive /= factors_[c][i] + 3 * chi3_[i] * f * f;
        slope[c][i] = drive;
        slope[kWork][i] -= currents[c][i] * f;
      }
    });
    const double omega = kTurn * medium_.raman.frequency;
    slope[kRaman] = state[kRaman + 1];
    slope[kRaman + 1] = omega * omega * (fields[6] - state[kRaman]) -
                        kTurn * medium_.raman.damping * state[kRaman + 1];
    return slope;
  }

  const solvers::yee::Setup& setup_;
  const std::vector<Source>& sources_;
  const solvers::yee::Material& medium_;
  Absorbers absorbers_;
  Indices cells_{1, 1, 1};
  Indices sizes_{1, 1, 1};
  std::array<bool, 3> has_walls_{};
  Index size_ = 0;
  bool steps_ez_ = false;  ///< alone, it is stepped in place of D
  std::vector<solvers::yee::Pole> poles_;
  std::array<Array, 6> factors_;  ///< epsilon or mu
  std::array<Array, 6> conductivities_;
  Array epsilon_;  ///< this and the next two are at the nodes
  Array chi2_;
  Array chi3_;
  std::vector<Array> currents_;
  State state_;
};

}  // namespace escrk::testing
