// Streams snapshots, probe series and monitors' tables into the output.
#pragma once

#include <future>
#include <vector>

#include "host/run/output.hpp"
#include "kernels/stopwatch.hpp"

namespace escrk::host {

/// All calls are collective.
class Recorder {
 public:
  /// Goes on from record.step, and withdraws any rows after it.
  Recorder(const std::filesystem::path& path, const Case& problem, const RunRecord& record,
           solvers::Simulation& simulation);

  [[nodiscard]] Index next_snapshot_step() const { return record_.timetable.step_of(snapshots_); }
  [[nodiscard]] Index snapshots() const { return snapshots_; }

  /// `balance` is the energy supplied, the energy lost and the error, for an output that has them.
  /// From a GPU, the fields are still on their way when this returns.
  void take_snapshot(const std::vector<double>& balance = {});
  void write_probes();
  /// Replaces the monitors' tables and the transforms. Call it only for a state that has been found
  /// healthy.
  void write_results();
  /// Shows readers what is whole. Call it only for a state that has been found healthy.
  void publish();
  /// Waits for the snapshots taken so far, and publishes those alone.
  void flush_snapshots();
  /// Waits until everything is published and on the disk.
  void flush();
  /// At record.step, which is before the planned end if the energy has decayed.
  void mark_complete();

 private:
  void write_field(const solvers::Field& field, std::size_t dataset, Index row);
  void stage_fields();
  void write_fields();
  void write_monitors();
  void write_transforms();
  void set_ending(bool completed);
  void settle();
  void publish_snapshots();

  const Case& problem_;
  const solvers::Context& context_;
  const RunRecord& record_;
  solvers::Simulation& simulation_;
  OutputPlan plan_;
  io::OutputFile file_;
  Index snapshots_;
  Index probe_rows_;
  Index published_snapshots_ = -1;
  Index published_probe_rows_ = -1;
  Stopwatch since_monitors_;
  kernels::Array<char> staging_;  ///< on a GPU, a whole snapshot
  kernels::Array<char> piece_;
  std::future<void> leaving_;  ///< last, so that it ends before what it uses
};

}  // namespace escrk::host
