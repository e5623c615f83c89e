#include "host/case/reader.hpp"
#include "io/limits.hpp"
#include "solvers/peridynamics/setup.hpp"

namespace escrk::host {
namespace {

/// One word for both ends of the bar, or [left, right].
kernels::peridynamics::Ends read_bar_ends(const io::Entry& entry) {
  using solvers::peridynamics::End;
  const auto end = [](const io::Entry& word) {
    return static_cast<End>(word.choice({"periodic", "free", "fixed"}));
  };
  if (entry.is_text()) return {end(entry), end(entry)};
  const std::vector<io::Entry> words = entry.items(io::limits::kCaseValues);
  if (words.size() != 2) entry.fail("must be one word, or [left, right]");
  const kernels::peridynamics::Ends ends{end(words[0]), end(words[1])};
  if ((ends.left == End::periodic) != (ends.right == End::periodic))
    entry.fail("one end cannot be periodic without the other");
  return ends;
}

solvers::peridynamics::Surface as_surface(const Reader::Checked& checked) {
  return {checked, checked.formula, checked.outline()};
}

}  // namespace

std::unique_ptr<solvers::Problem> read_peridynamics(const Reader& reader) {
  namespace peridynamics = solvers::peridynamics;
  const io::Entry& root = reader.root;
  const io::Entry material = root["material"];
  root["grid"].allow({"domain", "cells", "boundary"});
  material.allow({"density", "horizon", "micromodulus", "body_force"});
  root["initial"].allow({"u", "v"});
  root["solver"].allow({"operator", "quadrature"});

  peridynamics::Setup setup;
  setup.grid = reader.grid();
  setup.crop = reader.crop();
  setup.ends = read_bar_ends(root["grid"]["boundary"].otherwise("periodic"));
  setup.duration = root["time"]["end"].positive();
  setup.density = reader.material(material["density"].otherwise(1.0),
                                  {setup.grid.left, setup.grid.right}, Reader::positive);
  setup.horizon = material["horizon"].positive();
  setup.initial_u = reader.initial(root["initial"]["u"], setup.grid);
  setup.initial_v = reader.initial(root["initial"]["v"], setup.grid);

  const Reader::Checked micromodulus{material["micromodulus"], {"r", "x"}};
  setup.micromodulus = as_surface(micromodulus);
  setup.uniform_bonds = !micromodulus.formula.uses("x");
  const Reader::Checked force{material["body_force"].otherwise(0.0), {"x", "t"}};
  if (!force.formula.is_constant() || force(0) != 0) setup.body_force = as_surface(force);
  setup.steady_force = !force.formula.uses("t");

  setup.quadrature =
      reader.context.scheme == solvers::Scheme::version_1
          ? peridynamics::Quadrature::point
          : static_cast<peridynamics::Quadrature>(
                root["solver"]["quadrature"].otherwise("corrected").choice({"corrected", "point"}));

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
