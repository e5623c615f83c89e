// Which back end a run gets, and how much of this machine it may use.
#pragma once

#include <filesystem>

#include "host/console.hpp"
#include "kernels/device.hpp"
#include "solvers/communicator.hpp"

namespace escrk::host {

struct MachineOptions {
  std::string backend = "auto";
  int threads = 0;  ///< 0 for this rank's share of the cores
  int device = -1;  ///< -1 to choose by the rank's place on its node
};

/// Collective. `auto` takes a GPU only for problems that have a grid, and only if every rank has
/// one. If it finds none, it says why in `fallback`.
std::unique_ptr<kernels::Device> open_device(const MachineOptions& options,
                                             solvers::Communicator& ranks, bool has_grid,
                                             std::string* fallback = nullptr);

int default_threads(const solvers::Communicator& ranks);

struct FreeMemory {
  double bytes;
  std::string bound;  ///< what sets the limit
};

/// The host memory that this rank may still take. `root` is where /proc and /sys are.
FreeMemory free_host_memory(int ranks_on_node, const std::filesystem::path& root = "/");

/// A file installed with the program, by its path below the prefix.
std::filesystem::path installed_file(const std::string& name);

}  // namespace escrk::host
