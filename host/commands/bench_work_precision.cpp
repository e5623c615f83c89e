// The time that each stencil and method needs to reach an error, as in the paper's run-time tables.
#include <algorithm>

#include "host/commands/bench.hpp"
#include "host/study/cheapest_run.hpp"
#include "host/study/paper.hpp"
#include "host/study/workload.hpp"
#include "io/errors.hpp"

namespace escrk::host {
namespace {

using Names = std::vector<std::string>;

io::CaseFile case_to_refine(const BenchOptions& options) {
  if (options.problems.size() > 1 || options.precisions.size() > 1 ||
      options.operators.size() > 1 || options.cells.size() > 1 || options.paths.size() > 1) {
    throw io::InputError(
        "--work-precision sweeps orders, methods, back ends and threads; give one value of each "
        "other option");
  }
  if (!options.dimensions.empty() || !options.polarisations.empty())
    throw io::InputError(
        "--work-precision takes the dimensions and the polarisation from its --case");
  const std::map<std::string, std::string> tables{
      {"maxwell", "Kerr"}, {"peridynamics", "PD"}, {"oscillator", "test1p4"},
      {"nls", "NLSE"},     {"kdv", "KdV"},         {"burgers", "Burgers"}};
  const io::CaseFile file =
      options.case_path.empty()
          ? paper::case_of(tables.at(or_default(options.problems, {"maxwell"})[0]))
          : io::CaseFile::load(options.case_path);
  if (!options.precisions.empty()) file.find("precision").set(options.precisions[0]);
  if (!options.operators.empty()) file.find("solver.operator").set(options.operators[0]);
  if (!options.cells.empty()) set_sides(file, parse_sides(options.cells[0]));
  if (options.paths[0] != "fused") file.find("solver.path").set(options.paths[0]);
  return file;
}

/// A stencil and a method. The order is 0 for a problem that has no choice of stencil.
struct Contender {
  int order;
  std::string method;  ///< empty for the default

  /// A copy, since a Case writes its defaults into its file.
  [[nodiscard]] io::CaseFile applied_to(const io::CaseFile& file) const {
    io::CaseFile copy(file.to_toml(), file.path());
    if (order > 0) copy.find("grid.order").set(Index{order});
    copy.find("method").erase();
    if (!method.empty()) copy.find("method").set(method);
    return copy;
  }
};

/// Methods that are asked for run at the case's own order, unless orders are asked for too.
std::vector<Contender> contenders_for(const BenchOptions& options, const Case& problem) {
  const io::Entry own = problem.file().find("grid.order");
  std::vector<int> orders{own ? static_cast<int>(own.number()) : 0};
  if (own && options.methods.empty() && problem.traits().dimensions() == 1)
    orders = orders[0] == 2 ? std::vector{2, 6, 8} : std::vector{4, 6, 8};
  if (own) orders = or_default(options.orders, orders);

  const Names of_the_paper = problem.traits().nonlinear
                                 ? Names{"RK4", "RK547"}
                                 : Names{"RK(4,4,5)", "RK(5,4,7)", "RK(6,4,9)", "RK(7,4,11)"};
  std::vector<Contender> all;
  for (const int order : orders) {
    for (const std::string& method :
         or_default(options.methods, order > 4 ? Names{"", "DOP853"} : of_the_paper))
      all.push_back({order, method});
  }
  return all;
}

class WorkPrecision {
 public:
  explicit WorkPrecision(const BenchOptions& options) : options_(options) {}

