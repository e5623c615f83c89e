#include "solvers/systems/system.hpp"

#include "host/case/reader.hpp"
#include "io/limits.hpp"

namespace escrk::host {
namespace {

namespace systems = solvers::systems;

template <class Named>
std::vector<std::string> names_of(const std::vector<Named>& all) {
  std::vector<std::string> names;
  names.reserve(all.size());
  for (const Named& one : all) names.push_back(one.name);
  return names;
}

void read_parameter(const Reader& reader, const systems::Parameter& parameter,
                    systems::Setup& setup) {
  const io::Entry entry = reader.root["parameters"][parameter.name];
  const std::size_t size = parameter.value.size();
  const std::vector<io::Entry> items =
      size == 1 ? std::vector{entry.otherwise(parameter.value[0])}
                : entry.otherwise(parameter.value).items(io::limits::kCaseValues);
  if (items.size() != size) entry.fail("must have " + std::to_string(size) + " entries");
  for (const io::Entry& item : items) {
    if (parameter.kind == systems::Parameter::forcing) {
      setup.parameters.push_back(reader.in_time(item));
    } else {
      setup.parameters.emplace_back(parameter.kind == systems::Parameter::positive ? item.positive()
                                                                                   : item.number());
    }
  }
}

}  // namespace

std::unique_ptr<solvers::Problem> read_system(const Reader& reader, std::size_t system) {
  const systems::Description& description = systems::descriptions()[system];
  const io::Entry& root = reader.root;
  root["parameters"].allow(names_of(description.parameters));
  root["initial"].allow(names_of(description.components));

  systems::Setup setup;
  setup.system = system;
  if (!root["time"]["steps"] && !root["time"]["dt"])
    setup.forced_until = root["time"]["end"].number();
  if (description.grid) {
    const io::Entry grid = root["grid"];
    grid.allow({"domain", "cells", "boundary"});
    if (!grid["domain"])
      grid["domain"].set(std::vector{description.grid->left, description.grid->right});
    if (!grid["cells"]) grid["cells"].set(description.grid->cells);
    static_cast<void>(grid["boundary"].otherwise("periodic").choice({"periodic"}));
    setup.grid = reader.grid();
    setup.crop = reader.crop();
  }
  for (const systems::Parameter& parameter : description.parameters)
    read_parameter(reader, parameter, setup);
  for (const systems::Component& component : description.components) {
    const io::Entry entry = root["initial"][component.name].otherwise(component.initial);
    setup.initial.push_back(description.grid ? reader.initial(entry, setup.grid) : entry.number());
  }
  return systems::make_problem(std::move(setup), reader.context);
}

}  // namespace escrk::host
