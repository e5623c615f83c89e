// MPI lives in a module that loads only under a launcher, so a plain run pays nothing for it.
#pragma once

#include <memory>

#include "solvers/communicator.hpp"

namespace escrk::host {

/// What the launcher's environment says of this process.
struct Launch {
  int rank = 0;
  int size = 1;
};

Launch detect_launch();
bool has_mpi();
/// Throws io::InputError if there are several ranks, but no MPI that can join them.
std::unique_ptr<solvers::Communicator> join_ranks(Launch launch);

}  // namespace escrk::host

/// The module's entry point.
extern "C" escrk::solvers::Communicator* escrk_open_mpi();
