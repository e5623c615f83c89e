// Poles are added one at a time, each where it lowers the error most. After each, Levenberg-
// Marquardt steps move all resonances and dampings, while the weights, which enter linearly, are
// solved for anew at every trial (variable projection). Frequencies are in units of the highest.
#include "solvers/maxwell/dispersion_fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "solvers/least_squares.hpp"
#include "solvers/maxwell/dispersion.hpp"
#include "solvers/methods/linear_system.hpp"

namespace escrk::solvers::maxwell {
namespace {

/// The weighted real and imaginary part at each sample, and then two derivatives at each that has a
/// group index.
using FitColumn = std::vector<double>;

constexpr double kHighestDamping = 3;
/// In units of the lowest frequency. A stop band far below the data would need thick absorbers.
constexpr double kLowestResonance = 0.125;

/// weight / (resonance^2 - f^2 - i f damping). A Drude term has resonance 0.
struct FitTerm {
  double resonance;
  double damping;
  double weight = 0;

  [[nodiscard]] std::complex<double> shape(double f) const {
    const std::complex denominator(resonance * resonance - f * f, -f * damping);
    return std::conj(denominator) / std::norm(denominator);
  }
};

struct FitModel {
  std::vector<FitTerm> terms;
  double background = 0;  ///< epsilon - 1
  FitColumn residual;
  double error = HUGE_VAL;  ///< root mean square

  /// Each pole takes time in every step. It pays if it lowers a large error by 2%, or one under
  /// 1% by 15%, beyond what three more parameters gain on noise (Schwarz's criterion).
  [[nodiscard]] double cost() const {
    const double excess = std::log(error / 0.01);
    const auto values = static_cast<double>(residual.size());
    const double gain = std::log(excess > 0 ? 1.02 : 1.15) + 1.5 * std::log(values) / values;
    return static_cast<double>(terms.size()) + excess / gain;
  }
};

double dot_columns(const FitColumn& a, const FitColumn& b) {
  return std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0);
}

void add_multiple(FitColumn& sum, double factor, const FitColumn& column) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * column[i];
}

/// Takes out of `column` its parts along an orthonormal basis. Returns them, and then the length
/// of what is left.
std::vector<double> orthogonalise(FitColumn& column, const std::vector<FitColumn>& basis) {
  std::vector<double> parts;
  for (const FitColumn& unit : basis) {
    parts.push_back(dot_columns(column, unit));
    add_multiple(column, -parts.back(), unit);
  }
  parts.push_back(std::sqrt(dot_columns(column, column)));
  return parts;
}

/// Turns the columns A into Q of A = Q R, and returns the columns of R.
std::vector<FitColumn> orthonormalise(std::vector<FitColumn>& columns) {
  std::vector<FitColumn> triangle;
  const std::size_t size = columns.size();
  for (FitColumn& column : std::exchange(columns, {})) {
    triangle.push_back(orthogonalise(column, columns));
    const double length = triangle.back().back();
    for (double& value : column) value = length > 0 ? value / length : 0;
    triangle.back().resize(size);
    columns.push_back(std::move(column));
  }
  return triangle;
}

