// The entry point for libFuzzer; see scripts/fuzz.
#include "tests/fuzz/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const bool kTables = std::getenv("ESCRK_FUZZ_TABLES") != nullptr;
  (kTables ? escrk::fuzz::read_table
           : escrk::fuzz::read_case)({reinterpret_cast<const char*>(data), size});
  return 0;
}
