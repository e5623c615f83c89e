#include <unistd.h>

#include <algorithm>
#include <iterator>
#include <map>

#include "host/commands/bench.hpp"
#include "host/study/workload.hpp"
#include "io/errors.hpp"
#include "kernels/stopwatch.hpp"

namespace escrk::host {
namespace {

using Names = std::vector<std::string>;
using Lines = std::vector<Names>;

/// Replaces each workload by one copy per value.
template <class T>
void sweep(std::vector<Workload>& workloads, T Workload::* member, const std::vector<T>& values) {
  std::vector<Workload> product;
  for (Workload workload : workloads) {
    for (const T& value : values) {
      workload.*member = value;
      product.push_back(workload);
    }
  }
  workloads = product;
}

using Sides = std::vector<Index>;

Names usual_sizes(const std::string& problem, int dimensions, bool has_gpu) {
  Names sizes{"2^10", "2^12", "2^14", "2^16", "2^18", "2^20", "2^22", "2^24"};
  if (problem == "peridynamics") sizes = {"2^8", "2^10", "2^12", "2^13"};
  if (dimensions == 2) sizes = {"64x64", "256x256", "1024x1024", "2048x2048", "4096x4096"};
  if (dimensions == 3) sizes = {"16x16x16", "32x32x32", "64x64x64", "128x128x128", "256x256x256"};
  if (!has_gpu) sizes.pop_back();
  return sizes;
}

/// By their dimensions, the smallest first.
std::map<std::size_t, std::vector<Sides>> grids_of(const BenchOptions& options,
                                                   const std::string& problem, bool has_gpu) {
  std::map<std::size_t, std::vector<Sides>> grids;
  for (const int dimensions : or_default(options.dimensions, {1})) {
    for (const std::string& text :
         or_default(options.cells, usual_sizes(problem, dimensions, has_gpu))) {
      const Sides sides = parse_sides(text);
      grids[sides.size()].push_back(sides);
    }
  }
  for (auto& [dimensions, list] : grids) std::ranges::sort(list, {}, cells_in);
  return grids;
}

std::vector<Workload> workloads_of(const BenchOptions& options, const std::string& problem,
                                   const std::vector<Sides>& grids) {
  if (problem == "oscillator")
    throw io::InputError("--problem oscillator: has no grid; it goes with --work-precision");
  const std::size_t dimensions = grids[0].size();
  if (dimensions > 1 && problem != "maxwell")
    throw io::InputError("--problem " + problem + ": has only one dimension");
  const bool is_bar = problem == "peridynamics";
  std::vector<Workload> kinds{{problem}};
  sweep(kinds, &Workload::method, or_default(options.methods, {is_bar ? "RK(7,4,11)" : "RK547"}));
  sweep(kinds, &Workload::precision, or_default(options.precisions, {"double"}));
  if (is_bar)
    sweep(kinds, &Workload::operation, or_default(options.operators, {"dense", "banded", "auto"}));
  if (problem == "maxwell") {
    sweep(kinds, &Workload::order, or_default(options.orders, {4}));
    sweep(kinds, &Workload::path, options.paths);
  }
  if (dimensions == 2)
    sweep(kinds, &Workload::polarisation, or_default(options.polarisations, {"Ez"}));

  std::vector<Workload> all;
  for (Workload workload : kinds) {
    for (const Sides& sides : grids) {
      workload.cells = cells_in(sides);
      if (dimensions > 1) workload.sides = sides;
      all.push_back(workload);
    }
  }
  return all;
}

std::vector<Workload> all_workloads(const BenchOptions& options, bool has_gpu) {
  const auto of_maxwell = grids_of(options, "maxwell", has_gpu);
  if (!options.polarisations.empty() && !of_maxwell.contains(2))
    throw io::InputError("--polarisation: needs two dimensions, as in --cells 512x512");
  const bool is_one_dimensional = of_maxwell.rbegin()->first == 1;
  std::vector<Workload> all;
  for (const std::string& problem :
       or_default(options.problems,
                  is_one_dimensional ? Names{"maxwell", "peridynamics"} : Names{"maxwell"})) {
    for (const auto& [dimensions, grids] : grids_of(options, problem, has_gpu))
      std::ranges::copy(workloads_of(options, problem, grids), std::back_inserter(all));
  }
  return all;
}

class Throughput {
 public:
  explicit Throughput(const BenchOptions& options) : options_(options) {}

