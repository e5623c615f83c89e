#include "solvers/yee/boxed_wave.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

namespace escrk::solvers::yee {
namespace {

/// A plane wave along an axis of the grid, as a sum of harmonics. Places are in cells from where it
/// enters.
class GridWave {
 public:
  GridWave(const BoxedWave& wave, double spacing, int order, const std::string& key)
      : dispersion_(wave.dispersion), spacing_(spacing), order_(order) {
    const double length = wave.box[wave.axis].length() / spacing;
    if (const auto* steady = std::get_if<ContinuousWave>(&wave.waveform)) {
      steady_ = *steady;
      slowness_ = slowness(steady->frequency);
      transit = length * slowness_;
      add(steady->frequency, steady->amplitude * std::polar(1.0, -steady->phase));
      return;
    }
    // The sum repeats the pulse, and is used for one period, in which it crosses the box.
    const auto& pulse = std::get<maxwell::GaussianPulse>(wave.waveform);
    constexpr int kSpreads = 6;
    constexpr double kSlowest = 4;
    slowness_ = slowness(pulse.frequency);
    for (int i = -kSpreads; i <= kSpreads; ++i) {
      const double each = slowness(std::abs(pulse.frequency + i * pulse.spread()));
      transit = std::max(transit, length * std::fmin(each, kSlowest * slowness_));
    }
    active_ = {span_of(pulse).from - 2 * slowness_, span_of(pulse).to + 2 * slowness_ + transit};
    const double step = 1 / active_.length();
    const double half = std::ceil(kSpreads * pulse.spread() / step);
    if (!(half < 1e5)) throw BadSetting(key + ".pulse", "has too wide a spectrum for this box");
    for (auto i = static_cast<int>(-half); i <= static_cast<int>(half); ++i)
      add(pulse.frequency + i * step, step * pulse.transform(pulse.frequency + i * step));
  }

  /// Keeps one component, at `count` places from `first` on.
  void select(Complex factor, bool is_magnetic, double first, double sense, Index count) {
    for (Harmonic& harmonic : harmonics_)
      harmonic.amplitude *= is_magnetic ? factor * harmonic.admittance : factor;
    first_ = first;
    sense_ = sense;
    count_ = count;
  }

  double operator()(Index point, double t) {
    if (t < active_.from || t > active_.to) return 0;
    if (table_.empty()) tabulate();
    if (std::exchange(time_, t) != t) {
      for (Harmonic& one : harmonics_) one.phase = std::polar(1.0, -kTurn * one.frequency * t);
    }
    const Complex* value = table_.data() + point * std::ssize(harmonics_);
    double sum = 0;
    for (const Harmonic& one : harmonics_) {
      sum += value->real() * one.phase.real() - value->imag() * one.phase.imag();
      ++value;
    }
    return steady_ ? sum * steady_->envelope(t - place(point) * slowness_) : sum;
  }

  double transit = 0;  ///< the time that it takes through the box

 private:
  struct Harmonic {
    double frequency;
    Complex amplitude;
    Complex admittance;
    Complex wavenumber;
    Complex phase;
  };

  /// Per cell. With s = sin(k/2), the stencils see 2 s and 2 s + s^3/3.
  [[nodiscard]] Complex wavenumber(double frequency) const {
    const Complex exact = dispersion_(frequency).wavenumber * spacing_;
    Complex s = exact / 2.0;
    for (int i = 0; i < 8 && order_ == 4; ++i)
      s -= (2.0 * s + s * s * s / 3.0 - exact) / (2.0 + s * s);
    const Complex k = 2.0 * std::asin(s);
    return {k.real(), std::abs(k.imag())};
  }

  /// The time in which the envelope crosses a cell.
  [[nodiscard]] double slowness(double frequency) const {
    const double step = 1e-4 * frequency;
    return std::abs(wavenumber(frequency + step) - wavenumber(frequency)) / (kTurn * step);
  }

  void add(double frequency, Complex amplitude) {
    const double size = std::max(std::abs(frequency), 1e-12 / slowness_);
    const Complex k = wavenumber(size);
    const Complex admittance = dispersion_(size).admittance;
    if (!(std::abs(k) < std::numbers::pi)) return;  // the grid cannot hold it
    harmonics_.push_back(
        frequency > 0 ? Harmonic{frequency, amplitude, admittance, k}
                      : Harmonic{frequency, amplitude, std::conj(admittance), -std::conj(k)});
  }

  [[nodiscard]] double place(Index point) const {
    return first_ + sense_ * static_cast<double>(point);
  }

  /// Not before the run, which may be refused for its size.
  void tabulate() {
    for (Index point = 0; point < count_; ++point) {
      for (const Harmonic& one : harmonics_)
        table_.push_back(one.amplitude * std::exp(Complex(0, place(point)) * one.wavenumber));
    }
  }

