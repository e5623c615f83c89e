// Libraries that load on first use, so that runs which do not need them neither wait for them nor
// fail where they are absent.
#pragma once

#include <dlfcn.h>

#include <stdexcept>
#include <string>

namespace escrk::kernels {

struct MissingLibrary : std::invalid_argument {
  using std::invalid_argument::invalid_argument;
};

/// Finds `symbol` in the process, or else loads the library `name` for good. `advice` tells the
/// user what to do if that fails. With RTLD_GLOBAL, whatever loads later sees its symbols too.
template <class Pointer>
Pointer load_symbol(const std::string& name, const char* symbol, const std::string& advice,
                    int scope = RTLD_LOCAL) {
  void* address = dlsym(RTLD_DEFAULT, symbol);
  if (!address) {
    if (void* library = dlopen(name.c_str(), RTLD_NOW | scope)) {
      address = dlsym(library, symbol);
    }
  }
  if (!address) throw MissingLibrary("cannot load " + std::string(dlerror()) + "; " + advice);
  return reinterpret_cast<Pointer>(address);
}

}  // namespace escrk::kernels

/// Loads a function with the very type that the library's header declares.
#define ESCRK_LOAD(library, function, ...) \
  ::escrk::kernels::load_symbol<decltype(&(function))>(library, #function, __VA_ARGS__)
