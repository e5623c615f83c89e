// The command line.
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <csignal>

#include "host/commands/commands.hpp"
#include "host/mpi/launch.hpp"
#include "host/version.hpp"
#include "io/errors.hpp"

namespace escrk::host {
namespace {

using Names = std::vector<std::string>;

struct Options {
  RunOptions run;
  std::string end;
  ConvergeOptions converge;
  ReproduceOptions reproduce;
  BenchOptions bench;
  PlotOptions plot;
  MaterialsOptions materials;
  std::string method;
  bool json = false;
};

void add_machine(CLI::App& command, MachineOptions& options) {
  command.add_option("--backend", options.backend, "Where to compute")
      ->check(CLI::IsMember(Names{"auto", "cpu", "cuda"}))
      ->capture_default_str();
  command
      .add_option("--threads", options.threads, "CPU threads (default: all of this rank's cores)")
      ->check(CLI::Range(1, kMostThreads));
  command.add_option("--device", options.device, "The GPU to use, counted from 0")
      ->check(CLI::Range(0, 1023));
}

void add_input(CLI::App& command, CaseOptions& options, const char* name, const char* help) {
  command.add_option(name, options.path, help)->required();
  command
      .add_option("--set", options.overrides, "Override a key, as section.key=value; repeatable")
      ->allow_extra_args(false);
}

void add_running(CLI::App& command, RunOptions& options) {
  add_machine(command, options.machine);
  command
      .add_option("--max-seconds", options.max_seconds,
                  "Stop, ready to resume, after this wall time")
      ->check(CLI::Range(1e-6, 1e9));
  command.add_flag("-q,--quiet", options.quiet, "Print only warnings and errors");
  command.add_flag("--json", options.json, "Print the summary as JSON");
}

void add_report(CLI::App& command, ReportOptions& options) {
  CLI::Option* json = command.add_flag("--json", options.json, "Print JSON");
  command.add_flag("--csv", options.csv, "Print CSV")->excludes(json);
  command.add_option("-o,--output", options.file, "Also write a .csv or .json file");
  command.add_flag("--force", options.force, "Overwrite that file");
}

void add_bench(CLI::App& command, BenchOptions& options) {
  const auto list = [&](const char* name, auto& values, const char* help) {
    return command.add_option(name, values, help)->delimiter(',');
  };
  list("--problem", options.problems, "Problems")
      ->check(
          CLI::IsMember(Names{"maxwell", "peridynamics", "nls", "kdv", "burgers", "oscillator"}));
  CLI::Option* cells =
      list("--cells", options.cells, "Sizes, such as 1e6, 2^24, 1500x1500 or 128x128x128");
  list("--dimensions", options.dimensions, "Maxwell at the usual sizes in these dimensions")
      ->check(CLI::IsMember({1, 2, 3}))
      ->excludes(cells);
  list("--polarisation", options.polarisations, "Of Maxwell in two dimensions")
      ->check(CLI::IsMember(Names{"Ez", "Hz", "both"}));
  command.add_option("--method", options.methods, "Methods, separated by spaces");
  list("--order", options.orders, "Maxwell stencil orders")->check(CLI::IsMember({2, 4, 6, 8}));
  list("--path", options.paths, "Maxwell kernels")->check(CLI::IsMember(Names{"fused", "staged"}));
  list("--operator", options.operators, "Peridynamic operators")
      ->check(CLI::IsMember(Names{"auto", "dense", "blas", "banded", "fft"}));
  list("--precision", options.precisions, "Precisions")
      ->check(CLI::IsMember(Names{"double", "single"}));
  list("--backend", options.backends, "Back ends (default: all that are present)")
      ->check(CLI::IsMember(Names{"cpu", "cuda"}));
  list("--threads", options.threads, "CPU thread counts")->check(CLI::Range(1, kMostThreads));
  command.add_option("--device", options.device, "The GPU to use, counted from 0")
      ->check(CLI::Range(0, 1023));
  command.add_option("--repeats", options.repeats, "Timed samples per result")
      ->check(CLI::Range(1, 1000))
      ->capture_default_str();
  command.add_option("--seconds", options.seconds, "The least length of a sample")
      ->check(CLI::Range(1e-4, 1e3))
      ->capture_default_str();
  CLI::Option* mode = command.add_flag("--work-precision", options.work_precision,
                                       "Find the time to reach an error");
  command.add_option("--case", options.case_path, "The case to refine, in place of the paper's")
      ->needs(mode);
  command.add_option("--error", options.error, "The error to reach")
      ->check(CLI::IsMember(Names{"energy", "solution"}))
      ->needs(mode)
      ->capture_default_str();
  command.add_option("--target", options.target, "Its size, relative")
      ->check(CLI::Range(1e-15, 1.0))
      ->needs(mode)
      ->capture_default_str();
  add_report(command, options.report);
}

void add_materials(CLI::App& command, MaterialsOptions& options) {
  CLI::Option* name = command.add_option(
      "name", options.name, "A built-in material, or a file from refractiveindex.info");
  command.add_option("--range", options.range, "The wavelengths to fit a file over, in metres")
      ->expected(2)
      ->delimiter(',')
      ->needs(name);
  CLI::Option* json = command.add_flag("--json", options.json, "Print JSON");
  command.add_option("-o,--output", options.picture.output, "Draw n and k: a .png, .svg or .pdf")
      ->excludes(json);
  command.add_flag("--force", options.picture.force, "Overwrite the picture");
}

void add_plot(CLI::App& command, PlotOptions& options) {
  command
      .add_option("file", options.inputs,
                  "A .toml case, an output, a study's CSV or JSON, or method names")
      ->required();
  command.add_option("-o,--output", options.output,
                     "The picture: .png, .svg or .pdf; .gif, to animate a run; .pvd, for ParaView");
  command.add_option(
      "--kind", options.kind,
      "One panel alone, such as structure, fields, map, pulse, energy, probes, spectrum, "
      "spectrogram:PROBE, flux, reflectance, dft:NAME, dft:NAME:real, throughput or roofline");
  command.add_option("--field", options.field,
                     "In 2D and 3D: a component such as Ez, the size E or H, or intensity");
  command.add_option("--time", options.time, "In 2D and 3D: draw the snapshot nearest to this");
  command.add_option("--frequency", options.frequency,
                     "That of a [[dft]] to draw, or that at which to draw a case's index");
  command.add_option("--at", options.at, "In 3D: the point x,y,z that the slices pass through")
      ->delimiter(',')
      ->allow_extra_args(false);
  command.add_option("--set", options.overrides, "Override a key of a case; repeatable")
      ->allow_extra_args(false);
  command.add_flag("--force", options.force, "Overwrite the picture");
}

void add_commands(CLI::App& app, Options& options) {
  CLI::App& run = *app.add_subcommand("run", "Run a case, and write HDF5");
  add_input(run, options.run.input, "case", "The case file");
  run.add_option("-o,--output", options.run.output, "The output file");
  run.add_flag("--force", options.run.force, "Overwrite the output");
  run.add_flag("--dry-run", options.run.dry_run,
               "Show the resolved settings, steps, memory and disk");
  add_running(run, options.run);

  CLI::App& resume =
      *app.add_subcommand("resume", "Continue an interrupted run, or extend a finished one");
  add_input(resume, options.run.input, "output", "The run's output file");
  resume.add_option("--end", options.end, "A later end time");
  add_running(resume, options.run);

  CLI::App& converge =
      *app.add_subcommand("converge", "Refine a case, and tabulate errors and observed orders");
  add_input(converge, options.converge.input, "case", "The case file");
  converge.add_option("-m,--method", options.converge.methods, "A method to compare; repeatable")
      ->allow_extra_args(false);
  converge.add_option("--levels", options.converge.levels, "Runs per method")
      ->check(CLI::Range(2, 20))
      ->capture_default_str();
  converge.add_flag("--grid", options.converge.refine_grid, "Refine the grid with the step");
  converge.add_option("--target", options.converge.target, "The relative error to name a grid for")
      ->check(CLI::Range(1e-15, 1.0))
      ->capture_default_str();
  add_machine(converge, options.converge.machine);
  add_report(converge, options.converge.report);

  CLI::App& reproduce =
      *app.add_subcommand("reproduce", "Recompute the paper's tables beside the printed figures");
  reproduce.add_option("table", options.reproduce.tables, "Tables by their labels (default: all)");
  add_machine(reproduce, options.reproduce.machine);
  add_report(reproduce, options.reproduce.report);

  CLI::App& methods = *app.add_subcommand("methods", "List the methods, or analyse one");
  methods.add_option("name", options.method, "A method");
  methods.add_flag("--json", options.json, "Print JSON, with the tableau at full precision");

  add_materials(
      *app.add_subcommand("materials", "List the built-in materials, or show or draw one"),
      options.materials);

  add_bench(*app.add_subcommand("bench", "Measure throughput, or the time to reach an error"),
            options.bench);

  add_plot(
      *app.add_subcommand("plot", "Draw a case, a run, a study, or methods' stability regions"),
      options.plot);

  app.add_subcommand("info", "Show the version, back ends and hardware")
      ->add_flag("--json", options.json, "Print JSON");
}

/// This process's part in a launch. It is on its own until a command that can use ranks joins them.
struct Process {
  Launch launch;
  std::unique_ptr<solvers::Communicator> ranks = std::make_unique<solvers::Communicator>();

