#include "host/run/run.hpp"

#include <fmt/core.h>

#include <optional>
#include <random>

#include "host/run/output.hpp"
#include "host/run/resumed_output.hpp"
#include "io/errors.hpp"
#include "io/file.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"

namespace escrk::host {
namespace {

namespace fs = std::filesystem;

fs::path output_path(const RunRequest& request, const io::CaseFile& file) {
  if (!request.output.empty()) return request.output;
  if (const io::Entry named = file.find("output.file")) return named.text();
  return request.default_output.empty() ? file.path().stem().string() + ".h5"
                                        : request.default_output;
}

void refuse_to_overwrite(const RunRequest& request, const io::CaseFile& file,
                         const fs::path& output) {
  std::error_code unknown;
  if (io::is_anonymous(output) || !fs::exists(output, unknown)) return;
  if (fs::equivalent(output, file.path(), unknown))
    throw io::InputError(output.string() + ": is the case file itself");
  if (request.force) return;
  const std::string reason =
      "exists already; --force overwrites it, and `escrk resume` continues it";
  if (request.output.empty() && file.find("output.file")) file.find("output.file").fail(reason);
  throw io::InputError(
      fmt::format("{}: the output {} {}", file.path().string(), output.string(), reason));
}

RunRecord begin_record(const Case& problem, const StepPlan& plan, const fs::path& output) {
  const io::CaseFile& file = problem.file();
  if (!io::is_anonymous(output)) file.find("output.file").set(io::printable(output.string()));
  const std::int64_t id = std::int64_t{std::random_device()()} << 31U | std::random_device()();
  return {problem.context().ranks.from_root(id),
          file.to_toml(),
          plan,
          Timetable::spread(plan.steps, problem.output().snapshots),
          0,
          {}};
}

void note_fewer_snapshots(const Case& problem, const RunRecord& record, Log& log) {
  if (problem.output().snapshots <= record.timetable.size()) return;
  log.note(fmt::format("the run has only {} steps, so it takes {} snapshots", record.stepping.steps,
                       record.timetable.size()));
}

/// A full disk is reported when it happens, and the run can be resumed. Memory that runs out ends
/// the process.
void check_room(const Case& problem, const fs::path& output, double bytes, Log& log) {
  if (!io::is_anonymous(output)) {
    const auto room = static_cast<double>(fs::space(output.parent_path()).available);
    if (room >= bytes) return;
    return log.warn(fmt::format("the output will take {}, but its disk has {} free",
                                format_bytes(bytes), format_bytes(room)));
  }
  const FreeMemory free = free_host_memory(1);
  if (free.bytes >= bytes) return;
  problem.file()
      .find("output.snapshots")
      .fail(fmt::format(
          "the results would take {} of memory, but {} is free ({}); write them to an output file",
          format_bytes(bytes), format_bytes(free.bytes), free.bound));
}

/// Only the end of a run, and how often it saves, can change. Returns whether the end did.
bool apply_overrides(const RunRequest& request, const io::CaseFile& file, RunRecord& record) {
  for (const std::string& assignment : request.input.overrides) {
    const std::string key = assignment.substr(0, assignment.find_first_of("= "));
    if (key != "time.end" && key != "time.until_decayed" && key != "output.checkpoint_seconds") {
      throw io::InputError("--set " + assignment +
                           ": a resumed run can change only time.end, time.until_decayed and "
                           "output.checkpoint_seconds");
    }
    file.override_with(assignment);
  }
  const io::Entry end = file.find("time.end");
  Stepping& stepping = record.stepping;
  const double steps = solvers::steps_to_reach(end.positive(), stepping.dt);
  if (steps < static_cast<double>(stepping.steps))
    end.fail(fmt::format("is before the run's end, {}", stepping.end));
  if (steps > static_cast<double>(io::limits::kSteps)) end.fail("needs more steps than the limit");
  const bool extends = steps > static_cast<double>(stepping.steps);
  if (extends) {
    const double reached = steps * stepping.dt;
    stepping.end = std::abs(reached - end.number()) <= 1e-12 * reached ? end.number() : reached;
    stepping.steps = static_cast<Index>(steps);
    record.timetable.extend(stepping.steps);
    file.find("time.steps").set(stepping.steps);
  }
  end.set(stepping.end);
  record.case_text = file.to_toml();
  return extends;
}

}  // namespace

/// A run under way: the output's real path, and the right to write it.
struct Run::Claim {
  Claim(const fs::path& given, solvers::Communicator& ranks) : shown(given), path(given) {
    if (io::is_anonymous(given)) return;
    std::error_code error;
    path = fs::weakly_canonical(fs::current_path() / given, error);
    if (error)
      throw io::InputError(
          fmt::format("{}: cannot be written: {}", given.string(), error.message()));
    if (fs::exists(path) && !fs::is_regular_file(path)) {
      throw io::InputError(given.string() + ": cannot be written: it is not a regular file");
    }
    if (ranks.is_root()) lock.emplace(path);
    ranks.barrier();
  }