class DispersionFitter {
 public:
  DispersionFitter(const std::vector<IndexSample>& samples, double highest_resonance)
      : unit_(samples.back().frequency), highest_resonance_(highest_resonance) {
    constexpr std::size_t kMostSamples = 200;
    const std::size_t count = std::min(samples.size(), kMostSamples);
    double loss = 0;
    double contrast = 0;
    const auto chosen = [&](std::size_t i) {
      return samples[i * (samples.size() - 1) / std::max<std::size_t>(count - 1, 1)];
    };
    for (std::size_t i = 0; i < count; ++i) {
      const auto [frequency, index, group] = chosen(i);
      const std::complex<double> epsilon = index * index;
      const double size = std::max(std::abs(index), 1.0);
      // An error in epsilon, times this, is the relative error in the index. Weak absorption
      // counts up to 4.5 times more, since it matters however small it is beside n.
      const double weight = 1 / (2 * std::max(std::abs(index), 0.3) * size);
      frequencies_.push_back(frequency / unit_);
      weights_.push_back(weight);
      weights_.push_back(weight / std::sqrt(std::abs(epsilon.imag()) / (size * size) + 0.05));
      target_.push_back(weight * (epsilon.real() - 1));
      target_.push_back(weights_.back() * std::max(epsilon.imag(), 0.0));
      loss += std::max(index.imag(), 0.0) / size / static_cast<double>(count);
      contrast = std::max(contrast, std::abs(index - 1.0) / size);
    }
    for (std::size_t i = 0; i < count; ++i) {
      if (const IndexSample sample = chosen(i); sample.group)
        add_derivatives(i, sample.index.real(), *sample.group);
    }
    is_lossless_ = loss == 0;
    // Transparent data are good to many digits, and their dispersion needs them.
    good_enough_ = std::max(2e-6 * contrast, 1e-3 * loss);
  }

  [[nodiscard]] Dispersion fit(int most_poles) const {
    const auto samples = static_cast<int>(frequencies_.size() + 2 * smooth_frequencies_.size());
    const int supported = is_lossless_ ? samples / 2 : std::max(1, (2 * samples - 1) / 3);
    FitModel model = with_best_weights({});
    FitModel best = model;
    constexpr int kPatience = 3;
    for (int round = 0, in_vain = 0; round < 2 * most_poles && in_vain < kPatience; ++round) {
      if (best.error <= good_enough_ || std::ssize(model.terms) >= std::min(most_poles, supported))
        break;
      std::optional<FitModel> larger = with_another_term(model);
      if (!larger) break;
      model = std::move(*larger);
      in_vain = model.cost() < best.cost() ? 0 : in_vain + 1;
      if (in_vain == 0) best = model;
    }
    best = pruned(with_free_carriers(std::move(best)));

    Dispersion dispersion{1 + best.background, {}};
    std::ranges::sort(best.terms, {}, &FitTerm::resonance);
    for (const auto& [resonance, damping, weight] : best.terms) {
      dispersion.poles.push_back(
          resonance == 0
              ? drude_pole(std::sqrt(weight) * unit_, damping * unit_)
              : Pole{weight / (resonance * resonance), resonance * unit_, damping * unit_});
    }
    return dispersion;
  }

 private:
  /// On a narrow range, a curve can pass through n to many digits and still bend the wrong way. The
  /// targets are what group_index() gives for n^2 - 1. They count about as they do in the phase at
  /// the edge of a few-cycle pulse, and less beside a resonance, where they are large.
  void add_derivatives(std::size_t sample, double n, GroupIndex group) {
    const double rise = group.value - n;  // f dn/df
    const double weight = weights_[2 * sample] / (1 + std::abs(group.slope));
    smooth_frequencies_.push_back(frequencies_[sample]);
    weights_.push_back(0.15 * weight);
    target_.push_back(weights_.back() * (n * n - 1 + 2 * n * rise));
    weights_.push_back(0.02 * weight);
    target_.push_back(weights_.back() * 2 * (n * group.slope + rise * rise));
  }

  template <class Function>
  [[nodiscard]] FitColumn column_of(Function function) const {
    FitColumn column(weights_.size());
    for (std::size_t i = 0; i < frequencies_.size(); ++i) {
      const std::complex<double> value = function(frequencies_[i]);
      column[2 * i] = weights_[2 * i] * value.real();
      column[2 * i + 1] = weights_[2 * i + 1] * value.imag();
    }
    std::size_t row = 2 * frequencies_.size();
    for (const double frequency : smooth_frequencies_) {
      const auto [value, slope] =
          group_index([&](double f) { return std::real(function(f)); }, frequency);
      for (const double derivative : {value, slope}) {
        column[row] = weights_[row] * derivative;
        ++row;
      }
    }
    return column;
  }

