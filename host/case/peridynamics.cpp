#include "host/case/reader.hpp"
#include "solvers/peridynamics/setup.hpp"

namespace escrk::host {

std::unique_ptr<solvers::Problem> read_peridynamics(const Reader& reader) {
  namespace peridynamics = solvers::peridynamics;
  const io::Entry& root = reader.root;
  const io::Entry material = root["material"];
  root["grid"].allow({"domain", "cells", "boundary"});
  material.allow({"density", "horizon", "micromodulus", "body_force"});
  root["initial"].allow({"u", "v"});
  root["solver"].allow({"operator"});

  peridynamics::Setup setup;
  setup.grid = reader.grid();
  setup.window = reader.window();
  setup.periodic = root["grid"]["boundary"].otherwise("periodic").choice({"periodic", "free"}) == 0;
  setup.density = reader.material(material["density"].otherwise(1.0),
                                  {setup.grid.left, setup.grid.right}, Reader::positive);
  setup.horizon = material["horizon"].positive();
  setup.initial_u = reader.initial(root["initial"]["u"], setup.grid);
  setup.initial_v = reader.initial(root["initial"]["v"], setup.grid);

  const Reader::Checked micromodulus{material["micromodulus"], {"r", "x"}};
  setup.micromodulus = micromodulus;
  setup.uniform_bonds = !micromodulus.formula.uses("x");
  const Reader::Checked force{material["body_force"].otherwise(0.0), {"x", "t"}};
  if (!force.formula.is_constant() || force(0) != 0) setup.body_force = force;
  setup.steady_force = !force.formula.uses("t");

  const io::Entry choice = root["solver"]["operator"].otherwise("auto");
  std::vector<std::string> names = peridynamics::kOperatorNames;
  names.emplace_back("auto");
  if (const std::size_t kind = choice.choice(names); kind + 1 < names.size()) {
    setup.kind = static_cast<peridynamics::OperatorKind>(kind);
  }
  auto problem = peridynamics::make_problem(std::move(setup), reader.context);
  choice.set(problem->traits().variant);  // a resumed run must use the same one
  return problem;
}

}  // namespace escrk::host
