#include "host/mpi/launch.hpp"

#include <fmt/core.h>

#include "host/machine.hpp"
#include "io/errors.hpp"
#include "kernels/shared_library.hpp"

namespace escrk::host {
namespace {

std::filesystem::path module_path() { return installed_file("lib/escrk/mpi.so"); }

int number_in(const char* variable) {
  const char* text = std::getenv(variable);
  return text ? static_cast<int>(std::strtol(text, nullptr, 10)) : 0;
}

}  // namespace

Launch detect_launch() {
  // Open MPI; MPICH and its relatives; srun.
  for (const auto& [size, rank] : {std::pair{"OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"},
                                   {"PMI_SIZE", "PMI_RANK"},
                                   {"SLURM_STEP_NUM_TASKS", "SLURM_PROCID"}}) {
    if (number_in(size) > 0) return {number_in(rank), number_in(size)};
  }
  return {};
}

bool has_mpi() { return std::filesystem::exists(module_path()); }

std::unique_ptr<solvers::Communicator> join_ranks(Launch launch) {
  if (launch.size == 1) return std::make_unique<solvers::Communicator>();
  if (!has_mpi()) {
    throw io::InputError(fmt::format(
        "started as {} ranks, but this build has no MPI; rebuild with MPI, or start one",
        launch.size));
  }
  std::unique_ptr<solvers::Communicator> ranks(
      ESCRK_LOAD(module_path().string(), escrk_open_mpi,
                 "put the MPI library of this build on LD_LIBRARY_PATH")());
  if (ranks->size() != launch.size) {
    throw io::InputError(
        fmt::format("started as {} ranks, but MPI joined {}; use the launcher of the MPI that "
                    "escrk was built with",
                    launch.size, ranks->size()));
  }
  return ranks;
}

}  // namespace escrk::host
