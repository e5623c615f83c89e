#pragma once

#include <stdexcept>

namespace escrk::io {

/// Bad input, with a message that names the file and the place in it.
struct InputError : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

}  // namespace escrk::io