  /// Those of the terms' weights, and then that of the background.
  [[nodiscard]] std::vector<FitColumn> linear_columns(const std::vector<FitTerm>& terms) const {
    std::vector<FitColumn> columns;
    for (const FitTerm& term : terms)
      columns.push_back(column_of([&](double f) { return term.shape(f); }));
    columns.push_back(column_of([](double) { return 1.0; }));
    return columns;
  }

  /// Drops the terms that get no weight.
  [[nodiscard]] FitModel with_best_weights(std::vector<FitTerm> terms) const {
    const std::vector<FitColumn> columns = linear_columns(terms);
    std::vector<FitColumn> basis = columns;
    const std::vector<FitColumn> triangle = orthonormalise(basis);
    FitColumn rest = target_;
    std::vector<double> parts = orthogonalise(rest, basis);
    parts.pop_back();
    std::vector<double> weights(columns.size(), 1);
    std::ranges::transform(terms, weights.begin(), &FitTerm::weight);
    weights = non_negative_least_squares(triangle, parts, std::move(weights));

    FitModel model{std::move(terms), weights.back(), target_};
    for (std::size_t i = 0; i < columns.size(); ++i) {
      add_multiple(model.residual, -weights[i], columns[i]);
      if (i < model.terms.size()) model.terms[i].weight = weights[i];
    }
    std::erase_if(model.terms, [](const FitTerm& term) { return !(term.weight > 0); });
    model.error = std::sqrt(dot_columns(model.residual, model.residual) /
                            static_cast<double>(frequencies_.size()));
    return model;
  }

  /// A line must be too wide to hide between two samples.
  [[nodiscard]] double least_damping(double resonance) const {
    if (is_lossless_ || resonance == 0) return 0;
    if (frequencies_.size() == 1) return 0.5;
    const auto above =
        std::upper_bound(frequencies_.begin() + 1, frequencies_.end() - 1, resonance);
    const double outside = std::max({0.0, frequencies_[0] - resonance, resonance - 1});
    return std::max(0.0, std::max(above[0] - above[-1], 1e-4 * resonance) - outside);
  }

  /// The nearest term that is allowed. An undamped pole stays on its side of the samples.
  [[nodiscard]] FitTerm bounded(FitTerm term, bool is_above) const {
    constexpr double kClearance = 1.02;
    const double lowest =
        is_lossless_ && is_above ? kClearance : kLowestResonance * frequencies_[0];
    const double highest =
        is_lossless_ && !is_above ? frequencies_[0] / kClearance : highest_resonance_;
    if (term.resonance != 0) term.resonance = std::clamp(term.resonance, lowest, highest);
    term.damping =
        std::clamp(term.damping, least_damping(term.resonance), is_lossless_ ? 0 : kHighestDamping);
    return term;
  }

  /// `change` is that of the damping, or of the logarithm of the resonance.
  [[nodiscard]] FitTerm moved(FitTerm term, bool of_damping, double change) const {
    const bool is_above = term.resonance > 1;
    if (of_damping) {
      term.damping += change;
    } else {
      term.resonance *= std::exp(std::clamp(change, -1.0, 1.0));
    }
    return bounded(term, is_above);
  }

  /// A resonance or a damping that is free to move downhill.
  struct Freedom {
    std::size_t term;
    bool of_damping;
    double scale;     ///< the length of the model's derivative by it
    FitColumn slope;  ///< that derivative over its length, less what the weights can make up for
  };

