#include "host/machine.hpp"

#include <fmt/core.h>
#include <hwy/targets.h>
#include <sched.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <optional>
#include <sstream>

#include "io/errors.hpp"
#include "kernels/cpu/device.hpp"
#include "kernels/cuda/device.hpp"

namespace escrk::host {
namespace {

namespace fs = std::filesystem;

/// The number after `key` at the start of a line; with no key, the file's first.
std::optional<double> read_number(const fs::path& path, const std::string& key = "") {
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) {
    double value = 0;
    if (line.starts_with(key) && std::istringstream(line.substr(key.size())) >> value) return value;
  }
  return std::nullopt;
}

/// The folders of this process's control groups and their ancestors, in both versions' layouts.
std::vector<fs::path> control_groups(const fs::path& root, const std::string& controller) {
  std::vector<fs::path> folders;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const std::size_t first = line.find(':');
    const std::size_t second = line.find(':', first + 1);
    const std::string controllers = line.substr(first + 1, second - first - 1);
    if (!controllers.empty() &&
        ("," + controllers + ",").find("," + controller + ",") == std::string::npos)
      continue;
    folders.push_back(root / "sys/fs/cgroup" / controllers);
    for (const fs::path& part : fs::path(line.substr(second + 1)).relative_path()) {
      folders.push_back(folders.back() / part);
    }
  }
  return folders;
}

CoreSet allowed_cores() {
  cpu_set_t mask[CoreSet().size() / CPU_SETSIZE] = {};
  const bool is_known = sched_getaffinity(0, sizeof mask, mask) == 0;
  const auto online = static_cast<std::size_t>(sysconf(_SC_NPROCESSORS_ONLN));
  CoreSet cores;
  for (std::size_t core = 0; core < cores.size(); ++core)
    cores[core] = is_known ? CPU_ISSET_S(core, sizeof mask, mask) : core < online;
  return cores;
}

/// How many cores' time the control groups allow.
double cpu_quota() {
  double cores = HUGE_VAL;
  for (const fs::path& group : control_groups("/", "cpu")) {
    double quota = read_number(group / "cpu.cfs_quota_us").value_or(0);
    double period = read_number(group / "cpu.cfs_period_us").value_or(0);
    std::ifstream(group / "cpu.max") >> quota >> period;
    if (quota > 0 && period > 0) cores = std::min(cores, std::ceil(quota / period));
  }
  return cores;
}

/// A build for one machine has a single set of vector instructions.
void require_vector_instructions() {
  static const bool has_them = (hwy::SupportedTargets() & HWY_TARGETS) != 0;
  if (has_them) return;
  throw io::InputError(
      "this build is for the machine that made it, whose vector instructions this CPU lacks; "
      "build it here, or with ESCRK_PORTABLE=1");
}

int gpu_ordinal(const MachineOptions& options, int node_rank) {
  if (options.device >= 0) return options.device;
  return (options.node_rank >= 0 ? options.node_rank : node_rank) %
         static_cast<int>(kernels::cuda::list_gpus().size());
}

}  // namespace

double share_of_cores(const CoreSet& mine, const std::vector<CoreSet>& node) {
  double share = 0;
  for (std::size_t core = 0; core < mine.size(); ++core) {
    if (!mine[core]) continue;
    const auto users = std::ranges::count_if(node, [&](const CoreSet& set) { return set[core]; });
    share += 1 / static_cast<double>(users);
  }
  return share;
}

int default_threads(const solvers::Communicator& ranks) {
  const CoreSet mine = allowed_cores();
  const double share = share_of_cores(mine, ranks.on_node(mine));
  if (const char* text = std::getenv("OMP_NUM_THREADS")) {  // which batch scripts set for any code
    if (const long asked = std::strtol(text, nullptr, 10); asked > 0)
      return static_cast<int>(std::min<long>(asked, kMostThreads));
  }
  constexpr double kRounding = 1e-6;
  return std::max(static_cast<int>(std::min(share + kRounding, cpu_quota() / ranks.node_size())),
                  1);
}

