#include "host/study/workload.hpp"

#include <fmt/core.h>
#include <fmt/ranges.h>

#include <complex>
#include <numbers>

#include "host/study/paper.hpp"
#include "kernels/cpu/device.hpp"

namespace escrk::host {
namespace {

constexpr int kBarMode = 7;

/// The smallest divisor of `cells` that holds a well-resolved wave.
Index period_of(Index cells, std::size_t dimensions = 1) {
  constexpr Index kShortest[] = {128, 24, 12};
  for (Index period = kShortest[dimensions - 1]; period * period <= cells || period <= 4096;
       ++period) {
    if (cells % period == 0) return period;
  }
  return cells;
}

/// An oblique wave with one period along each axis, on cells of 1.
void add_wave_in_space(const Workload& workload, const io::CaseFile& file) {
  std::vector<std::string> ranges;
  std::vector<std::string> turns;
  for (const Index side : workload.sides) {
    ranges.push_back(fmt::format("[0, {}]", side));
    turns.push_back(fmt::format("({0} - {1}*floor(({0} + 0.25)/{1}))/{1}", "xyz"[turns.size()],
                                period_of(side, workload.sides.size())));
  }
  file.override_with(fmt::format("grid.domain=[{}]", fmt::join(ranges, ", ")));
  set_sides(file, workload.sides);
  const std::string phase = fmt::format("(2*pi*({}))", fmt::join(turns, " + "));
  const std::string polarisation = workload.sides.size() == 3 ? "both" : workload.polarisation;
  if (polarisation != "Hz") file.find("initial.Ez").set("sin" + phase);
  if (polarisation != "Ez") file.find("initial.Hz").set("cos" + phase);
}

/// The largest difference of a field from its first period, repeated.
double difference_from_period(const std::vector<double>& found, std::vector<Index> sides,
                              const std::vector<double>& expected, std::vector<Index> periods) {
  sides.insert(sides.begin(), 3 - sides.size(), 1);
  periods.insert(periods.begin(), 3 - periods.size(), 1);
  double worst = 0;
  auto value = found.begin();
  for (Index row = 0; row < sides[0] * sides[1]; ++row) {
    const Index image = row / sides[1] % periods[0] * periods[1] + row % periods[1];
    for (Index repeat = 0; repeat < sides[2] / periods[2]; ++repeat) {
      for (Index k = 0; k < periods[2]; ++k)
        worst = std::max(worst, std::abs(*value++ - expected[image * periods[2] + k]));
    }
  }
  return worst;
}

/// The amplitude of the bar's mode after `steps`, from its frequency and the method's polynomial.
double mode_amplitude(const Experiment& timed) {
  const double dx = timed.problem().layout().axes[0].spacing;
  const double k = 2 * std::numbers::pi * kBarMode / 40;
  double squared = 0;
  for (int length = 1; length * dx < 5 * (1 - 1e-12); ++length) {
    const double r = length * dx;
    squared += 8 * std::numbers::inv_sqrtpi * std::exp(-r * r) * dx * (1 - std::cos(k * r));
  }
  const double phase = std::sqrt(squared) * timed.plan().dt;
  const auto steps = static_cast<double>(timed.step());
  const Method& method = timed.problem().context().method;
  if (method.is_verlet()) return std::cos(steps * 2 * std::asin(phase / 2));
  std::complex<double> factor = 0;
  for (auto a = method.analysis.polynomial.rbegin(); a != method.analysis.polynomial.rend(); ++a) {
    factor = factor * std::complex(0.0, phase) + *a;
  }
  return std::pow(factor, steps).real();
}

}  // namespace

io::CaseFile Workload::case_file() const {
  const bool is_bar = problem == "peridynamics";
  const io::CaseFile file = is_bar ? paper::case_of("PD") : io::CaseFile("", "bench");
  const auto set = [&](const char* key, const io::Entry::Literal& value) {
    file.find(key).set(value);
  };
  set("problem", problem);
  set("method", method);
  set("precision", precision);
  set("grid.cells", cells);
  set("output.snapshots", Index{0});
  set("time.steps", kWorkloadSteps);
  set("time.end", (problem == "maxwell" ? 0.2 : 0.05) * kWorkloadSteps);  // stable for every method
  if (is_bar) {
    set("solver.operator", operation);
    set("solver.quadrature", std::string("point"));  // whose frequencies are a plain sum
    set("initial.u", fmt::format("cos(2*pi*{}*x/40)", kBarMode));
    return file;
  }
  if (problem == "maxwell") {
    set("units", "natural");
    set("grid.order", Index{order});
    set("solver.path", path);
    set("medium.chi3", 1e-4);
  }
  if (!sides.empty()) {
    set("time.end", 0.1 * kWorkloadSteps);
    add_wave_in_space(*this, file);
    return file;
  }
  // With dx = 1 the reduction to one period is exact.
  const std::string wave =
      fmt::format("sin(2*pi*(x - {0}*floor((x + 0.5)/{0}))/{0})", period_of(cells));
  set("grid.domain", std::vector{0.0, static_cast<double>(cells)});
  problem == "maxwell" ? set("initial.E", wave) : set("initial.u", "1e-3*" + wave);
  return file;
}

double Workload::deviation(const Experiment& timed) const {
  if (problem == "peridynamics") {
    const double amplitude = mode_amplitude(timed);
    const std::vector<double> u = timed.field(0);
    double worst = 0;
    for (Index i = 0; i < cells; ++i) {
      const double x = timed.problem().layout().axes[0].at(i);
      worst = std::max(
          worst, std::abs(u[i] - amplitude * std::cos(2 * std::numbers::pi * kBarMode * x / 40)));
    }
    return worst;
  }
  Workload plain = *this;
  for (Index& side : plain.sides) side = period_of(side, sides.size());
  plain.cells = sides.empty() ? period_of(cells) : cells_in(plain.sides);
  plain.path = "staged";
  plain.precision = "double";
  const auto cpu = kernels::cpu::open_device(1);
  Experiment reference(plain.case_file(), *cpu);
  reference.advance(timed.step());

  double worst = 0;
  double amplitude = 0;
  for (int field = 0; field < std::ssize(timed.problem().layout().fields); ++field) {
    const std::vector<double> expected = reference.field(field);
    worst =
        std::max(worst, difference_from_period(timed.field(field), timed.problem().traits().sides,
                                               expected, reference.problem().traits().sides));
    for (const double value : expected) amplitude = std::max(amplitude, std::abs(value));
  }
  return worst / amplitude;
}

Timing Timing::of(Index steps, std::vector<double> seconds) {
  std::sort(seconds.begin(), seconds.end());
  const double median = (seconds[(seconds.size() - 1) / 2] + seconds[seconds.size() / 2]) / 2;
  return {steps, median, seconds.front(), seconds.back()};
}

Index warm_up(Experiment& experiment, double seconds, int samples) {
  const Index fewest = experiment.problem().traits().fewest_steps;
  const Index most = std::max(kWorkloadSteps / (samples + 2) / fewest, Index{1}) * fewest;
  Index steps = fewest;
  double taken = experiment.advance(steps);
  while (taken < seconds / 8 && 8 * steps <= most) taken = experiment.advance(steps *= 4);
  const double wanted =
      std::min(seconds / taken * static_cast<double>(steps), static_cast<double>(most));
  return std::min(divide_up(static_cast<Index>(std::ceil(wanted)), fewest) * fewest, most);
}

Ceiling::Ceiling(const Experiment& experiment, const kernels::Ceilings& hardware) {
  const solvers::Cost cost = experiment.simulation().cost();
  const double multiply_add = 1 / hardware.multiply_adds_per_second;
  const double divide = 1 / hardware.divides_per_second;
  double seconds = cost.multiply_adds * multiply_add;
  if (experiment.problem().context().device.is_gpu()) {
    seconds += cost.divides * divide;  // a GPU divides on its multiply-add units
  } else {
    // A CPU's divider works beside them, and they can take a division over for eight operations.
    // The best split keeps both busy.
    const double by_iteration = 8 * multiply_add;
    const double on_divider =
        std::min(cost.divides, (seconds + cost.divides * by_iteration) / (divide + by_iteration));
    seconds += (cost.divides - on_divider) * by_iteration;
  }
  constexpr double kBeyondCaches = 128e6;
  arithmetic = 1 / seconds;
  memory = experiment.problem().memory() > kBeyondCaches ? hardware.bytes_per_second / cost.bytes
                                                         : HUGE_VAL;
}

}  // namespace escrk::host