  [[nodiscard]] std::vector<Freedom> freedoms(const FitModel& model) const {
    std::vector<FitColumn> basis = linear_columns(model.terms);
    if (model.background == 0) basis.pop_back();
    orthonormalise(basis);
    std::vector<Freedom> found;
    for (std::size_t i = 0; i < model.terms.size(); ++i) {
      const FitTerm& term = model.terms[i];
      for (const bool of_damping : {false, true}) {
        FitColumn slope = column_of([&](double f) {
          const std::complex<double> shape = term.shape(f);
          return term.weight * shape * shape *
                 (of_damping ? std::complex(0.0, f) : -2 * term.resonance * term.resonance);
        });
        const FitTerm nudged =
            moved(term, of_damping, std::copysign(1e-9, dot_columns(slope, model.residual)));
        if (of_damping ? nudged.damping == term.damping : nudged.resonance == term.resonance)
          continue;
        const double scale = std::sqrt(dot_columns(slope, slope));
        if (!(scale > 0)) continue;
        for (double& value : slope) value /= scale;
        orthogonalise(slope, basis);
        found.push_back({i, of_damping, scale, std::move(slope)});
      }
    }
    return found;
  }

  [[nodiscard]] FitModel refined(FitModel model, int most_steps) const {
    double caution = 1e-3;
    for (int step = 0, slow = 0; step < most_steps && slow < 3; ++step) {
      const std::vector<Freedom> free = freedoms(model);
      std::vector<std::vector<double>> normal(free.size(), std::vector<double>(free.size() + 1));
      double steepest = 0;
      for (std::size_t i = 0; i < free.size(); ++i) {
        for (std::size_t j = 0; j <= i; ++j)
          normal[i][j] = normal[j][i] = dot_columns(free[i].slope, free[j].slope);
        normal[i].back() = dot_columns(free[i].slope, model.residual);
        steepest = std::max(steepest, normal[i][i]);
      }
      for (;; caution *= 8) {
        if (free.empty() || caution > 1e3) return model;
        std::vector<std::vector<double>> rows = normal;
        for (std::size_t i = 0; i < free.size(); ++i) rows[i][i] += caution;
        const std::vector<double> change = escrk::detail::solve_linear_system(std::move(rows));
        if (!std::isfinite(dot_columns(change, change))) continue;
        std::vector<FitTerm> terms = model.terms;
        for (std::size_t i = 0; i < free.size(); ++i) {
          FitTerm& term = terms[free[i].term];
          term = moved(term, free[i].of_damping, change[i] / free[i].scale);
        }
        FitModel trial = with_best_weights(std::move(terms));
        if (!(trial.error < model.error)) continue;
        // On a narrow range all slopes are small, and the first steps are short from caution alone.
        slow = trial.error > 0.999 * model.error && caution < steepest ? slow + 1 : 0;
        model = std::move(trial);
        break;
      }
      caution = std::max(caution / 8, 1e-13);
    }
    return model;
  }

  /// Families of terms to start from: Drude terms, and lines of each relative width.
  [[nodiscard]] std::vector<std::vector<FitTerm>> candidates() const {
    const double low = frequencies_[0];
    std::vector<double> below{0.15 * low, 0.4 * low, 0.7 * low, 0.9 * low};
    std::vector<double> above{1.1, 1.3, 1.7, 2.5, 4};
    std::vector<std::vector<FitTerm>> families(1);
    const auto add_family = [&](const std::vector<double>& resonances, double width) {
      families.emplace_back();
      for (const double f : resonances) families.back().push_back(bounded({f, width * f}, f > 1));
    };
    for (const double damping : {0.01, 0.1, 1.0, 10.0})
      families[0].push_back(bounded({0, damping * low}, false));
    add_family(below, 0);
    add_family(above, 0);
    if (is_lossless_) return families;

    std::vector<double> everywhere = std::move(below);
    everywhere.insert(everywhere.end(), above.begin(), above.end());
    for (std::size_t i = 0; i < frequencies_.size(); i += 1 + frequencies_.size() / 101)
      everywhere.push_back(frequencies_[i]);
    for (const double width : {0.05, 0.25, 1.0}) add_family(everywhere, width);
    return families;
  }

  [[nodiscard]] bool is_too_slow(const FitTerm& term) const {
    return term.resonance == 0 && std::sqrt(term.weight) < kLowestResonance * frequencies_[0];
  }

