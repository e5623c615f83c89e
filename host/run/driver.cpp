#include "host/run/driver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/run/decay.hpp"
#include "host/run/recorder.hpp"
#include "io/file.hpp"
#include "kernels/stopwatch.hpp"

namespace escrk::host {
namespace {

/// What the ranks must agree on between bursts of steps.
struct Status {
  int signal;
  double seconds_per_step;
  double since_checkpoint;

  static Status merge(const Status& a, const Status& b) {
    return {std::max(a.signal, b.signal), std::max(a.seconds_per_step, b.seconds_per_step),
            std::max(a.since_checkpoint, b.since_checkpoint)};
  }
};

class Driver {
 public:
  Driver(const std::filesystem::path& output, const Case& problem, RunRecord& record,
         solvers::Simulation& simulation, Log& log, const StopToken& stop)
      : output_(output),
        problem_(problem),
        record_(record),
        simulation_(simulation),
        log_(log),
        stop_(stop),
        recorder_(output, problem, record, simulation),
        decay_(problem, record.stepping),
        saved_step_(record.step) {}

  Outcome run() {
    if (record_.step == 0) {
      record_.energy_peaks = {simulation_.energy_scale()};
      simulation_.sample_probes();
      observe(true);
    }
    const Index first_step = record_.step;
    const Stopwatch watch;
    Index burst = problem_.traits().fewest_steps;
    end_if_decayed();
    while (record_.step < record_.stepping.steps && outcome_.signal == 0 && !outcome_.decayed) {
      const Status status = advance(burst);
      const bool finished = record_.step == record_.stepping.steps;
      outcome_.signal = finished ? 0 : status.signal;
      const bool saves =
          outcome_.signal != 0 || status.since_checkpoint >= problem_.output().checkpoint_seconds;
      observe(saves);
      end_if_decayed();
      if (saves && !finished && !outcome_.decayed) save();
      if (record_.step > first_step) {
        log_.show({first_step, record_.step, record_.stepping.steps, problem_.traits().cells,
                   watch.seconds()});
      }
      burst = next_burst(problem_.traits(), status.seconds_per_step);
    }
    recorder_.flush_snapshots();
    if (outcome_.signal == 0) {
      recorder_.mark_complete();
      save();  // for a later extension
    } else {
      recorder_.write_results();
      recorder_.publish();
    }
    outcome_.snapshots = recorder_.snapshots();
    outcome_.invariants = simulation_.invariants();
    if (!outcome_.audit) audit();
    if (outcome_.signal == 0) warn_at_end();
    return outcome_;
  }

 private:
  Status advance(Index burst) {
    const Index period = problem_.traits().steps_per_check;
    const Index target = std::min({record_.step + burst, (record_.step / period + 1) * period,
                                   recorder_.next_snapshot_step(), record_.stepping.steps});
    const Stopwatch watch;
    const Index taken = simulation_.advance(record_.step, target - record_.step, stop_.requested());
    const double seconds = watch.seconds();
    outcome_.seconds_stepping += seconds;
    outcome_.steps_taken += taken;
    record_.step += taken;
    return problem_.context().ranks.reduce(
        Status{stop_.signal(), seconds / static_cast<double>(std::max<Index>(taken, 1)),
               since_checkpoint_.seconds()},
        Status::merge);
  }

  /// Nothing is published or saved before its state has passed a check.
  void observe(bool must_check) {
    recorder_.write_probes();
    const bool takes_snapshot = record_.step == recorder_.next_snapshot_step();
    const bool is_due = takes_snapshot || record_.step % problem_.traits().steps_per_check == 0;
    if (!must_check && !is_due) return;
    check(takes_snapshot);
    // A check for a checkpoint falls at any step, so it must leave no trace in the results.
    if (is_due && outcome_.audit) record_.energy_peaks = outcome_.audit->peaks;
    if (takes_snapshot) recorder_.take_snapshot(balance());
    if (may_have_readers_) recorder_.publish();
  }

  /// The last snapshot takes the place of the next one that was planned. A run that goes on from
  /// here withdraws it, like any row that its timetable does not have.
  void end_if_decayed() {
    if (!decay_.applies_at(record_.step)) return;
    if (!outcome_.audit) audit();
    // A run that has had no energy has not peaked.
    if (!outcome_.audit || outcome_.audit->peaks.energy == 0 || !decay_.is_met(energy_share()))
      return;
    outcome_.decayed = true;
    outcome_.signal = 0;
    const Timetable& timetable = record_.timetable;
    if (timetable.taken_by(record_.step) == timetable.taken_by(record_.step - 1))
      recorder_.take_snapshot(balance());
  }