  Dispersion dispersion_;
  double spacing_;
  int order_;
  std::optional<ContinuousWave> steady_;
  double slowness_ = 0;
  Span active_{-HUGE_VAL, HUGE_VAL};
  std::vector<Harmonic> harmonics_;
  double first_ = 0;
  double sense_ = 1;
  Index count_ = 0;
  std::vector<Complex> table_;  ///< [point][harmonic]
  double time_ = -HUGE_VAL;     ///< of the phases
};

class FaceMaker {
 public:
  FaceMaker(const BoxedWave& wave, const Mesh& mesh, int order, Source& source)
      : wave_(wave),
        mesh_(mesh),
        order_(order),
        source_(source),
        line_(wave, mesh.spacing(wave.axis), order, source.key) {
    source.lag = line_.transit;
  }

  /// The currents that the difference of `given` along `normal` makes in `driven`.
  void add(int driven, int given, int normal, double sign) {
    Point direction{};
    direction[wave_.axis] = wave_.sense;
    const Complex factor = sign * plane_wave(given, wave_.polarisation, direction, {0, 1});
    if (std::abs(factor) < 1e-12 || std::isinf(wave_.box[normal].from)) return;
    for (const bool is_far : {false, true}) add_face(driven, given, normal, is_far, factor);
  }

 private:
  /// A point's share in the commutator of the difference with the mask.
  struct Link {
    Index driven;
    Index given;
    double weight;
  };

  /// The points of a component within the box.
  [[nodiscard]] Box inside(int component) const {
    constexpr double kRounding = 1e-9;
    Box box = mesh_.points;
    for (int axis = 0; axis < mesh_.dimensions; ++axis) {
      const auto [from, to] = wave_.box[axis];
      if (std::isinf(from)) continue;
      const bool is_half = staggering_of(component).is_half(axis);
      box = box.along(
          axis, static_cast<Index>(std::ceil(mesh_.index_of(axis, from, is_half) - kRounding)),
          static_cast<Index>(std::floor(mesh_.index_of(axis, to, is_half) + kRounding)) + 1);
    }
    return box;
  }

  [[nodiscard]] std::vector<Link> links(int driven, int given, int normal, bool is_far) const {
    const std::array weights = order_ == 4 ? std::array{1.0 / 24, -9.0 / 8, 9.0 / 8, -1.0 / 24}
                                           : std::array{0.0, -1.0, 1.0, 0.0};
    const Index edge = (is_far ? inside(driven).to : inside(driven).from)[normal];
    const Index given_edge = (is_far ? inside(given).to : inside(given).from)[normal];
    std::vector<Link> found;
    for (Index point = edge - 3; point < edge + 3; ++point) {
      for (int tap = 0; tap < 4; ++tap) {
        const Index other = point + tap - (is_electric(driven) ? 2 : 1);
        const int jump = (other >= given_edge ? 1 : 0) - (point >= edge ? 1 : 0);
        const double weight = (is_far ? -jump : jump) * weights[tap] / mesh_.spacing(normal);
        if (weight != 0) found.push_back({point, other, weight});
      }
    }
    return found;
  }

  void add_face(int driven, int given, int normal, bool is_far, Complex factor) {
    const int axis = wave_.axis;
    const std::vector<Link> all = links(driven, given, normal, is_far);
    const Box support = inside(driven).along(normal, all.front().driven, all.back().driven + 1);
    const Index first = support.from[axis] - 2;
    const double entry = wave_.sense > 0 ? wave_.box[axis].from : wave_.box[axis].to;
    const double start = static_cast<double>(first) -
                         mesh_.index_of(axis, entry, staggering_of(given).is_half(axis));
    GridWave line = line_;
    line.select(factor, !is_electric(given), wave_.sense * start, wave_.sense,
                support.size(axis) + 4);

    Current current{.component = driven, .support = support, .axis = axis};
    if (normal == axis) {
      current.profile = [](const Cell&) { return 1.0; };
      current.amplitude = [all, line, first](Index index, double t) mutable {
        double sum = 0;
        for (const Link& link : all)
          sum += link.driven == index ? link.weight * line(link.given - first, t) : 0;
        return sum;
      };
    } else {
      current.profile = [all, normal](const Cell& cell) {
        double sum = 0;
        for (const Link& link : all) sum += link.driven == cell[normal] ? link.weight : 0;
        return sum;
      };
      current.amplitude = [line, first](Index index, double t) mutable {
        return line(index - first, t);
      };
    }
    source_.currents.push_back(std::move(current));
  }

  const BoxedWave& wave_;
  const Mesh& mesh_;
  int order_;
  Source& source_;
  GridWave line_;
};

}  // namespace

void add_currents(const BoxedWave& wave, const Mesh& mesh, int order, Source& source) {
  FaceMaker faces(wave, mesh, order, source);
  for (int driven = 0; driven < 6; ++driven) {
    const int next = (driven + 1) % 3;
    const int last = (driven + 2) % 3;
    const int other = is_electric(driven) ? kHx : 0;
    const double sign = is_electric(driven) ? 1 : -1;
    if (next < mesh.dimensions) faces.add(driven, other + last, next, sign);
    if (last < mesh.dimensions) faces.add(driven, other + next, last, -sign);
  }
}

}  // namespace escrk::solvers::yee
