// Hands over to host/python/plot.py. No shell is involved, so names stay names.
#include <fmt/core.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <system_error>

#include "host/commands/commands.hpp"
#include "host/run/structure.hpp"
#include "io/errors.hpp"
#include "io/file.hpp"

namespace escrk::host {
namespace {

/// The path of a file in memory, which the program that takes this one's place inherits.
std::string hand_over(const std::string& bytes) {
  const int descriptor = memfd_create("escrk-structure", 0);
  if (descriptor < 0) throw std::system_error(errno, std::generic_category(), "cannot draw");
  std::string path = fmt::format("/proc/self/fd/{}", descriptor);
  io::File(path, io::File::update).write(0, bytes.data(), bytes.size());
  return path;
}

}  // namespace

int plot(const PlotOptions& options) {
  const char* chosen = std::getenv("ESCRK_PYTHON");
  std::vector<std::string> arguments{chosen ? chosen : "python3", "-B",
                                     installed_file("share/escrk/plot.py")};
  if (!options.output.empty()) arguments.push_back("--output=" + options.output);
  if (!options.kind.empty()) arguments.push_back("--kind=" + options.kind);
  if (options.force) arguments.emplace_back("--force");
  if (!options.field.empty()) arguments.push_back("--field=" + options.field);
  if (options.time) arguments.push_back(fmt::format("--time={}", *options.time));
  if (options.frequency) arguments.push_back(fmt::format("--frequency={}", *options.frequency));
  for (const double coordinate : options.at)
    arguments.push_back(fmt::format("--at={}", coordinate));
  for (const std::string& input : options.inputs) {
    if (input.ends_with(".toml")) {
      if (options.inputs.size() > 1) throw io::InputError(input + ": a case is drawn on its own");
      arguments.push_back("--structure=" + hand_over(describe_structure({input, options.overrides},
                                                                        options.frequency)));
    } else if (!options.overrides.empty()) {
      throw io::InputError(input + ": --set is for a .toml case");
    }
    std::error_code unknown;
    try {
      arguments.push_back(std::filesystem::exists(input, unknown)
                              ? "--file=" + input
                              : "--method=" + to_text(describe_method(method(input))));
    } catch (const std::invalid_argument& error) {
      throw io::InputError(input + ": no such file; as a method: " + error.what());
    }
  }
  for (const std::string& material : options.materials)
    arguments.push_back("--material=" + material);
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  execvp(pointers[0], pointers.data());
  throw std::runtime_error("cannot start " + arguments[0] + ": " + std::strerror(errno) +
                           "; plots need Python 3 with matplotlib and h5py");
}

}  // namespace escrk::host