  void join(MachineOptions& machine) {
    launch = detect_launch();
    machine.node_rank = launch.node_rank;
    if (launch.size > 1) choose_gpu_before_mpi(machine);
    ranks = join_ranks(launch);
  }
};

/// Ranks may differ in their GPU, their threads and what they print, but not in the run itself.
void require_one_run(const std::string& command, const RunOptions& options,
                     solvers::Communicator& ranks) {
  std::string run =
      fmt::format("{}\n{}\n{}\n{}", command, options.input.path, options.output, options.dry_run);
  for (const std::string& assignment : options.input.overrides) run += '\n' + assignment;
  // A relative output depends on the folder, whose path may differ between nodes as its inode
  // won't.
  struct stat folder{};
  const std::string& output = command == "run" ? options.output : options.input.path;
  if (!output.starts_with('/') && stat(".", &folder) == 0)
    run += fmt::format("\n{}", folder.st_ino);

  const std::size_t mine = std::hash<std::string>()(run);
  if (!ranks.any(mine != ranks.from_root(mine))) return;
  throw io::InputError(fmt::format(
      "the {} ranks were started with different arguments or in different folders, but ranks share "
      "one run; {}",
      ranks.size(), kSeparateRunsAdvice));
}

int dispatch(int count, char** arguments, Process& process) {
  CLI::App app("Energy-superconvergent Runge-Kutta solvers for CPUs and GPUs", "escrk");
  app.set_version_flag("--version", std::string("escrk ") + kVersion);
  app.require_subcommand(0, 1);
  Options options;
  add_commands(app, options);
  std::string mistake;
  try {
    app.parse(count, arguments);
  } catch (const CLI::Success& help) {
    return app.exit(help);
  } catch (const CLI::ParseError& error) {
    mistake = std::string(error.what()) + "; see --help";
  }
  const std::string command =
      app.get_subcommands().empty() ? "" : app.get_subcommands()[0]->get_name();
  // A rank with a mistake joins too, or the others would wait for it.
  const bool uses_ranks = command == "run" || command == "resume";
  if (uses_ranks) process.join(options.run.machine);
  if (!mistake.empty()) throw io::InputError(mistake);
  if (command.empty()) throw io::InputError("a command is needed\n\n" + app.help());

  if (uses_ranks) {
    if (!options.end.empty()) options.run.input.overrides.push_back("time.end=" + options.end);
    require_one_run(command, options.run, *process.ranks);
    return (command == "run" ? run : resume)(options.run, *process.ranks);
  }
  if (command == "converge") return converge(options.converge);
  if (command == "reproduce") return reproduce(options.reproduce);
  if (command == "methods") return describe_methods(options.method, options.json);
  if (command == "materials") return describe_materials(options.materials);
  if (command == "plot") return plot(options.plot);
  if (command == "info") return info(options.json);
  return options.bench.work_precision ? bench_work_precision(options.bench)
                                      : bench_throughput(options.bench);
}

/// Turns the exception in flight into the failure that all ranks report.
solvers::SharedFailure agree_on_failure(solvers::Communicator& ranks) {
  try {
    throw;
  } catch (const solvers::SharedFailure& failure) {
    return failure;
  } catch (const std::invalid_argument& error) {
    return ranks.fail({error.what(), 2});
  } catch (const std::bad_alloc&) {
    return ranks.fail(
        {"out of memory: the input is too large for this machine, or for its memory cap", 2});
  } catch (const std::exception& error) {
    return ranks.fail({error.what(), 1});
  }
}

}  // namespace
}  // namespace escrk::host

int main(int count, char** arguments) {
  using namespace escrk::host;    // NOLINT(google-build-using-namespace)
  std::signal(SIGXFSZ, SIG_IGN);  // so that a write over the limit fails, and can be reported
  Process process;
  try {
    return dispatch(count, arguments, process);
  } catch (...) {
    const escrk::solvers::SharedFailure failure = agree_on_failure(*process.ranks);
    const bool is_first = process.launch.rank == 0;
    Console(is_first, false).alert(std::string("error: ") + failure.what());
    // Without MPI nothing holds the ranks together, so give the first the time to speak.
    if (!is_first && process.ranks->size() == 1) sleep(1);
    return failure.status;
  }
}