  void measure(const Workload& workload, kernels::Device& device) {
    const Stopwatch setting_up;
    Experiment run(workload.case_file(), device);
    const double setup = setting_up.seconds();
    const Index steps = warm_up(run, options_.seconds, options_.repeats);
    std::vector<double> samples(options_.repeats);
    for (double& sample : samples) sample = run.advance(steps);
    const Timing timing = Timing::of(steps, samples);

    const Stopwatch transferring;
    for (int field = 0; field < std::ssize(run.problem().layout().fields); ++field)
      static_cast<void>(run.field(field));
    const double transfer = transferring.seconds();
    const double deviation = workload.deviation(run);

    const double work = static_cast<double>(workload.cells) * static_cast<double>(steps);
    const Ceiling ceiling(run, ceilings_of(device, workload.precision));
    const solvers::Cost cost = run.simulation().cost();
    const bool has_ceiling = std::isfinite(ceiling.lower());
    const std::string variant = run.problem().traits().variant;
    rows_.push_back(
        {{"problem", workload.problem},
         {"variant",
          workload.problem == "peridynamics" && workload.operation == "auto" ? "auto" : variant},
         {"chosen", variant},
         {"method", run.problem().context().method.name},
         {"precision", workload.precision},
         {"backend", device.name()},
         {"threads", device.is_gpu() ? 0 : device.threads()},
         {"cells", workload.cells},
         {"sides", run.problem().traits().sides},
         {"steps", steps},
         {"repeats", options_.repeats},
         {"seconds_median", timing.median},
         {"seconds_min", timing.fastest},
         {"seconds_max", timing.slowest},
         {"spread", (timing.slowest - timing.fastest) / timing.median},
         {"seconds_setup", setup},
         {"seconds_transfer", transfer},
         {"cell_steps_per_second", work / timing.median},
         {"ceiling", has_ceiling ? Json(ceiling.lower()) : Json()},
         {"ceiling_share", has_ceiling ? Json(work / timing.median / ceiling.lower()) : Json()},
         {"bound",
          !has_ceiling ? "" : (ceiling.memory < ceiling.arithmetic ? "memory" : "arithmetic")},
         {"operations_per_cell_step", cost.multiply_adds + cost.divides},
         {"bytes_per_cell_step", cost.bytes},
         {"deviation", deviation},
         {"verified", deviation <= workload.tolerance()}});
    rows_.back().update(as_json(ceilings_of(device, workload.precision)));
    if (!options_.report.json && !options_.report.csv && isatty(STDERR_FILENO))
      std::fputc('.', stderr);
  }

  /// Compares the last result, a GPU's, with the best of the `cpus` before it.
  void add_speed_up(std::size_t cpus) {
    double best = 0;
    for (auto row = rows_.end() - 1 - static_cast<std::ptrdiff_t>(cpus); row != rows_.end() - 1;
         ++row) {
      best = std::max<double>(best, (*row)["cell_steps_per_second"]);
      (*row)["gpu_speed_up"] = nullptr;
    }
    Json& gpu = rows_.back();
    gpu["gpu_speed_up"] = gpu["cell_steps_per_second"].get<double>() / best;
    const std::string series = series_of(gpu);
    if (gpu["gpu_speed_up"] <= 1) crossovers_[series] = nullptr;
    if (gpu["gpu_speed_up"] > 1 && crossovers_[series].is_null())
      crossovers_[series] = gpu["cells"];
  }

  int report(const Rig& rig) const {
    Json study = rig.facts;
    if (!crossovers_.empty()) study["gpu_overtakes_at_cells"] = crossovers_;
    study["rows"] = rows_;
    std::string text = rig.heading + to_table(ceiling_lines_) + "\n\n" + to_table(result_lines());
    for (const auto& [series, cells] : crossovers_.items()) {
      text += fmt::format("\n{}: the GPU {}", series,
                          cells.is_null() ? "does not overtake the CPU at these sizes"
                                          : "is ahead from " + cells.dump() + " cells on");
    }
    const Console console(true, false);
    if (isatty(STDERR_FILENO)) std::fputs("\r\033[K", stderr);
    options_.report.write(study, text, console);
    const bool right = std::all_of(rows_.begin(), rows_.end(),
                                   [](const Json& row) { return row["verified"] == true; });
    if (!right)
      console.alert("error: a timed result differs from its reference, so its figures are void");
    return right ? 0 : 1;
  }

