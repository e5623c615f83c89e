#include "host/run/summary.hpp"

#include <fmt/core.h>
#include <fmt/ranges.h>

#include <cmath>

#include "host/run/output.hpp"
#include "io/file.hpp"

namespace escrk::host {
namespace {

using Rows = std::vector<std::vector<std::string>>;

Json settings(const std::filesystem::path& output, const Case& problem, const RunRecord& record) {
  const solvers::Context& context = problem.context();
  Json json{{"problem", problem.name()},
            {"backend", context.device.name()},
            {"hardware", context.device.hardware()},
            {"threads", context.device.threads()},
            {"ranks", context.ranks.size()},
            {"method", context.method.name},
            {"precision", context.precision == Precision::single ? "single" : "double"},
            {"cells", problem.traits().cells},
            {"steps", record.stepping.steps},
            {"dt", record.stepping.dt},
            {"output", io::is_anonymous(output) ? Json() : Json(output.string())}};
  if (problem.traits().dimensions() > 1) json["sides"] = problem.traits().sides;
  if (const io::Entry chosen = problem.file().find("solver.operator"))
    json["operator"] = chosen.text();
  return json;
}

Rows settings_table(const Json& json, const Case& problem, const RunRecord& record) {
  const solvers::Context& context = problem.context();
  const solvers::Traits& traits = problem.traits();
  const std::string variant = traits.variant.empty() ? "" : " (" + traits.variant + ")";
  const std::string cells = problem.layout().axes.empty()
                                ? ""
                                : fmt::format(", {} cells", fmt::join(traits.sides, " x "));
  const std::string courant =
      traits.crossing_time > 0
          ? fmt::format(" (Courant number {:.4f})", record.stepping.dt / traits.crossing_time)
          : "";
  const std::string ranks =
      context.ranks.size() > 1 ? fmt::format(" on each of {} ranks", context.ranks.size()) : "";
  const int threads = context.device.threads();
  return {{"problem", fmt::format("{}{}{}, {} precision", problem.name(), variant, cells,
                                  json["precision"].get<std::string>())},
          {"method",
           fmt::format("{}, {} steps of {:.6g}{} to t = {:.6g}", context.method.name,
                       record.stepping.steps, record.stepping.dt, courant, record.stepping.end)},
          {"back end",
           fmt::format("{} ({}), {} thread{}{}", context.device.name(), context.device.hardware(),
                       threads, threads == 1 ? "" : "s", ranks)}};
}

void add_balance(const Case& problem, const Outcome& outcome, Json& json, Rows& rows) {
  const std::optional<Audit>& audit = outcome.audit;
  json["energy_supplied"] = audit ? Json(audit->exchange.supplied) : Json();
  json["energy_lost"] = audit ? Json(audit->exchange.lost) : Json();
  json["energy_balance_error"] = audit ? Json(audit->balance_error()) : Json();
  if (problem.traits().conservative) return;
  rows.push_back(
      {"balance",
       audit ? fmt::format("{:.9g} supplied, {:.9g} lost, energy_balance_error {:+.2e}",
                           audit->exchange.supplied, audit->exchange.lost, audit->balance_error())
             : "not known, since the run began in a release that kept none"});
}

}  // namespace

Summary summarise_plan(const std::filesystem::path& output, const Case& problem,
                       const RunRecord& record, const StepPlan& plan) {
  const double output_bytes = OutputPlan(problem, record).spec.bytes();
  const double checkpoint_bytes =
      problem.output().checkpoints ? std::round(static_cast<double>(problem.traits().cells) *
                                                problem.traits().values_per_cell) *
                                         static_cast<double>(bytes_of(problem.context().precision))
                                   : 0;
  Json json = settings(output, problem, record);
  json.update(Json{{"time", record.stepping.end},
                   {"dt_limit", plan.limit.largest},
                   {"memory_bytes", problem.memory()},
                   {"disk_bytes", output_bytes + 2 * checkpoint_bytes},
                   {"case", record.case_text}});
  Rows rows = settings_table(json, problem, record);
  rows.push_back({"step limit", fmt::format("{:.6g}", plan.limit.largest)});
  rows.push_back({"memory", format_bytes(problem.memory()) +
                                (problem.context().ranks.size() > 1 ? " per rank" : "")});
  rows.push_back({"disk", fmt::format("{} for {}, and {} while a checkpoint replaces the last",
                                      format_bytes(output_bytes), output.string(),
                                      format_bytes(2 * checkpoint_bytes))});
  return {json, record.case_text + '\n' + to_table(rows)};
}

Summary summarise_run(const std::filesystem::path& output, const Case& problem,
                      const RunRecord& record, const Outcome& outcome) {
  const double rate = outcome.steps_taken == 0
                          ? 0
                          : static_cast<double>(problem.traits().cells) *
                                static_cast<double>(outcome.steps_taken) / outcome.seconds_stepping;
  const bool conservative = problem.traits().conservative;
  Json json = settings(output, problem, record);
  Rows rows = settings_table(json, problem, record);
  json["time"] = record.stepping.time(record.step);
  json["completed"] = outcome.signal == 0;
  json["ended_by"] = outcome.signal != 0 ? "stop" : outcome.decayed ? "until_decayed" : "end";
  json["last_step"] = record.step;
  json["conservative"] = conservative;
  if (outcome.decayed) {
    rows.push_back(
        {"ended",
         fmt::format("at t = {:.6g} (step {}), with the energy decayed to under {:g} of "
                     "its peak",
                     record.stepping.time(record.step), record.step, problem.until_decayed())});
  }

  for (std::size_t i = 0; i < outcome.invariants.size(); ++i) {
    const auto& [name, units] = problem.layout().invariants[i];
    const double initial = record.initial_invariants[i];
    const double final = outcome.invariants[i];
    json[name + "_initial"] = initial;
    json[name + "_final"] = final;
    std::string text =
        fmt::format("{:.9g} -> {:.9g}{}", initial, final, units == "1" ? "" : " " + units);
    if (i == 0) {
      const bool has_error = conservative && initial != 0;
      const double error = (final - initial) / std::abs(initial);
      json[name + "_error"] = has_error ? Json(error) : Json();
      if (has_error) text += fmt::format(", relative error {:+.2e}", error);
    }
    rows.push_back({name, text});
    if (i == 0) add_balance(problem, outcome, json, rows);
  }
  json["steps_taken"] = outcome.steps_taken;
  json["seconds_stepping"] = outcome.seconds_stepping;
  json["cell_steps_per_second"] = rate;
  rows.push_back({"stepping", fmt::format("{}, {:.3g} cell-steps/s",
                                          format_seconds(outcome.seconds_stepping), rate)});
  rows.push_back({"output", fmt::format("{}, {} snapshots",
                                        io::is_anonymous(output) ? "in memory" : output.string(),
                                        problem.output().snapshots > 0 ? outcome.snapshots : 0)});
  return {json, to_table(rows), outcome.signal};
}

}  // namespace escrk::host