  fs::path shown;
  fs::path path;
  std::optional<io::Lock> lock;
};

Summary Run::carry_out(const Claim& claim, const Case& problem, RunRecord& record,
                       solvers::Simulation& simulation,
                       const std::function<void()>& prepare) const {
  stop_.end_set_up();
  const auto advice = [&](const char* condition) {
    return fs::exists(checkpoint_path(claim.path))
               ? fmt::format("{}continue with: {}", condition, resume_command(claim.shown))
               : "there is no checkpoint to continue from";
  };
  Outcome outcome;
  try {
    prepare();
    outcome = drive(claim.path, problem, record, simulation, log_, stop_);
  } catch (const Breakdown& error) {
    if (io::is_anonymous(claim.path)) throw;
    throw std::runtime_error(
        fmt::format("{}. The snapshots before that are in {}", error.what(), claim.shown.string()));
  } catch (const std::system_error& error) {
    throw std::runtime_error(fmt::format("{}; {}", error.what(), advice("once that is mended, ")));
  } catch (const io::InputError& error) {  // a formula that fails only now: the run failed
    throw std::runtime_error(error.what());
  }
  if (outcome.decayed && outcome.steps_taken == 0)
    log_.warn("the energy has decayed already; --set time.until_decayed=0 goes on to time.end");
  Summary summary = summarise_run(claim.shown, problem, record, outcome);
  if (summary.signal != 0) {
    summary.stop =
        fmt::format("stopped at step {} of {}; {}", record.step, record.stepping.steps, advice(""));
  }
  return summary;
}

Summary Run::preview() const {
  const PlacedCase placed = place_case(request_.input, request_.machine, ranks_);
  const Case& problem = *placed.problem;
  // This often sizes a job for a larger machine, so it only warns, unless going on would take long.
  constexpr Index kQuickScan = 100'000'000;
  try {
    problem.require_memory();
  } catch (const io::InputError& error) {
    if (problem.traits().scans_cells && problem.traits().cells > kQuickScan) throw;
    log_.warn(error.what());
  }
  const fs::path output = output_path(request_, problem.file());
  const StepPlan plan = problem.plan_steps();
  const RunRecord record = begin_record(problem, plan, output);
  Summary summary = summarise_plan(output, problem, record, plan);
  announce(placed, plan, log_);
  note_fewer_snapshots(problem, record, log_);
  return summary;
}

Summary Run::start() const {
  const PlacedCase placed = place_case(request_.input, request_.machine, ranks_);
  const Case& problem = *placed.problem;
  problem.require_memory();
  const Claim claim(output_path(request_, problem.file()), ranks_);
  refuse_to_overwrite(request_, problem.file(), claim.shown);
  const StepPlan plan = problem.plan_steps();
  RunRecord record = begin_record(problem, plan, claim.shown);
  const double output_bytes = OutputPlan(problem, record).spec.bytes();
  const auto simulation = problem.start(plan.dt);

  // The choice of back end is announced only once the case is known to be good.
  announce(placed, plan, log_);
  note_fewer_snapshots(problem, record, log_);
  check_health(*simulation, 0, 0);
  record.initial_invariants = simulation->invariants();
  check_room(problem, claim.path, output_bytes, log_);

  // The first checkpoint comes before the output, so that any output that exists can be resumed.
  return carry_out(claim, problem, record, *simulation, [&] {
    ranks_.barrier();
    if (ranks_.is_root() && !io::is_anonymous(claim.path)) {
      fs::remove(checkpoint_path(claim.path));
      fs::remove(claim.path);
    }
    if (keeps_checkpoints(claim.path, problem)) {
      write_checkpoint(checkpoint_path(claim.path), problem, record,
                       problem.inputs().initial_from_data ? simulation.get() : nullptr);
    }
    create_output(claim.path, problem, record);
  });
}

Summary Run::resume() const {
  const fs::path output = request_.input.path;
  const Claim claim(output, ranks_);
  const fs::path saved = checkpoint_path(claim.path);
  const bool has_output = fs::exists(claim.path);
  auto counters =
      has_output ? io::read_counters(claim.path) : std::map<std::string, std::int64_t>{};
  if (counters["completed"] == 1 && request_.input.overrides.empty()) {
    log_.note(output.string() + " is complete; --end extends it");
    return {{{"output", output.string()},
             {"completed", true},
             {"steps", counters["steps"]},
             {"steps_taken", 0}}};
  }
  if (!fs::exists(saved)) {
    throw io::InputError(output.string() +
                         (has_output ? ": its checkpoint " + saved.string() + " is missing"
                                     : ": there is no such run"));
  }

  const Checkpoint checkpoint(saved);
  RunRecord record = checkpoint.record;
  if (has_output ? counters["run_id"] != record.id : record.step > 0) {
    throw io::InputError(fmt::format(
        "{}: {}", saved.string(), has_output ? "belongs to another run" : "its output is missing"));
  }
  io::CaseFile file(record.case_text, output);
  if (checkpoint.inputs.scheme == solvers::Scheme::version_1) file.keep_version_1_formulas();
  define_constants(file);
  const bool extends = apply_overrides(request_, file, record);
  // Every choice in a checkpoint's case is already made, so one copy serves either device.
  const PlacedCase placed =
      place_case([&] { return file; }, request_.machine, ranks_, checkpoint.inputs);
  const Case& problem = *placed.problem;
  problem.require_memory();
  if (extends && !problem.context().method.analysis.strongly_stable()) {
    log_.warn(problem.context().method.name +
              " has no stability limit, and its step was checked only up to the first end");
  }

  ResumedOutput resumed(claim.path, problem, record);
  const auto simulation = checkpoint.restore(problem);
  if (!placed.fallback.empty()) log_.note(placed.fallback);
  if (extends) {  // a load may come only in the added time
    const Stepping& stepping = record.stepping;
    for (const std::string& warning : problem.problem().warnings(stepping.dt, stepping.steps))
      log_.warn(warning);
  }
  log_.note(fmt::format("resuming at step {} of {}", record.step, record.stepping.steps));

  const bool ends_anew = extends || file.find("time.until_decayed").is_from_command_line();
  // A longer run needs a larger file. Saving the new plan first makes that safe to interrupt.
  return carry_out(claim, problem, record, *simulation, [&] {
    if (ends_anew) write_checkpoint(saved, problem, record, simulation.get());
    resumed.make_room(ends_anew);
  });
}

PlacedCase place_case(const CaseOptions& input, const MachineOptions& machine,
                      solvers::Communicator& ranks) {
  return place_case([&] { return input.load(); }, machine, ranks, input.inputs);
}

void announce(const PlacedCase& placed, const StepPlan& plan, Log& log) {
  if (!placed.fallback.empty()) log.note(placed.fallback);
  for (const std::string& note : placed.problem->inputs().notes) log.note(note);
  for (const std::string& warning : plan.warnings) log.warn(warning);
}

std::string resume_command(const fs::path& output) {
  return "escrk resume " +
         shell_quote((output.string().starts_with('-') ? "./" : "") + output.string());
}

}  // namespace escrk::host
