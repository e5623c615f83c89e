// The commands. Each returns the exit status, or throws: std::invalid_argument for bad input.
#pragma once

#include <optional>

#include <escrk/methods.hpp>

#include "host/machine.hpp"
#include "host/report.hpp"
#include "host/run/run.hpp"

namespace escrk::host {

struct RunOptions : RunRequest {
  bool dry_run = false;
  bool quiet = false;
  bool json = false;
  double max_seconds = 0;
};

int run(const RunOptions& options, solvers::Communicator& ranks);
int resume(const RunOptions& options, solvers::Communicator& ranks);

struct ConvergeOptions {
  CaseOptions input;
  MachineOptions machine;
  ReportOptions report;
  std::vector<std::string> methods;
  int levels = 4;
  bool refine_grid = false;
  double target = 1e-6;
};

int converge(const ConvergeOptions& options);

struct ReproduceOptions {
  std::vector<std::string> tables;
  MachineOptions machine{"cpu"};
  ReportOptions report;
};

int reproduce(const ReproduceOptions& options);

struct BenchOptions {
  std::vector<std::string> problems;
  std::vector<std::string> cells;
  std::vector<int> dimensions;
  std::vector<std::string> polarisations;
  std::vector<std::string> methods;
  std::vector<int> orders;
  std::vector<std::string> operators;
  std::vector<std::string> paths{"fused"};
  std::vector<std::string> precisions;
  std::vector<std::string> backends;
  std::vector<int> threads;
  int device = -1;
  int repeats = 5;
  double seconds = 0.1;

  bool work_precision = false;
  std::string case_path;
  std::string error = "energy";
  double target = 1e-9;
  ReportOptions report;
};

int bench_throughput(const BenchOptions& options);
int bench_work_precision(const BenchOptions& options);

/// With no name, lists them all.
int describe_methods(const std::string& name, bool json);
Json describe_method(const Method& method);
/// Names the method in its error.
Method method_named(const std::string& name);

struct PlotOptions {
  std::vector<std::string> inputs;
  std::string output;
  std::string kind;
  bool force = false;
  std::vector<std::string> materials;  ///< each as JSON
  std::vector<std::string> overrides;  ///< of a case
  std::string field;
  std::optional<double> time;
  std::optional<double> frequency;
  std::vector<double> at;
};

int plot(const PlotOptions& options);

struct MaterialsOptions {
  std::string name;  ///< or a file; with neither, all that are built in
  std::vector<double> range;
  bool json = false;
  PlotOptions picture;
};

int describe_materials(const MaterialsOptions& options);
/// What their picture is drawn from: each material, with its n and k.
Json material_curves(const MaterialsOptions& options);
int info(bool json);

}  // namespace escrk::host
