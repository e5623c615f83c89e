#include "host/case/case.hpp"

#include <fmt/core.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "host/machine.hpp"
#include "host/mpi/launch.hpp"
#include "io/limits.hpp"
#include "solvers/maxwell/setup.hpp"
#include "solvers/systems/system.hpp"

namespace escrk::host {
namespace {

using Keys = std::vector<std::string>;

struct Registration {
  std::string name;
  Keys sections;
  std::string method;  ///< the default, but for stencils of high order
  std::optional<double> end;
  bool has_grid;
  std::function<std::unique_ptr<solvers::Problem>(const Reader&)> read;
  bool is_second_order = false;  ///< in time, so that Stormer-Verlet applies
};

std::vector<Registration> registrations() {
  std::vector<Registration> all{{"maxwell",
                                 {"units", "length_unit", "grid", "medium", "layer", "source",
                                  "probe", "flux", "window", "object", "dft", "solver"},
                                 "RK547",
                                 {},
                                 true,
                                 read_maxwell},
                                {"peridynamics",
                                 {"grid", "material", "solver"},
                                 "RK(7,4,11)",
                                 {},
                                 true,
                                 read_peridynamics,
                                 true}};
  const auto& systems = solvers::systems::descriptions();
  for (std::size_t i = 0; i < systems.size(); ++i) {
    const bool has_grid = systems[i].grid.has_value();
    all.push_back({systems[i].name, has_grid ? Keys{"parameters", "grid"} : Keys{"parameters"},
                   "RK547", systems[i].end, has_grid,
                   [i](const Reader& reader) { return read_system(reader, i); },
                   systems[i].second_order});
  }
  return all;
}

/// Also checks the top level of the file.
Registration registration_of(const io::CaseFile& file) {
  const std::vector<Registration> all = registrations();
  Keys names;
  for (const Registration& one : all) names.push_back(one.name);
  const io::Entry problem = file.root()["problem"];
  Keys keys{"problem", "title", "method", "precision", "constants",
            "initial", "time",  "output", "exact"};
  for (const Registration& one : problem ? std::vector{all[problem.choice(names)]} : all) {
    for (const std::string& section : one.sections) {
      if (std::find(keys.begin(), keys.end(), section) == keys.end()) keys.push_back(section);
    }
  }
  file.root().allow(keys);
  return all[problem.choice(names)];
}

/// A fourth-order method would waste what such a stencil gains.
std::string default_method(const Registration& registration, const io::Entry& root) {
  const io::Entry order = root["grid"]["order"];
  return registration.name == "maxwell" && order && order.number() > 4 ? "RK10813"
                                                                       : registration.method;
}

/// Turns a solver's complaint into one that names the file, the line and the value.
template <class Work>
auto blaming_keys(const io::CaseFile& file, Work work) {
  try {
    return work();
  } catch (const solvers::BadSetting& error) {
    file.find(error.key).fail(error.what());
  }
}

}  // namespace

bool has_grid(const io::CaseFile& file) { return registration_of(file).has_grid; }

void define_constants(const io::CaseFile& file) {
  const solvers::maxwell::Units units = read_units(file.root()["units"]);
  file.define_constants({{"c0", units.c}, {"eps0", units.eps0()}, {"mu0", units.mu0}});
}

Case::Case(io::CaseFile file, kernels::Device& device, solvers::Communicator& ranks, Inputs inputs)
    : file_(std::move(file)),
      context_{device, ranks, {}, Precision::double_, inputs.scheme},
      inputs_(std::move(inputs)) {
  const Registration registration = registration_of(file_);
  const io::Entry& root = file_.root();
  define_constants(file_);
  name_ = registration.name;
  if (root["title"]) static_cast<void>(root["title"].text());
  context_.method = read_method(root["method"].otherwise(default_method(registration, root)));
  if (context_.method.is_verlet() && !registration.is_second_order)
    root["method"].fail("Stormer-Verlet is for peridynamics and the oscillator; use RK547 here");
  context_.precision =
      static_cast<Precision>(root["precision"].otherwise("double").choice({"single", "double"}));

  root["time"].allow({"end", "steps", "dt", "courant", "until_decayed"});
  end_ = (registration.end ? root["time"]["end"].otherwise(*registration.end) : root["time"]["end"])
             .positive();
  if (const io::Entry share = root["time"]["until_decayed"]) {
    until_decayed_ = share.not_negative();
    if (until_decayed_ >= 1) share.fail("is a share of the peak energy, so it must be less than 1");
    if (name_ != "maxwell") share.fail("has a meaning only for maxwell");
    if (context_.scheme == solvers::Scheme::version_1)
      share.fail("needs the peak energy, which the release that began this run did not keep");
  }
  const io::Entry output = root["output"];
  Keys output_keys{"file", "snapshots", "checkpoints", "checkpoint_seconds"};
  if (registration.has_grid) output_keys.insert(output_keys.end(), {"crop", "stride"});
  if (name_ == "maxwell" && dimensions_of(root) > 1)
    output_keys.insert(output_keys.end(), {"plane", "components"});
  output.allow(output_keys);
  output_ = {output["snapshots"].otherwise(Index{11}).count(0, io::limits::kSnapshots),
             output["checkpoints"].otherwise(true).flag(),
             output["checkpoint_seconds"].otherwise(600.0).not_negative()};
  if (output["file"] && output["file"].text().empty()) output["file"].fail("must name a file");

  blaming_keys(file_, [&] {
    problem_ = registration.read(Reader(file_, context_, inputs_, end_));
    traits_ = problem_->traits();
    layout_ = problem_->layout();
  });
  if (ranks.size() > 1 && !traits_.distributed) {
    root["problem"].fail(
        fmt::format("runs on one rank, but {} were started; only maxwell is distributed; {}",
                    ranks.size(), kSeparateRunsAdvice));
  }
  if (until_decayed_ > 0 && traits_.conservative) {
    inputs_.warnings.emplace_back(
        "time.until_decayed: this case conserves its energy, so it will not decay; grid.boundary = "
        "\"absorbing\" lets it leave");
  }
  static_cast<void>(step_entry());
  if (root["exact"]) static_cast<void>(exact());
}

double Case::memory() const {
  double points = 0;  // a GPU keeps a copy of each snapshot while it leaves
  if (context_.device.is_gpu() && output_.snapshots > 0) {
    for (const solvers::Field& field : layout_.fields)
      if (field.array != solvers::Field::kComputed)
        points += static_cast<double>(field.count) / context_.ranks.size();
  }
  return problem_->memory() + points * static_cast<double>(bytes_of(context_.precision));
}

void Case::require_memory() const {
  const bool gpu = context_.device.is_gpu();
  const FreeMemory free = free_memory(context_.device, context_.ranks);
  constexpr double kBuffers = 64e6;  // at most, for set-up and output
  const double needed = memory() + std::min(memory(), kBuffers);
  if (needed <= free.bytes) return;
  const std::string advice = problem_->advice_to_fit(free.bytes - kBuffers);
  file_.find("grid.cells")
      .fail(fmt::format("needs {} of {}memory{}, but {} is free ({}){}{}", format_bytes(needed),
                        gpu ? "GPU " : "", context_.ranks.size() > 1 ? " per rank" : "",
                        format_bytes(free.bytes), free.bound, advice.empty() ? "" : "; ", advice));
}

std::unique_ptr<solvers::Simulation> Case::start(double dt) const {
  return blaming_keys(file_, [&] {
    auto simulation = problem_->simulate(dt);
    simulation->set_initial_state();
    return simulation;
  });
}

solvers::Problem::Exact Case::exact() const {
  const io::Entry section = file_.root()["exact"];
  if (!section) return problem_->exact();
  Keys names;
  for (int field = 0; field < layout_.solution_fields; ++field)
    names.push_back(layout_.fields[field].quantity.name);
  section.allow(names);
  const int dimensions = traits_.dimensions();
  Keys variables{"x", "y", "z"};
  variables.resize(dimensions);
  variables.emplace_back("t");
  // As in [initial], a component of a vector that is left out is zero.
  if (dimensions > 1 && std::ranges::none_of(names, [&](const auto& name) {
        return static_cast<bool>(section[name]);
      }))
    section.fail(fmt::format("needs a formula for at least one of {}", fmt::join(names, ", ")));
  std::vector<io::Formula> formulas;
  for (const std::string& name : names) {
    formulas.push_back(section[name] || dimensions == 1 ? section[name].formula(variables)
                                                        : io::Formula("0", variables));
  }
  return [=](int field, const solvers::Point& place, double t) {
    std::array arguments{place[0], place[1], place[2], t};
    arguments[dimensions] = t;
    const double value = formulas[field].at(std::span(arguments).first(dimensions + 1));
    if (std::isfinite(value)) return value;
    Keys where;
    for (int i = 0; i <= dimensions; ++i)
      where.push_back(fmt::format("{} = {:.9g}", variables[i], arguments[i]));
    section[names[field]].fail(fmt::format("is not finite at {}", fmt::join(where, ", ")));
  };
}

}  // namespace escrk::host
