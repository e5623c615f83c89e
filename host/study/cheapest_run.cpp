#include "host/study/cheapest_run.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/run/driver.hpp"
#include "io/errors.hpp"

namespace escrk::host {
namespace {

constexpr int kMostStalls = 3;  // doublings that fail to halve the error

/// The runs of a case by their resolution: that of a Maxwell grid, or else the steps.
class Refinements {
 public:
  Refinements(const io::CaseFile& file, kernels::Device& device)
      : file_(file.to_toml(), file.path()), device_(device) {
    solvers::Communicator alone;
    const Case problem(io::CaseFile(file.to_toml(), file.path()), device, alone);
    cells_ = resolution_of(problem.traits());
    dimensions_ = problem.traits().dimensions();
    refines_grid_ = problem.traits().crossing_time > 0;
  }

  [[nodiscard]] bool refines_grid() const { return refines_grid_; }
  [[nodiscard]] int dimensions() const { return dimensions_; }
  /// The seconds after which a run is not refined again, since the next would take forty.
  [[nodiscard]] double longest_run() const { return std::ldexp(40.0, -1 - dimensions_); }
  /// The case's own grid, or the default steps.
  [[nodiscard]] Index first() const { return refines_grid_ ? cells_ : default_plan(cells_).steps; }

  /// A grid takes `pace` times its default steps, but keeps the default's margin from the limit.
  [[nodiscard]] io::CaseFile at(Index resolution, double pace = 1) const {
    if (!refines_grid_) return refined(file_, cells_, resolution);
    if (pace == 1) return refined(file_, resolution, 0);
    const StepPlan plan = default_plan(resolution);
    const double steps =
        solvers::steps_to_reach(plan.end, std::min(plan.dt / pace, plan.limit.automatic));
    return refined(file_, resolution, static_cast<Index>(steps));
  }

  /// The least pace that at() can keep.
  [[nodiscard]] double least_pace(Index cells) const {
    const StepPlan plan = default_plan(cells);
    return plan.dt / plan.limit.automatic;
  }

 private:
  [[nodiscard]] StepPlan default_plan(Index cells) const {
    solvers::Communicator alone;
    return Case(refined(file_, cells, 0), device_, alone).plan_steps();
  }

  io::CaseFile file_;
  kernels::Device& device_;
  Index cells_ = 0;
  int dimensions_ = 1;
  bool refines_grid_ = false;
};

class CheapestRunSearch {
 public:
  CheapestRunSearch(const io::CaseFile& file, kernels::Device& device, const Yardstick& yardstick,
                    double target)
      : runs_(file, device),
        device_(device),
        yardstick_(yardstick),
        target_(target),
        is_grid_free_(runs_.refines_grid() && yardstick.sees_grid()),
        fewest_cells_(runs_.dimensions() == 1 ? 32 : 8) {}

  std::vector<WorkPoint> run() {
    Curve best{1, {}, 0};
    if (refine(best) && is_grid_free_) {
      // Cells times steps has one minimum over the pace. Close in on it from coarse moves to fine.
      for (const double move : {2.0, std::sqrt(2.0), std::pow(2, 0.25)}) {
        const double before = best.pace;
        while (improve(best, best.pace * move)) continue;
        if (best.pace != before) continue;
        while (improve(best, best.pace / move)) continue;
      }
    }
    std::erase_if(best.points, [](const WorkPoint& point) { return std::isinf(point.error); });
    std::ranges::sort(best.points, {},
                      [](const WorkPoint& point) { return std::pair(point.cells, point.steps); });
    return best.points;
  }

 private:
  /// The runs at one pace.
  struct Curve {
    double pace;
    std::vector<WorkPoint> points;
    Index reached;  ///< the lowest resolution that is known to reach the target
  };

  /// Adds a run to the curve, and returns whether it reaches the target.
  bool measure(Curve& curve, Index resolution) {
    try {
      const Trial trial(runs_.at(resolution, curve.pace), device_);
      const StepPlan& plan = trial.run().plan();
      const solvers::Traits& traits = trial.run().problem().traits();
      curve.points.push_back({traits.cells, traits.sides, plan.steps,
                              runs_.refines_grid() ? plan.dt / traits.crossing_time : 0,
                              yardstick_.error_of(trial), trial.seconds()});
    } catch (const Breakdown&) {
      if (curve.pace == 1 && curve.reached == 0)
        throw;  // the case fails, and not just a trial of ours
      curve.points.push_back({0, {0}, 0, 0, HUGE_VAL, 0});
    }
    const bool reaches = curve.points.back().error <= target_;
    if (reaches) curve.reached = resolution;
    return reaches;
  }

