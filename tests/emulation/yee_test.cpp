// What only an emulation can count, in two and three dimensions.
#include <gtest/gtest.h>

#include <atomic>
#include <utility>

#include "kernels/cuda/device.hpp"
#include "tests/emulation/emulator.hpp"
#include "tests/support.hpp"

namespace escrk::emulation {
namespace {

struct Traffic {
  double requested;   ///< bytes per cell-step
  double by_blocks;   ///< the same, if each block fetches a sector once
  double efficiency;  ///< the share of the sectors that a warp touches which it uses
};

Traffic traffic_of(const char* grid) {
  const auto device = kernels::cuda::open_device(0, 1);
  const testing::Experiment run(testing::make_case(fmt::format(R"toml(
    problem = "maxwell"
    units = "natural"
    grid = {{ {} }}
    medium.chi3 = 1e-3
    time = {{ end = 1e-3, steps = 1 }}
  )toml",
                                                               grid)),
                                *device);
  counters = {.sectors = 0};
  run.simulation().advance(0, 1, std::atomic<bool>{false});
  const Counters counted = std::exchange(counters, {});
  const auto cells = static_cast<double>(run.problem().traits().cells);
  const auto bytes = static_cast<double>(counted.global_bytes);
  return {bytes / cells, 32 * static_cast<double>(counted.block_sectors) / cells,
          bytes / static_cast<double>(32 * *counted.sectors)};
}

// A stage of RK547 takes 4 values for each difference, and 3.2 for each component on average: the
// state, 1.2 sources, and the result.
TEST(CudaKernel, TrafficOnAPlaneIsThatOfTheManual) {
  const Traffic traffic = traffic_of("domain = [[0, 1], [0, 1]], cells = [64, 64]");
  constexpr double kCurl = 4 * 4 + 3 * 3.2 + 3;  // Ez reads itself, epsilon and chi3 too
  constexpr double kGhosts = 2 * 3 * 6.0 * 70 / (64 * 64);
  EXPECT_NEAR(traffic.requested, 5 * 8 * (kCurl + kGhosts), 0.5);
  EXPECT_LT(traffic.by_blocks, 440);
  EXPECT_GT(traffic.efficiency, 0.95);
}

TEST(CudaKernel, TrafficInAVolumeIsThatOfTheManual) {
  const Traffic traffic = traffic_of("domain = [[0, 1], [0, 1], [0, 1]], cells = [8, 8, 32]");
  constexpr double kCurl = 12 * 4 + 6 * 3.2;
  // The nodes lie in a box that is 3 points wider. A component of E is wider on two axes.
  constexpr double kNodes = (3 * 4 + 2 + 3) * (11.0 * 11 * 35) / (8 * 8 * 32);
  constexpr double kEdges = (4 + 2 + 1) * (2 * 8.0 * 11 * 35 + 11 * 11 * 32) / (8 * 8 * 32);
  constexpr double kGhosts = 2 * 6 * (14.0 * 14 - 8 * 8) * 38 / (8 * 8 * 32);
  EXPECT_NEAR(traffic.requested, 5 * 8 * (kCurl + kNodes + kEdges + kGhosts), 0.5);
  EXPECT_LT(traffic.by_blocks, 3700);
  EXPECT_GT(traffic.efficiency, 0.9);
}

}  // namespace
}  // namespace escrk::emulation