FreeMemory free_host_memory(int ranks_on_node, const fs::path& root) {
  constexpr double kKilobyte = 1024;
  FreeMemory free{read_number(root / "proc/meminfo", "MemAvailable:").value_or(HUGE_VAL) *
                      kKilobyte / ranks_on_node,
                  "this machine"};
  const auto lower = [&](double bytes, const char* bound) {
    if (bytes < free.bytes) free = {std::max(bytes, 0.0), bound};
  };
  for (const fs::path& group : control_groups(root, "memory")) {
    // Cached files count as used, but give way, so only anonymous memory is subtracted.
    for (const auto& [limit, used] :
         {std::pair{"memory.max", "anon "}, {"memory.limit_in_bytes", "total_rss "}}) {
      lower((read_number(group / limit).value_or(HUGE_VAL) -
             read_number(group / "memory.stat", used).value_or(0)) /
                ranks_on_node,
            "the control group's limit");
    }
  }
  for (const auto& [resource, used] : {std::pair{RLIMIT_AS, "VmSize:"}, {RLIMIT_DATA, "VmData:"}}) {
    rlimit limit{};
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) continue;
    lower(static_cast<double>(limit.rlim_cur) -
              read_number(root / "proc/self/status", used).value_or(0) * kKilobyte,
          "ulimit");
  }
  return free;
}

FreeMemory free_memory(const kernels::Device& device, const solvers::Communicator& ranks) {
  // Every rank measures before the gathering, and so before any other allocates.
  const bool is_gpu = device.is_gpu();
  FreeMemory free = is_gpu ? FreeMemory{device.free_bytes(), device.hardware()}
                           : free_host_memory(ranks.node_size());
  const kernels::cuda::GpuId mine = is_gpu ? kernels::cuda::current_gpu() : kernels::cuda::GpuId{};
  if (const auto users = std::ranges::count(ranks.on_node(mine), mine); is_gpu && users > 1) {
    free.bytes /= static_cast<double>(users);
    free.bound += fmt::format(", shared by {} ranks", users);
  }
  return free;
}

void choose_gpu_before_mpi(const MachineOptions& options) {
  if (options.backend == "cpu" || (options.device < 0 && options.node_rank < 0)) return;
  try {
    kernels::cuda::select_gpu(gpu_ordinal(options, 0));
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
  }
}

std::unique_ptr<kernels::Device> open_device(const MachineOptions& options,
                                             solvers::Communicator& ranks, bool repays_a_gpu,
                                             std::string* fallback) {
  require_vector_instructions();
  const int share = default_threads(ranks);
  const int threads = options.threads > 0 ? options.threads : share;
  if (options.backend == "cpu" && options.device >= 0)
    throw io::InputError("--device chooses a GPU, but --backend is cpu");
  const bool insists = ranks.any(options.backend == "cuda" || options.device >= 0);
  if (ranks.any(options.backend == "cpu")) {
    if (insists) throw io::InputError("some ranks ask for the CPU, and others for a GPU");
    return kernels::cpu::open_device(threads);
  }
  if (!repays_a_gpu && !insists) return kernels::cpu::open_device(threads);

  std::unique_ptr<kernels::Device> gpu;
  std::string reason = "another rank has no GPU";
  try {
    gpu = kernels::cuda::open_device(gpu_ordinal(options, ranks.node_rank()), threads);
  } catch (const kernels::cuda::NoGpu& error) {
    if (insists) throw io::InputError(std::string("the cuda back end cannot run: ") + error.what());
    reason = error.what();
  }
  if (!ranks.any(gpu == nullptr)) return gpu;
  if (fallback) *fallback = "using the CPU, not a GPU: " + reason;
  return kernels::cpu::open_device(threads);
}

fs::path installed_file(const std::string& name) {
  return fs::read_symlink("/proc/self/exe").parent_path().parent_path() / name;
}

}  // namespace escrk::host
