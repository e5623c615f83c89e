// What the two kinds of `escrk bench` share.
#pragma once

#include <fmt/core.h>

#include <cctype>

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

/// "1e6", "1500x1500" or "2^7x2^7x64".
inline std::vector<Index> parse_sides(const std::string& text) {
  const auto refuse = [&](const std::string& reason) {
    throw io::InputError(fmt::format("--cells {}: {}", text, reason));
  };
  std::vector<std::string> parts(1);
  for (const char letter : text) {
    const bool is_in_name =
        !parts.back().empty() && std::isalpha(static_cast<unsigned char>(parts.back().back())) != 0;
    if (letter == 'x' && !is_in_name) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  if (parts.size() > 3) refuse("has more than three sides");
  const double least = parts.size() == 1 ? 16 : 4;
  std::vector<Index> sides;
  double cells = 1;
  for (const std::string& part : parts) {
    double side = 0;
    try {
      side = io::Formula(part, {})();
    } catch (const std::invalid_argument& error) {
      refuse(error.what());
    }
    cells *= side;
    if (!(side >= least && cells <= io::limits::kCells) || side != std::floor(side)) {
      refuse(fmt::format("must be {} from {} to {}{}",
                         parts.size() == 1 ? "a whole number" : "whole numbers", least,
                         io::limits::kCells, parts.size() == 1 ? "" : " cells in all"));
    }
    sides.push_back(static_cast<Index>(side));
  }
  return sides;
}

template <class T>
std::vector<T> or_default(const std::vector<T>& asked, const std::vector<T>& otherwise) {
  return asked.empty() ? otherwise : asked;
}

}  // namespace escrk::host
