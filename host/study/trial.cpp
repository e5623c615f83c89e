#include "host/study/trial.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "io/limits.hpp"

namespace escrk::host {
namespace {

double peak_of(const std::vector<double>& values) {
  double peak = 0;
  for (const double value : values) peak = std::max(peak, std::abs(value));
  return peak;
}

/// A trace at a fractional step, by Lagrange's polynomial. Its order is above that of any method.
double between_steps(const std::vector<double>& trace, double step) {
  const auto nearest = std::clamp<Index>(std::llround(step), 0, std::ssize(trace) - 1);
  constexpr double kRounding = 8 * std::numeric_limits<double>::epsilon();
  if (std::abs(step - static_cast<double>(nearest)) <= kRounding * step) return trace[nearest];

  const Index points = std::min<Index>(12, std::ssize(trace));
  const Index first =
      std::clamp<Index>(static_cast<Index>(step) + 1 - points / 2, 0, std::ssize(trace) - points);
  // In the barycentric form, whose weights on even steps are the signed binomial coefficients.
  double weight = 1;
  double sum = 0;
  double weights = 0;
  for (Index k = 0; k < points; ++k) {
    const double term = weight / (step - static_cast<double>(first + k));
    sum += term * trace[first + k];
    weights += term;
    weight *= static_cast<double>(k + 1 - points) / static_cast<double>(k + 1);
  }
  return sum / weights;
}

}  // namespace

std::optional<Reference> exact_reference(const Case& problem) {
  const solvers::Problem::Exact exact = problem.exact();
  if (!exact) return std::nullopt;
  std::vector<solvers::Point> places;
  for (const io::Entry& probe : problem.file().root()["probe"].items(io::limits::kProbes)) {
    solvers::Point& place = places.emplace_back();
    for (int axis = 0;
         const io::Entry& item : probe["at"] ? probe["at"].items(3) : std::vector{probe["x"]})
      place[axis++] = item.number();
  }
  return Reference{exact, [=](std::size_t probe, int field, double t) {
                     return exact(field, places[probe], t);
                   }};
}

Trial::Trial(const io::CaseFile& file, kernels::Device& device)
    : run_(file, device),
      fields_(run_.problem().layout().solution_fields),
      traces_(run_.problem().layout().probes.size() * fields_) {
  solvers::Simulation& simulation = run_.simulation();
  const double initial_energy = simulation.invariants().front();
  if (!traces_.empty()) {
    peak_ = peak_of_fields();
    simulation.sample_probes();
  }
  seconds_ = run_.finish();

  const solvers::Traits& traits = run_.problem().traits();
  if (traits.crossing_time > 0 && !traits.conservative) {
    const double all = initial_energy + std::max(simulation.exchange().supplied, 0.0);
    pulse_has_left_ = simulation.invariants().front() < all / 2;
  }
  if (traces_.empty()) return;
  const std::vector<double> samples = simulation.take_probe_samples();
  const std::size_t fields = run_.problem().layout().fields.size();
  for (std::size_t i = 0; i * fields < samples.size(); ++i) {
    for (int field = 0; field < fields_; ++field)
      traces_[(i * fields_ + field) % traces_.size()].push_back(samples[i * fields + field]);
  }
  peak_ = std::max(peak_, peak_of_fields());
  for (const std::vector<double>& trace : traces_) peak_ = std::max(peak_, peak_of(trace));
}

double Trial::peak_of_fields() const {
  double peak = 0;
  for (int field = 0; field < fields_; ++field) peak = std::max(peak, peak_of(run_.field(field)));
  return peak;
}

/// Rounding errors add up like a random walk.
double Trial::rounding() const {
  const double epsilon = run_.problem().context().precision == Precision::single ? 6e-8 : 1.1e-16;
  return epsilon * (20 + 2 * std::sqrt(static_cast<double>(run_.plan().steps)));
}

Reference Trial::to_reference() const {
  return {as_reference(run_), [traces = traces_, fields = fields_, dt = run_.plan().dt](
                                  std::size_t probe, int field, double t) {
            return between_steps(traces[probe * fields + field], t / dt);
          }};
}

Errors Trial::errors(const Reference& reference) const {
  const Deviation deviation(run_, reference.fields);
  Errors errors{deviation.relative_l2, deviation.relative_max, std::nullopt};
  for (std::size_t probe = 0; probe * fields_ < traces_.size(); ++probe) {
    double squares = 0;
    double error = 0;
    double peak = 0;
    for (int field = 0; field < fields_; ++field) {
      const std::vector<double>& trace = traces_[probe * fields_ + field];
      for (Index step = 0; step < std::ssize(trace); ++step) {
        const double expected = reference.probes(probe, field, run_.plan().time(step));
        squares += expected * expected;
        error += std::pow(trace[step] - expected, 2);
        peak = std::max(peak, std::abs(expected));
      }
    }
    constexpr double kUnreached = 1e-4;  // below this a probe has only tails and echoes
    if (peak > kUnreached * peak_)
      errors.probes = std::max(errors.probes.value_or(0), std::sqrt(error / squares));
  }
  return errors;
}

}  // namespace escrk::host
