#include "host/machine.hpp"

#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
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

}  // namespace

int default_threads(const solvers::Communicator& ranks) {
  double threads = omp_get_max_threads();
  if (std::getenv("OMP_NUM_THREADS")) return static_cast<int>(threads);
  double node = static_cast<double>(sysconf(_SC_NPROCESSORS_ONLN));
  for (const fs::path& group : control_groups("/", "cpu")) {
    double quota = read_number(group / "cpu.cfs_quota_us").value_or(0);
    double period = read_number(group / "cpu.cfs_period_us").value_or(0);
    std::ifstream(group / "cpu.max") >> quota >> period;
    if (quota > 0 && period > 0) node = std::min(node, std::ceil(quota / period));
  }
  threads = std::min(threads, node / ranks.node_size());
  return std::max(static_cast<int>(threads), 1);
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

std::unique_ptr<kernels::Device> open_device(const MachineOptions& options,
                                             solvers::Communicator& ranks, bool has_grid,
                                             std::string* fallback) {
  const int threads = options.threads > 0 ? options.threads : default_threads(ranks);
  const bool insists = options.backend == "cuda" || options.device >= 0;
  if (options.backend == "cpu" && insists)
    throw io::InputError("--device chooses a GPU, but --backend is cpu");
  if (options.backend == "cpu" || !(has_grid || insists)) return kernels::cpu::open_device(threads);

  std::unique_ptr<kernels::Device> gpu;
  std::string reason = "another rank has no GPU";
  try {
    const int count = static_cast<int>(kernels::cuda::list_gpus().size());
    gpu = kernels::cuda::open_device(
        options.device >= 0 ? options.device : ranks.node_rank() % count, threads);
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
