#include "host/mpi/launch.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <future>

#include "host/machine.hpp"
#include "io/errors.hpp"
#include "kernels/shared_library.hpp"

namespace escrk::host {
namespace {

std::filesystem::path module_path() { return installed_file("lib/escrk/mpi.so"); }

int number_in(const char* variable, int otherwise = 0) {
  const char* text = std::getenv(variable);
  return text ? static_cast<int>(std::strtol(text, nullptr, 10)) : otherwise;
}

/// "0", "1", or empty where the variable is not set.
std::string switch_in(const char* variable) {
  const char* text = std::getenv(variable);
  std::string value = text ? text : "";
  if (!value.empty() && value != "0" && value != "1")
    throw io::InputError(fmt::format("{}={}: must be 0 or 1", variable, value));
  return value;
}

/// Whether the environment leads MPI to a process manager, through PMI-2, PMIx or a library.
bool names_a_process_manager() {
  return std::ranges::any_of(
      std::array{"PMI_RANK", "PMI_FD", "PMIX_RANK", "PMI_CONTROL_PORT", "I_MPI_PMI_LIBRARY"},
      [](const char* variable) { return std::getenv(variable) != nullptr; });
}

/// MPI waits for ever for a task that never starts it, as in an interactive shell under srun.
template <class Join>
auto explaining_a_long_wait(Launch launch, Join join) {
  constexpr std::chrono::seconds kPatience{20};
  std::future<void> reminder;
  std::promise<void> joined;  // whose end wakes the reminder
  reminder = std::async(std::launch::async, [&launch, kPatience, done = joined.get_future()] {
    if (done.wait_for(kPatience) == std::future_status::ready) return;
    Console(launch.rank == 0, false)
        .note(fmt::format("still waiting for all {} ranks to start MPI; {}", launch.size,
                          kSeparateRunsAdvice));
  });
  return join();
}

}  // namespace

Launch detect_launch() {
  const std::string asked = switch_in("ESCRK_MPI");
  if (asked == "0") return {};
  const int slurm_node_rank = number_in("SLURM_LOCALID", -1);
  if (const int size = number_in("OMPI_COMM_WORLD_SIZE"); size > 0)  // Open MPI's mpirun
    return {number_in("OMPI_COMM_WORLD_RANK"), size, number_in("OMPI_COMM_WORLD_LOCAL_RANK", -1)};
  if (const int size = number_in("PMI_SIZE"); size > 0)  // MPICH's relatives, or srun --mpi=pmi2
    return {number_in("PMI_RANK"), size, number_in("MPI_LOCALRANKID", slurm_node_rank)};
  if (const int size = number_in("SLURM_STEP_NUM_TASKS"); size > 1) {
    return {number_in("SLURM_PROCID"), size, slurm_node_rank,
            asked != "1" && !names_a_process_manager()};
  }
  return {};
}

bool has_mpi() { return std::filesystem::exists(module_path()); }

std::unique_ptr<solvers::Communicator> join_ranks(Launch launch) {
  if (launch.size == 1) return std::make_unique<solvers::Communicator>();
  const auto refusal = [&](const std::string& reason) {
    return io::InputError(fmt::format("started as {} ranks, but {}. Or, {}", launch.size, reason,
                                      kSeparateRunsAdvice));
  };
  if (!has_mpi()) throw refusal("this build has no MPI; rebuild with MPI, or start one rank");
  const auto open_mpi =
      ESCRK_LOAD(module_path().string(), escrk_open_mpi,
                 "put the MPI library of this build on LD_LIBRARY_PATH", RTLD_GLOBAL);
  // An MPI that is linked to a PMI library may need nothing from the environment.
  if (launch.lacks_pmi && !dlsym(RTLD_DEFAULT, "PMI_Init"))
    throw refusal(
        "Slurm gave MPI no way to join them; start them with srun --mpi=pmix (ESCRK_MPI=1 tries "
        "without it)");

  std::unique_ptr<solvers::Communicator> ranks(explaining_a_long_wait(launch, open_mpi));
  if (ranks->size() != launch.size) {
    throw refusal(fmt::format(
        "MPI joined {}; use the launcher of the MPI that escrk was built with", ranks->size()));
  }
  return ranks;
}

}  // namespace escrk::host
