// The entry point for libFuzzer; see scripts/fuzz.
#include "tests/fuzz/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const auto kRead = std::getenv("ESCRK_FUZZ_TABLES")    ? escrk::fuzz::read_table
                            : std::getenv("ESCRK_FUZZ_INDICES") ? escrk::fuzz::read_index
                            : std::getenv("ESCRK_FUZZ_ARRAYS")  ? escrk::fuzz::read_array
                                                                : escrk::fuzz::read_case;
  kRead({reinterpret_cast<const char*>(data), size});
  return 0;
}
