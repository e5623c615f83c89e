#include "host/run/output.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

#include "host/console.hpp"
#include "host/report.hpp"
#include "host/run/structure.hpp"
#include "host/version.hpp"
#include "io/earlier_output.hpp"
#include "io/limits.hpp"

namespace escrk::host {
namespace {

/// A small map of the index, which pictures lay the fields over. A uniform case needs none.
class IndexMap {
 public:
  explicit IndexMap(const Case& problem) {
    if (problem.name() != "maxwell" || problem.traits().dimensions() == 1) return;
    structure_.emplace(problem);
    if (structure_->is_uniform()) return;
    pixels_ = structure_->pixels(Index{1} << (problem.traits().dimensions() == 2 ? 16 : 18));
    maps_ = structure_->index_maps();
    units_ = problem.layout().axes[0].quantity.units;
  }

  /// The axes, and then the maps.
  [[nodiscard]] std::vector<io::DatasetSpec> datasets() const {
    std::vector<io::DatasetSpec> all;
    io::DatasetSpec map{.units = "1", .element_bytes = sizeof(float)};
    for (const solvers::Grid& grid : pixels_) {
      map.scales.push_back(fmt::format("/structure/{}_map", "xyz"[all.size()]));
      map.shape.push_back(grid.cells);
      all.push_back({map.scales.back(), units_, {map.shape.back()}, {}});
    }
    for (const Structure::Map& one : maps_) {
      map.path = "/structure/" + one.quantity.name;
      all.push_back(map);
    }
    return all;
  }

  void write(io::OutputFile& file, std::size_t dataset) const {
    const auto put = [&](const auto& values, Index rows) {
      file.write(dataset, 0, values.data(), values.size());
      file.publish(dataset++, rows);
    };
    Index count = 1;
    for (const solvers::Grid& grid : pixels_) {
      std::vector<double> middles(grid.cells);
      for (Index i = 0; i < grid.cells; ++i) middles[i] = grid.x(static_cast<double>(i) + 0.5);
      put(middles, grid.cells);
      count *= grid.cells;
    }
    for (const Structure::Map& map : maps_) {
      try {
        put(structure_->sample(map, pixels_), pixels_[0].cells);
      } catch (const std::invalid_argument&) {
        // A formula need only hold at the solver's own points.
        put(std::vector<float>(count, NAN), pixels_[0].cells);
      }
    }
  }

