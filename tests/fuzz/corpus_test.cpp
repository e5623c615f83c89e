// Replays the inputs that seed the fuzzer, and those with which it has found faults.
#include <gtest/gtest.h>

#include <fstream>

#include "tests/fuzz/targets.hpp"

namespace escrk::fuzz {
namespace {

void replay(const char* folder, bool (*read)(const std::string&)) {
  int count = 0;
  for (const auto& entry :
       std::filesystem::directory_iterator(std::filesystem::path(ESCRK_TESTS) / "fuzz" / folder)) {
    std::ifstream file(entry.path(), std::ios::binary);
    const bool is_good = entry.path().filename().string().starts_with("good-");
    EXPECT_EQ(read({std::istreambuf_iterator<char>(file), {}}), is_good) << entry.path();
    ++count;
  }
  EXPECT_GT(count, 0);
}

TEST(Corpus, Tables) { replay("tables", read_table); }
TEST(Corpus, Arrays) { replay("arrays", read_array); }
TEST(Corpus, Indices) { replay("indices", read_index); }
TEST(Corpus, Cases) { replay("cases", read_case); }

}  // namespace
}  // namespace escrk::fuzz