 private:
  static Json as_json(const kernels::Ceilings& ceilings) {
    return {{"peak_bytes_per_second", ceilings.bytes_per_second},
            {"peak_multiply_adds_per_second", ceilings.multiply_adds_per_second},
            {"peak_divides_per_second", ceilings.divides_per_second}};
  }

  static std::string series_of(const Json& row) {
    return fmt::format("{} {} {} {}", row["problem"].get<std::string>(),
                       row["variant"].get<std::string>(), row["method"].get<std::string>(),
                       row["precision"].get<std::string>());
  }

  const kernels::Ceilings& ceilings_of(kernels::Device& device, const std::string& precision) {
    const auto [place, is_new] = ceilings_.try_emplace({&device, precision});
    kernels::Ceilings& found = place->second;
    if (!is_new) return found;
    found = device.measure_ceilings(precision == "single" ? Precision::single : Precision::double_);
    ceiling_lines_.push_back({device.is_gpu() ? "cuda" : fmt::format("cpu x{}", device.threads()),
                              precision, format_bytes(found.bytes_per_second) + "/s",
                              fmt::format("{:.3g}", found.multiply_adds_per_second),
                              fmt::format("{:.3g}", found.divides_per_second)});
    return found;
  }

  [[nodiscard]] Lines result_lines() const {
    Lines lines{{"problem", "variant", "method", "precision", "on", "cells", "cell-steps/s",
                 "spread", "of ceiling", "set-up", "transfer", "check"}};
    if (!crossovers_.empty()) lines[0].emplace_back("GPU speed-up");
    for (const Json& row : rows_) {
      const auto number = [&](const char* key) { return row[key].get<double>(); };
      const std::string variant = row["variant"] == "auto"
                                      ? "auto: " + row["chosen"].get<std::string>()
                                      : row["variant"].get<std::string>();
      lines.push_back(
          {row["problem"], variant, row["method"], row["precision"],
           row["backend"] == "cuda" ? "cuda" : "cpu x" + row["threads"].dump(),
           describe_sides(row["sides"].get<Sides>()),
           fmt::format("{:.3e}", number("cell_steps_per_second")),
           fmt::format("{:.0f}%", 100 * number("spread")),
           row["ceiling"].is_null() ? "-"
                                    : fmt::format("{:.0f}% ({})", 100 * number("ceiling_share"),
                                                  row["bound"].get<std::string>()),
           format_seconds(number("seconds_setup")), format_seconds(number("seconds_transfer")),
           row["verified"] == true ? "ok" : "WRONG"});
      if (row.contains("gpu_speed_up") && !row["gpu_speed_up"].is_null())
        lines.back().push_back(fmt::format("{:.2f}", number("gpu_speed_up")));
    }
    return lines;
  }

  const BenchOptions& options_;
  std::map<std::pair<kernels::Device*, std::string>, kernels::Ceilings> ceilings_;
  Lines ceiling_lines_{{"ceilings of", "precision", "memory", "multiply-adds/s", "divides/s"}};
  Json rows_ = Json::array();
  Json crossovers_ = Json::object();
};

}  // namespace

int bench_throughput(const BenchOptions& options) {
  options.report.check();
  const int cores = default_threads({});
  const Rig rig(options, cores > 1 ? std::vector{1, cores} : std::vector{1}, "throughput");
  const bool has_gpu = rig.devices.back()->is_gpu();

  const std::vector<Workload> workloads = all_workloads(options, has_gpu);
  solvers::Communicator alone;
  for (const Workload& workload : workloads) {
    for (const auto& device : rig.devices)
      Case(workload.case_file(), *device, alone).require_memory();
  }
  Throughput study(options);
  for (const Workload& workload : workloads) {
    for (const auto& device : rig.devices) study.measure(workload, *device);
    if (has_gpu && rig.devices.size() > 1) study.add_speed_up(rig.devices.size() - 1);
  }
  return study.report(rig);
}

}  // namespace escrk::host