  void add(Contender contender, const io::CaseFile& plain, kernels::Device& device,
           const Yardstick& yardstick) {
    const io::CaseFile file = contender.applied_to(plain);
    if (contender.method.empty()) {
      solvers::Communicator alone;
      contender.method = Case(file, device, alone).context().method.name;
    }
    const std::vector<WorkPoint> points =
        find_cheapest_run(file, device, yardstick, options_.target);
    const auto reached = std::ranges::find_if(
        points, [&](const WorkPoint& point) { return point.error <= options_.target; });
    const WorkPoint& shown = reached == points.end() ? points.back() : *reached;
    for (const WorkPoint& point : points) {
      const Timing timing = timing_of(point, file, device);
      const bool is_first_to_reach = &point == &shown && reached != points.end();
      rows_.push_back({{"method", contender.method},
                       {"backend", device.name()},
                       {"threads", device.is_gpu() ? 0 : device.threads()},
                       {"cells", point.cells},
                       {"steps", point.steps},
                       {"error", point.error},
                       {"seconds_median", timing.median},
                       {"seconds_min", timing.fastest},
                       {"seconds_max", timing.slowest},
                       {"first_to_reach_target", is_first_to_reach}});
      if (point.sides.size() > 1) rows_.back()["sides"] = point.sides;
      if (contender.order > 0)
        rows_.back().update({{"order", contender.order}, {"courant", point.courant}});
      if (&point != &shown) continue;
      if (is_first_to_reach && baseline_ == 0) baseline_ = timing.median;
      lines_.push_back({contender.method,
                        device.is_gpu() ? "cuda" : fmt::format("cpu x{}", device.threads()),
                        describe_sides(point.sides), std::to_string(point.steps),
                        fmt::format("{:.2e}", point.error), fmt::format("{:.3g}", timing.median),
                        is_first_to_reach ? fmt::format("{:.1f}", baseline_ / timing.median)
                                          : "target not reached"});
      if (contender.order > 0)
        lines_.back().insert(lines_.back().end(), {std::to_string(contender.order),
                                                   fmt::format("{:.3g}", point.courant)});
    }
  }

  void report(const Rig& rig, const std::string& problem) const {
    std::vector<Names> lines{
        {"method", "on", "cells", "steps", options_.error + " error", "seconds", "speed-up"}};
    if (rows_[0].contains("order")) lines[0].insert(lines[0].end(), {"order", "Courant"});
    lines.insert(lines.end(), lines_.begin(), lines_.end());
    Json study = rig.facts;
    study.update(Json{{"problem", problem},
                      {"error_of", options_.error},
                      {"target", options_.target},
                      {"rows", rows_}});
    options_.report.write(
        study,
        fmt::format("{}Time to a relative {} error of {:g} on {}\n{}", rig.heading, options_.error,
                    options_.target, problem, to_table(lines)),
        Console(true, false));
  }

 private:
  [[nodiscard]] Timing timing_of(const WorkPoint& point, const io::CaseFile& file,
                                 kernels::Device& device) const {
    std::vector<double> samples{point.seconds};
    while (std::ssize(samples) < options_.repeats &&
           samples[0] * static_cast<double>(samples.size()) < 3 * options_.seconds) {
      samples.push_back(
          Experiment(refined(file, std::ranges::max(point.sides), point.steps), device).finish());
    }
    return Timing::of(point.steps, samples);
  }

  const BenchOptions& options_;
  double baseline_ = 0;  ///< the seconds of the first to reach the target
  Json rows_ = Json::array();
  std::vector<Names> lines_;
};

}  // namespace

int bench_work_precision(const BenchOptions& options) {
  options.report.check();
  const io::CaseFile file = case_to_refine(options);
  for (const std::string& name : options.methods) method_named(name);
  const Rig rig(options, {default_threads({})}, "work-precision");
  solvers::Communicator alone;
  const Case problem(io::CaseFile(file.to_toml(), file.path()), *rig.devices[0], alone);
  if (problem.name() != "maxwell" && !options.orders.empty() && options.orders != std::vector{4})
    throw io::InputError("--order: " + problem.name() + " has no choice of stencil");

  for (const Contender& contender : contenders_for(options, problem))  // before the long search
    static_cast<void>(Case(contender.applied_to(file), *rig.devices[0], alone));

  const Yardstick yardstick =
      options.error == "energy" ? Yardstick::of_energy(file, *rig.devices[0])
                                : Yardstick::of_solution(file, *rig.devices.back(), options.target);
  if (yardstick.uncertainty() > options.target / 5) {
    Console(true, false)
        .warn(fmt::format("the best reference that was found is good to only about {:.1e}, so "
                          "errors near that are uncertain, and none is reported below it",
                          yardstick.uncertainty()));
  }
  WorkPrecision study(options);
  for (const auto& device : rig.devices) {
    for (const Contender& contender : contenders_for(options, problem))
      study.add(contender, file, *device, yardstick);
  }
  study.report(rig, problem.name());
  return 0;
}

}  // namespace escrk::host
