#include <gtest/gtest.h>
#include <unistd.h>

#include <numeric>

#include "io/output_file.hpp"
#include "io/samples.hpp"

namespace escrk::io {
namespace {

/// The file is sparse, so this writes next to nothing.
TEST(Output, HoldsSnapshotsOver4GiB) {
  constexpr std::uint64_t kPoints = 600'000'000;
  const Replacement scratch(::testing::TempDir() + "escrk-large-" + std::to_string(getpid()), true);
  const OutputSpec spec{
      {{"/x", "1", {kPoints}, {}}, {"/t", "1", {3}, {}}, {"/E", "1", {3, kPoints}, {"/t", "/x"}}}};
  create_output(scratch.path(), spec);

  std::vector<double> tail(100);
  std::iota(tail.begin(), tail.end(), 1);
  const OutputFile file(scratch.path(), spec);
  file.write(0, kPoints - tail.size(), tail.data(), tail.size());
  file.write(2, 2 * kPoints - tail.size(), tail.data(), tail.size());
  file.publish(0, kPoints);
  file.publish(2, 2);
  EXPECT_EQ(read_dataset(scratch.path(), {"/E"}, {50, 100})(77.5), 77.5);
}

}  // namespace
}  // namespace escrk::io