  [[nodiscard]] double energy_share() const {
    const double peak = outcome_.audit ? outcome_.audit->peaks.energy : 0;
    return peak > 0 ? simulation_.energy_scale() / peak : 0;
  }

  void warn_at_end() {
    const auto warn = [&](const std::string& warning) {
      if (!warning.empty()) log_.warn(warning);
      return !warning.empty();
    };
    if (outcome_.audit) warn(outcome_.audit->warning(problem_, record_.stepping));
    const double share = energy_share();
    bool has_warned = warn(decay_.warning(share));
    for (auto* monitor : simulation_.monitors()) {
      for (const std::string& warning : monitor->warnings()) has_warned |= warn(warning);
    }
    // A monitor cannot know of an echo that is still on its way.
    constexpr double kLittleEnergy = 1e-5;
    const bool has_spectra = (!simulation_.monitors().empty() && simulation_.feeds_monitors()) ||
                             !problem_.layout().transforms.empty();
    if (has_warned || !has_spectra || share <= kLittleEnergy) return;
    warn(fmt::format(
        "the run ends with {:.2g} of its peak energy still in the domain; the spectra lack "
        "whatever part of that has yet to reach them",
        share));
  }

  void check(bool for_output) {
    const Stopwatch watch;
    const double time = record_.stepping.time(record_.step);
    try {
      for (const std::string& warning : check_health(simulation_, time, record_.step)) {
        if (warned_.insert(warning).second)
          log_.warn(fmt::format("at t = {:.6g}, {}", time, warning));
      }
      audit();
      const std::string failure = outcome_.audit ? outcome_.audit->blow_up(problem_) : "";
      if (!failure.empty()) throw Breakdown(failure, time, record_.step);
    } catch (const Breakdown&) {
      recorder_.flush_snapshots();
      throw;
    }
    if (!for_output) outcome_.seconds_stepping += watch.seconds();
  }

  /// A version 1 checkpoint does not say what its run had exchanged.
  void audit() {
    if (problem_.context().scheme == solvers::Scheme::version_1 && !problem_.traits().conservative)
      return;
    const double initial = record_.initial_invariants.front();
    if (record_.energy_peaks.initial == 0) record_.energy_peaks.initial = std::abs(initial);
    outcome_.audit.emplace(simulation_, initial, record_.energy_peaks);
  }

  [[nodiscard]] std::vector<double> balance() const {
    const std::optional<Audit>& audit = outcome_.audit;
    if (!audit) return {};
    return {audit->exchange.supplied, audit->exchange.lost, audit->balance_error()};
  }

  void save() {
    if (record_.step == saved_step_ || !keeps_checkpoints(output_, problem_)) return;
    recorder_.flush();
    write_checkpoint(checkpoint_path(output_), problem_, record_, &simulation_);
    saved_step_ = record_.step;
    since_checkpoint_ = {};
  }

  const std::filesystem::path& output_;
  const Case& problem_;
  RunRecord& record_;
  solvers::Simulation& simulation_;
  Log& log_;
  const StopToken& stop_;
  Recorder recorder_;
  DecayRule decay_;
  bool may_have_readers_ = !io::is_anonymous(output_);
  Outcome outcome_;
  Stopwatch since_checkpoint_;
  Index saved_step_;
  std::set<std::string> warned_;
};

}  // namespace

Breakdown::Breakdown(const std::string& reason, double time, Index step)
    : runtime_error(fmt::format("at t = {:.6g} (step {}): {}", time, step, reason)) {}

std::vector<std::string> check_health(solvers::Simulation& simulation, double time, Index step) {
  const solvers::Health health = simulation.check();
  if (!health.failure.empty()) throw Breakdown(health.failure, time, step);
  return health.warnings;
}

Index next_burst(const solvers::Traits& traits, double seconds_per_step) {
  constexpr double kSeconds = 0.25;
  const double steps =
      std::min(kSeconds / seconds_per_step, static_cast<double>(traits.steps_per_check));
  return std::max<Index>(static_cast<Index>(steps) / traits.fewest_steps, 1) * traits.fewest_steps;
}

bool keeps_checkpoints(const std::filesystem::path& output, const Case& problem) {
  return problem.output().checkpoints && !io::is_anonymous(output);
}

Outcome drive(const std::filesystem::path& output, const Case& problem, RunRecord& record,
              solvers::Simulation& simulation, Log& log, const StopToken& stop) {
  return Driver(output, problem, record, simulation, log, stop).run();
}

}  // namespace escrk::host
