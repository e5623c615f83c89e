#include "host/run/recorder.hpp"

#include <algorithm>
#include <utility>

#include "host/field_part.hpp"

namespace escrk::host {

using solvers::kPieceCells;

Recorder::Recorder(const std::filesystem::path& path, const Case& problem, const RunRecord& record,
                   solvers::Simulation& simulation)
    : problem_(problem),
      context_(problem.context()),
      record_(record),
      simulation_(simulation),
      plan_(problem, record),
      file_(path, plan_.spec),
      snapshots_(record.step == 0 ? 0 : record.timetable.taken_by(record.step)),
      probe_rows_(record.step == 0 ? 0 : record.step + 1) {
  Index points = 0;
  for (const auto& [place, dataset] : plan_.fields) {
    const solvers::Field& field = problem.layout().fields[place];
    if (context_.device.is_gpu() && field.array != solvers::Field::kComputed)
      points += FieldPart(field, simulation.state(), context_.precision).count;
  }
  const Index element = bytes_of(context_.precision);
  staging_ = {context_.device, points * element};
  piece_ = {context_.device, std::min(points, kPieceCells) * element, kernels::Memory::pinned};
  context_.ranks.barrier();
  set_ending(false);
  write_results();
  publish();
}

void Recorder::write_field(const solvers::Field& field, std::size_t dataset, Index row) {
  read_field(context_, simulation_, field, [&](Index first, Index count, const void* values) {
    file_.write(dataset, row * field.count + first, values, count);
  });
}

/// A GPU copies the fields aside, and goes on stepping while they leave.
void Recorder::stage_fields() {
  kernels::Device& device = context_.device;
  const Index element = bytes_of(context_.precision);
  struct Staged {
    std::size_t dataset;
    Index first;
    Index count;
  };
  std::vector<Staged> parts;
  char* next = staging_.data();
  for (const auto& [place, dataset] : plan_.fields) {
    const solvers::Field& field = problem_.layout().fields[place];
    const FieldPart part(field, simulation_.state(), context_.precision);
    device.copy(part.gather(0, part.count, next));
    next += part.count * element;
    parts.push_back({dataset, snapshots_ * field.count + part.first, part.count});
  }
  device.synchronize();
  leaving_ = std::async(std::launch::async, [this, &device, parts, element] {
    const char* staged = staging_.data();
    for (const auto& [dataset, first, count] : parts) {
      for (Index done = 0; done < count; done += kPieceCells) {
        const Index size = std::min(kPieceCells, count - done);
        device.download_aside(piece_.data(), staged, size * element);
        staged += size * element;
        file_.write(dataset, first + done, piece_.data(), size);
      }
    }
  });
}

void Recorder::write_fields() {
  if (staging_.data()) return stage_fields();
  for (const auto& [place, dataset] : plan_.fields)
    write_field(problem_.layout().fields[place], dataset, snapshots_);
}

void Recorder::write_transforms() {
  if (plan_.transforms.empty()) return;
  for (const auto& [place, dataset] : plan_.transforms) {
    solvers::Field integral = problem_.layout().transforms[place];
    integral.scale *= record_.stepping.dt;
    write_field(integral, dataset, 0);
  }
  context_.ranks.barrier();
  if (!context_.ranks.is_root()) return;
  for (const auto& [place, dataset] : plan_.transforms)
    file_.publish(dataset, plan_.spec.datasets[dataset].shape[0]);
}

void Recorder::take_snapshot(const std::vector<double>& balance) {
  settle();
  std::vector<double> invariants = simulation_.invariants();
  invariants.insert(invariants.end(), balance.begin(), balance.end());
  if (context_.ranks.is_root()) {
    const double time = record_.stepping.time(record_.step);
    file_.write(plan_.time, snapshots_, &time, 1);
    const double origin = simulation_.origin();
    if (plan_.origin) file_.write(*plan_.origin, snapshots_, &origin, 1);
    for (std::size_t i = 0; i < std::min(invariants.size(), plan_.invariants.size()); ++i)
      file_.write(plan_.invariants[i], snapshots_, &invariants[i], 1);
  }
  write_fields();
  ++snapshots_;
}

void Recorder::write_probes() {
  if (plan_.probes.empty()) return;
  const std::vector<double> samples = simulation_.take_probe_samples();
  const std::size_t fields = problem_.layout().fields.size();
  const std::size_t width = fields * problem_.layout().probes.size();
  std::vector<double> series(samples.size() / width);
  for (std::size_t i = 0; context_.ranks.is_root() && i < plan_.probes.size(); ++i) {
    const std::size_t probe = i / (fields + 1);
    const std::size_t place = i % (fields + 1);
    for (Index row = 0; row < std::ssize(series); ++row) {
      series[row] = place == 0 ? record_.stepping.time(probe_rows_ + row)
                               : samples[row * width + probe * fields + place - 1];
    }
    file_.write(plan_.probes[i], probe_rows_, series.data(), series.size());
  }
  probe_rows_ += std::ssize(series);
}

void Recorder::write_monitors() {
  if (!context_.ranks.is_root()) return;
  for (auto* monitor : simulation_.monitors()) {
    const std::vector<std::size_t>& datasets = plan_.monitors.at(monitor->datasets().group);
    const std::vector<std::vector<double>> table = monitor->table();
    for (std::size_t column = table.size(); column-- > 0;) {  // the coordinate last, as with /t
      file_.write(datasets[column], 0, table[column].data(), table[column].size());
      file_.publish(datasets[column], table[column].size());
    }
  }
  since_monitors_ = {};
}

void Recorder::write_results() {
  write_monitors();
  write_transforms();
}

void Recorder::set_ending(bool completed) {
  if (!context_.ranks.is_root()) return;
  if (plan_.spec.counters.contains(kDecayedAtStep)) {
    file_.set_counter(kDecayedAtStep,
                      completed && record_.step < record_.stepping.steps ? record_.step : 0);
  }
  file_.set_counter("completed", completed ? 1 : 0);
}

void Recorder::settle() {
  if (leaving_.valid()) leaving_.get();
}

void Recorder::publish_snapshots() {
  if (leaving_.valid() && leaving_.wait_for(std::chrono::seconds(0)) == std::future_status::ready)
    settle();
  const Index whole = snapshots_ - (context_.ranks.any(leaving_.valid()) ? 1 : 0);
  if (!context_.ranks.is_root()) return;
  if (std::exchange(published_snapshots_, whole) != whole) {
    for (const auto& [place, dataset] : plan_.fields) file_.publish(dataset, whole);
    for (const std::size_t dataset : plan_.invariants) file_.publish(dataset, whole);
    if (plan_.origin) file_.publish(*plan_.origin, whole);
    file_.publish(plan_.time, whole);
  }
}

void Recorder::flush_snapshots() {
  settle();
  publish_snapshots();
}

void Recorder::publish() {
  constexpr double kSecondsBetweenTables = 0.5;
  if (since_monitors_.seconds() > kSecondsBetweenTables) write_monitors();
  publish_snapshots();
  if (context_.ranks.is_root() &&
      std::exchange(published_probe_rows_, probe_rows_) != probe_rows_) {
    for (const std::size_t dataset : plan_.probes) file_.publish(dataset, probe_rows_);
  }
}

void Recorder::flush() {
  settle();
  write_results();
  publish();
  if (context_.ranks.is_root()) file_.review();
  file_.sync();
  context_.ranks.barrier();
}

void Recorder::mark_complete() {
  flush();
  set_ending(true);
}

}  // namespace escrk::host