 private:
  std::optional<Structure> structure_;
  std::vector<solvers::Grid> pixels_;
  std::vector<Structure::Map> maps_;
  std::string units_;
};

}  // namespace

OutputPlan::OutputPlan(const Case& problem, const RunRecord& record) {
  const solvers::Layout& layout = problem.layout();
  const solvers::Context& context = problem.context();
  Growth growth = Growth::never;
  const auto add = [&](io::DatasetSpec dataset) {
    growth_.push_back(growth);
    spec.datasets.push_back(std::move(dataset));
    return spec.datasets.size() - 1;
  };
  const auto snapshots = static_cast<std::uint64_t>(record.timetable.size());
  const bool has_fields = problem.output().snapshots > 0;

  const auto add_field = [&](const solvers::Field& field, io::DatasetSpec dataset) {
    dataset.path = "/" + field.quantity.name;
    dataset.units = field.quantity.units;
    dataset.element_bytes = bytes_of(context.precision);
    for (const int axis : field.axes) {
      dataset.shape.push_back(layout.axes[axis].size);
      dataset.scales.push_back("/" + layout.axes[axis].quantity.name);
    }
    return add(dataset);
  };

  for (std::size_t i = 0; i < layout.axes.size(); ++i) {
    const auto& [name, units] = layout.axes[i].quantity;
    if (has_fields || name.find('/') != std::string::npos)  // which is a transform's
      axes[i] = add({"/" + name, units, {static_cast<std::uint64_t>(layout.axes[i].size)}, {}});
  }
  for (io::DatasetSpec& dataset : IndexMap(problem).datasets()) add(std::move(dataset));
  growth = Growth::each_snapshot;
  time = add({"/t", layout.time_units, {snapshots}, {}});
  if (layout.moves) origin = add({"/origin", layout.axes[0].quantity.units, {snapshots}, {"/t"}});
  for (const auto& [name, units] : layout.invariants)
    invariants.push_back(add({"/" + name, units, {snapshots}, {"/t"}}));
  if (!problem.traits().conservative && context.scheme != solvers::Scheme::version_1) {
    for (const char* path : {"/supplied", "/lost"})
      invariants.push_back(add({path, layout.invariants.front().units, {snapshots}, {"/t"}}));
    invariants.push_back(add({"/energy_balance_error", "1", {snapshots}, {"/t"}}));
  }
  for (std::size_t i = 0; has_fields && i < layout.fields.size(); ++i) {
    if (layout.fields[i].is_in_snapshots)
      fields[i] = add_field(layout.fields[i], {.shape = {snapshots}, .scales = {"/t"}});
  }
  growth = Growth::each_step;
  const auto samples = static_cast<std::uint64_t>(record.stepping.steps + 1);
  for (const std::string& name : layout.probes) {
    const std::string group = "/probes/" + name + "/";
    probes.push_back(add({group + "t", layout.time_units, {samples}, {}}));
    for (const solvers::Field& field : layout.fields) {
      probes.push_back(
          add({group + field.quantity.name, field.quantity.units, {samples}, {group + "t"}}));
    }
  }
  growth = Growth::rewritten;
  for (std::size_t i = 0; i < layout.transforms.size(); ++i)
    transforms[i] = add_field(layout.transforms[i], {});
  for (const auto& monitor : problem.problem().monitors(record.stepping.dt)) {
    const auto [group, columns, rows] = monitor->datasets();
    std::vector<std::string> scales;
    for (const solvers::Quantity& column : columns) {
      const std::string path = group + "/" + column.name;
      monitors[group].push_back(add({path, column.units, {rows}, scales}));
      if (scales.empty()) scales = {path};
    }
  }

  spec.texts = {{"version", kVersion},
                {"problem", problem.name()},
                {"method", context.method.name},
                {"case", record.case_text},
                {"backend", context.device.name()},
                {"hardware", context.device.hardware()}};
  if (const io::Entry title = problem.file().root()["title"]) spec.texts["title"] = title.text();
  spec.counters = {{"completed", 0},
                   {"steps", record.stepping.steps},
                   {"run_id", record.id},
                   {"conservative", problem.traits().conservative},
                   {"storage_id", 0}};
  if (problem.file().find("time.until_decayed")) spec.counters[kDecayedAtStep] = 0;
  if (spec.bytes() > io::limits::kOutputBytes) {
    problem.file()
        .find("output.snapshots")
        .fail(fmt::format("the output would take {}, over the limit of {}",
                          format_bytes(spec.bytes()), format_bytes(io::limits::kOutputBytes)));
  }
}

Index OutputPlan::rows_at(std::size_t dataset, const RunRecord& record) const {
  const Growth growth = growth_[dataset];
  if (growth == Growth::never) return static_cast<Index>(spec.datasets[dataset].shape[0]);
  // The first checkpoint comes before the first rows.
  if (growth == Growth::rewritten || record.step == 0) return 0;
  return growth == Growth::each_step ? record.step + 1 : record.timetable.taken_by(record.step);
}

void create_output(const std::filesystem::path& path, const Case& problem, const RunRecord& record,
                   const io::EarlierOutput* earlier) {
  solvers::Communicator& ranks = problem.context().ranks;
  OutputPlan plan(problem, record);
  if (ranks.is_root() && problem.name() == "maxwell") {
    plan.spec.texts["geometry"] =
        Structure(problem).geometry().dump(-1, ' ', false, Json::error_handler_t::replace);
  }
  const io::Replacement replacement(path, ranks.is_root());
  if (ranks.is_root()) io::create_output(replacement.path(), plan.spec, earlier);
  ranks.barrier();

  io::OutputFile file(replacement.path(), plan.spec);
  ranks.barrier();
  std::vector<double> piece;
  for (const auto& [place, dataset] : plan.axes) {
    const solvers::Axis& axis = problem.layout().axes[place];
    for (Index first = ranks.rank() * solvers::kPieceCells; first < axis.size;
         first += ranks.size() * solvers::kPieceCells) {
      piece.resize(std::min(solvers::kPieceCells, axis.size - first));
      for (Index k = 0; k < std::ssize(piece); ++k) piece[k] = axis.at(first + k);
      file.write(dataset, first, piece.data(), piece.size());
    }
    if (ranks.is_root()) file.publish(dataset, axis.size);
  }
  if (ranks.is_root()) {
    IndexMap(problem).write(file, plan.axes.size());
    for (std::size_t dataset = plan.time; earlier && dataset < plan.spec.datasets.size();
         ++dataset) {
      const Index rows = plan.rows_at(dataset, record);
      earlier->copy_rows(plan.spec.datasets[dataset], rows, file, dataset);
      file.publish(dataset, rows);
    }
    file.set_counter("storage_id", file.storage_id());
  }
  file.sync();
  ranks.barrier();
  replacement.commit();
  ranks.barrier();
}

}  // namespace escrk::host