  /// Doubles the resolution until the target is met, if it can be, and then closes in.
  bool refine(Curve& curve) {
    Index low = 0;
    int stalls = 0;
    for (Index high = runs_.first(); !measure(curve, high); low = std::exchange(high, 2 * high)) {
      const std::vector<WorkPoint>& points = curve.points;
      if (points.size() > 1 && points.back().error > points.end()[-2].error / 2) ++stalls;
      if (points.back().seconds > runs_.longest_run() || stalls > kMostStalls) return false;
    }
    close_in(curve, low);
    return true;
  }

  /// `low` falls short of the target; it is 0 if no run is known to.
  void close_in(Curve& curve, Index low) {
    while (low == 0 && is_grid_free_ && curve.reached > fewest_cells_) {
      const Index coarser = std::max(curve.reached * 2 / 3, fewest_cells_);
      if (!measure(curve, coarser)) low = coarser;
    }
    while (low > 0 && curve.reached - low > std::max<Index>(curve.reached / 50, 1)) {
      const Index middle = (low + curve.reached) / 2;
      if (!measure(curve, middle)) low = middle;
    }
  }

  /// Another pace is better only if a run with a little less work than the best reaches the target.
  bool improve(Curve& best, double pace) {
    constexpr double kGain = 0.98;
    pace = std::max(pace, runs_.least_pace(best.reached));
    if (std::abs(std::log(pace / best.pace)) < 0.1) return false;
    const auto cells =
        static_cast<Index>(kGain * static_cast<double>(best.reached) *
                           std::pow(best.pace / pace, 1.0 / (runs_.dimensions() + 1)));
    Curve other{pace, {}, best.reached};
    if (cells < fewest_cells_ / 2 || !measure(other, cells) || work_of(other) >= work_of(best))
      return false;
    close_in(other, 0);
    best = std::move(other);
    return true;
  }

  static double work_of(const Curve& curve) {
    const auto point = std::ranges::find(curve.points, curve.reached, [](const WorkPoint& one) {
      return std::ranges::max(one.sides);
    });
    return static_cast<double>(point->cells) * static_cast<double>(point->steps);
  }

  Refinements runs_;
  kernels::Device& device_;
  const Yardstick& yardstick_;
  double target_;
  bool is_grid_free_;
  Index fewest_cells_;
};

}  // namespace

Yardstick Yardstick::of_energy(const io::CaseFile& file, kernels::Device& device) {
  const Refinements runs(file, device);
  const Experiment start(runs.at(runs.first()), device);
  if (!start.problem().traits().conservative || std::isnan(start.energy_error())) {
    throw io::InputError(file.path().string() +
                         ": has no conserved energy to measure; use --error solution");
  }
  return {};
}

Yardstick Yardstick::of_solution(const io::CaseFile& file, kernels::Device& device, double target) {
  Yardstick yardstick;
  const io::CaseFile best(file.to_toml(), file.path());
  best.find("method").set("DOP853");
  best.find("precision").set("double");
  if (best.find("problem").text() == "maxwell") {
    best.find("grid.order").set(Index{dimensions_of(best.root()) == 1 ? 8 : 4});
    best.find("grid.interfaces").erase();
  }
  const Refinements runs(best, device);
  if (runs.refines_grid() || !has_grid(file)) {
    yardstick.exact_case_ = std::make_unique<Experiment>(runs.at(runs.first()), device);
    yardstick.reference_ = exact_reference(yardstick.exact_case_->problem());
    if (yardstick.reference_) return yardstick;
    yardstick.exact_case_.reset();
  }

  // If each doubling divides the differences by `gain`, the last run is off by what is left of
  // their sum.
  constexpr double kMargin = 30;
  constexpr double kMostGain = 16;
  Index resolution = runs.first();
  yardstick.reference_ = Trial(runs.at(resolution), device).to_reference();
  double last = 0;
  for (int stalls = 0; stalls <= kMostStalls;) {
    const Trial finer(runs.at(resolution *= 2), device);
    const double difference = finer.errors(*yardstick.reference_).judged(finer.pulse_has_left());
    const double gain = difference > 0 ? std::clamp(last / difference, 2.0, kMostGain) : kMostGain;
    if (last > 0 && difference > last / 2) ++stalls;
    last = difference;
    yardstick.reference_ = finer.to_reference();
    yardstick.uncertainty_ = difference / (gain - 1);
    if (yardstick.uncertainty_ < target / kMargin || finer.seconds() > 2 * runs.longest_run())
      break;
  }
  return yardstick;
}

double Yardstick::error_of(const Trial& trial) const {
  if (!reference_) return std::abs(trial.run().energy_error());
  return std::max(trial.errors(*reference_).judged(trial.pulse_has_left()), uncertainty_);
}

std::vector<WorkPoint> find_cheapest_run(const io::CaseFile& file, kernels::Device& device,
                                         const Yardstick& yardstick, double target) {
  return CheapestRunSearch(file, device, yardstick, target).run();
}

}  // namespace escrk::host