  [[nodiscard]] bool is_sound(const FitModel& model) const {
    return std::ranges::none_of(model.terms,
                                [&](const FitTerm& term) { return is_too_slow(term); });
  }

  /// A Drude term may stand for a glass's infrared resonance, until another term takes part of its
  /// weight and leaves it too slow. The lowest resonance that is allowed then takes its place.
  [[nodiscard]] FitModel refined_soundly(FitModel model, int most_steps) const {
    model = refined(std::move(model), most_steps);
    if (is_sound(model) || (!is_lossless_ && smooth_frequencies_.empty())) return model;
    for (FitTerm& term : model.terms) {
      if (is_too_slow(term)) term.resonance = kLowestResonance * frequencies_[0];
    }
    return refined(with_best_weights(std::move(model.terms)), most_steps);
  }

  /// Tries the most promising term of each family. Empty if none helps.
  [[nodiscard]] std::optional<FitModel> with_another_term(const FitModel& model) const {
    std::vector<FitColumn> basis = linear_columns(model.terms);
    if (model.background == 0) basis.pop_back();
    orthonormalise(basis);

    FitModel best = model;
    for (const std::vector<FitTerm>& family : candidates()) {
      std::vector<FitTerm> terms = model.terms;
      double most = 0;
      for (const FitTerm& term : family) {
        FitColumn column = column_of([&](double f) { return term.shape(f); });
        const double length = orthogonalise(column, basis).back();
        const double gain = dot_columns(column, model.residual) / length;
        if (!(gain > most)) continue;
        most = gain;
        terms.resize(model.terms.size());
        terms.push_back(term);
      }
      if (most == 0) continue;
      FitModel trial = refined_soundly(with_best_weights(std::move(terms)), 6);
      if (trial.error < best.error && is_sound(trial)) best = std::move(trial);
    }
    if (!(best.error < model.error)) return std::nullopt;
    FitModel polished = refined_soundly(best, 60);
    return is_sound(polished) ? polished : best;
  }

  /// Later terms may have made an earlier one needless.
  [[nodiscard]] FitModel pruned(FitModel model) const {
    for (std::ptrdiff_t i = 0; i < std::ssize(model.terms); ++i) {
      std::vector<FitTerm> terms = model.terms;
      terms.erase(terms.begin() + i);
      FitModel trial = refined(with_best_weights(std::move(terms)), 15);
      if (!is_sound(trial) || !(trial.error <= good_enough_ || trial.cost() < model.cost()))
        continue;
      model = std::move(trial);
      --i;
    }
    return model;
  }

  /// The data may not tell a metal's Drude term from a resonance below them, but only the first
  /// goes on conducting at lower frequencies.
  [[nodiscard]] FitModel with_free_carriers(FitModel model) const {
    if (model.terms.empty() || target_[0] > -weights_[0]) return model;  // epsilon > 0
    std::vector<FitTerm> terms = model.terms;
    FitTerm& lowest = *std::ranges::min_element(terms, {}, &FitTerm::resonance);
    if (lowest.resonance == 0 || lowest.resonance > frequencies_[0]) return model;
    lowest.resonance = 0;
    FitModel trial = refined(with_best_weights(std::move(terms)), 60);
    return is_sound(trial) && trial.cost() < model.cost() + 1 ? trial : model;
  }

  double unit_;
  double highest_resonance_;
  std::vector<double> frequencies_;
  std::vector<double> smooth_frequencies_;  ///< those with a group index
  FitColumn weights_;
  FitColumn target_;  ///< epsilon - 1
  bool is_lossless_;
  double good_enough_;
};

}  // namespace

Dispersion fit_dispersion(const std::vector<IndexSample>& samples, int most_poles,
                          double highest_resonance) {
  return DispersionFitter(samples, highest_resonance).fit(most_poles);
}

}  // namespace escrk::solvers::maxwell
