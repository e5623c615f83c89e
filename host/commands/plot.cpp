// Hands over to host/python/plot.py. No shell is involved, so names stay names.
#include <unistd.h>

#include <cstring>

#include "host/commands/commands.hpp"
#include "io/errors.hpp"

namespace escrk::host {

int plot(const PlotOptions& options) {
  const char* chosen = std::getenv("ESCRK_PYTHON");
  std::vector<std::string> arguments{chosen ? chosen : "python3", "-B",
                                     installed_file("share/escrk/plot.py")};
  if (!options.output.empty()) arguments.push_back("--output=" + options.output);
  if (!options.kind.empty()) arguments.push_back("--kind=" + options.kind);
  if (options.force) arguments.emplace_back("--force");
  for (const std::string& input : options.inputs) {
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
