#include <fmt/format.h>

#include "host/commands/commands.hpp"
#include "host/mpi/launch.hpp"
#include "host/version.hpp"
#include "kernels/cpu/hardware.hpp"
#include "kernels/cuda/device.hpp"

namespace escrk::host {

int info(bool json) {
  const std::string toolkit = kernels::cuda::toolkit_version();
  Json facts{{"version", kVersion},
             {"compiler", kCompiler},
             {"backends", toolkit.empty() ? Json::array({"cpu"}) : Json::array({"cpu", "cuda"})},
             {"cpu", kernels::cpu::processor_name()},
             {"vector_target", kernels::cpu::vector_target()},
             {"threads", default_threads({})},
             {"cuda", toolkit},
             {"mpi", has_mpi()},
             {"gpus", Json::array()}};
  std::vector<std::vector<std::string>> rows{
      {"version", fmt::format("escrk {}, built with {}", kVersion, kCompiler)},
      {"back ends", toolkit.empty() ? "cpu"
                                    : fmt::format("cpu, cuda (CUDA {}, architectures {})", toolkit,
                                                  kCudaArchitectures)},
      {"MPI", has_mpi() ? "yes" : "not in this build"},
      {"CPU", fmt::format("{}, {} threads", kernels::cpu::processor_name(), default_threads({}))},
      {"vector target", kernels::cpu::vector_target()}};
  try {
    for (const std::string& gpu : kernels::cuda::list_gpus()) {
      rows.push_back({fmt::format("GPU {}", facts["gpus"].size()), gpu});
      facts["gpus"].push_back(gpu);
    }
  } catch (const kernels::cuda::NoGpu& reason) {
    facts["no_gpu_reason"] = reason.what();
    rows.push_back({"GPUs", std::string("none: ") + reason.what()});
  }
  Console(true, false).result(json ? to_text(facts) : to_table(rows));
  return 0;
}

}  // namespace escrk::host
