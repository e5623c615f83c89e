#pragma once

#include <tuple>

#include "solvers/systems/burgers.hpp"
#include "solvers/systems/cubic_oscillator.hpp"
#include "solvers/systems/kdv.hpp"
#include "solvers/systems/landau_lifshitz.hpp"
#include "solvers/systems/nls.hpp"
#include "solvers/systems/oscillator.hpp"
#include "solvers/systems/rigid_body.hpp"

namespace escrk::solvers::systems {

using Systems =
    std::tuple<Oscillator, CubicOscillator, RigidBody, LandauLifshitz, Nls, Kdv, Burgers>;

/// Calls visit(system) for the system at `place`.
template <class Visitor>
void with_system(std::size_t place, Visitor visit) {
  std::apply([&](auto... systems) { ((place-- == 0 ? visit(systems) : void()), ...); }, Systems{});
}

}  // namespace escrk::solvers::systems
