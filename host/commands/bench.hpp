// What the two kinds of `escrk bench` share.
#pragma once

#include <fmt/core.h>

#include "host/commands/commands.hpp"
#include "host/version.hpp"
#include "io/errors.hpp"
#include "io/limits.hpp"
#include "kernels/cpu/hardware.hpp"
#include "kernels/cuda/device.hpp"

namespace escrk::host {

/// The devices of a study, and a record of the machine.
struct Rig {
  Rig(const BenchOptions& options, const std::vector<int>& default_thread_counts,
      const char* study) {
    const auto asked = [&](const char* backend) {
      return std::find(options.backends.begin(), options.backends.end(), backend) !=
             options.backends.end();
    };
    solvers::Communicator alone;
    if (options.backends.empty() || asked("cpu")) {
      for (const int threads : options.threads.empty() ? default_thread_counts : options.threads) {
        devices.push_back(open_device({"cpu", threads}, alone, true));
      }
    }
    std::string no_gpu = "not asked for";
    if (options.backends.empty() || asked("cuda")) {
      auto device =
          open_device({asked("cuda") ? "cuda" : "auto", 0, options.device}, alone, true, &no_gpu);
      if (device->is_gpu()) devices.push_back(std::move(device));
    }
    const bool has_gpu = devices.back()->is_gpu();
    const std::string cpu = kernels::cpu::processor_name() + ", " + kernels::cpu::vector_target();
    facts = {{"study", study},
             {"version", kVersion},
             {"compiler", kCompiler},
             {"flags", kCompilerFlags},
             {"cuda", kernels::cuda::toolkit_version()},
             {"cpu", cpu},
             {"gpu", has_gpu ? Json(devices.back()->hardware()) : Json()}};
    heading = fmt::format("escrk {}, {}, {}\nCPU: {}\nGPU: {}\n\n", kVersion, kCompiler,
                          kCompilerFlags, cpu,
                          has_gpu ? devices.back()->hardware()
                                  : "none, so there are no GPU figures (" + no_gpu + ")");
    if (!has_gpu && (options.report.json || options.report.csv))
      Console(true, false).note("no GPU figures: " + no_gpu);
  }

  std::vector<std::unique_ptr<kernels::Device>> devices;  ///< any GPU is last
  Json facts;
  std::string heading;
};

inline Index parse_cells(const std::string& text) {
  double cells = 0;
  try {
    cells = io::Formula(text, {})();
  } catch (const std::invalid_argument& error) {
    throw io::InputError(fmt::format("--cells {}: {}", text, error.what()));
  }
  if (!(cells >= 16 && cells <= io::limits::kCells) || cells != std::floor(cells)) {
    throw io::InputError(
        fmt::format("--cells {}: must be a whole number from 16 to {}", text, io::limits::kCells));
  }
  return static_cast<Index>(cells);
}

template <class T>
std::vector<T> or_default(const std::vector<T>& asked, const std::vector<T>& otherwise) {
  return asked.empty() ? otherwise : asked;
}

}  // namespace escrk::host
