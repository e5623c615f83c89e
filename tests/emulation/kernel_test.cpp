// What only an emulation can count.
#include <gtest/gtest.h>
#include <sys/mman.h>

#include "kernels/cuda/bond_products.cuh"
#include "tests/emulation/kernel_rig.hpp"

namespace escrk::emulation {
namespace {

using kernels::cuda::FusedLaunch;

/// Address space that takes memory only where it is touched.
class Reservation {
 public:
  explicit Reservation(Index values)
      : bytes_(values * sizeof(double)),
        data_(mmap(nullptr, bytes_, PROT_READ | PROT_WRITE,
                   MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0)) {
    if (data_ == MAP_FAILED) throw std::bad_alloc();
  }
  ~Reservation() {
    munmap(data_, bytes_);
    block_filter = nullptr;
  }
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;

  [[nodiscard]] double* at(Index offset) const { return static_cast<double*>(data_) + offset; }

 private:
  std::size_t bytes_;
  void* data_;
};

TEST(CudaKernel, TrafficAndRedundantWorkStayInBudget) {
  for (const Index cells :
       {8960, 48000}) {  // one grid that is small for the emulated GPU, one large
    const KernelRig rig(cells);
    const Reservation in(2 * rig.model.pitch);
    const Reservation out(2 * rig.model.pitch);
    const FusedLaunch<double> launch(rig.model);
    counters = {};
    launch({in.at(rig.model.ghosts), out.at(rig.model.ghosts), 0, cells, launch.steps(), nullptr,
            nullptr});

    const double bytes =
        static_cast<double>(counters.global_bytes) / static_cast<double>(cells * launch.steps());
    const double redundant =
        4 * static_cast<double>(counters.threads) / static_cast<double>(cells) - 1;
    std::printf("%d steps per launch: %.2f bytes per cell-step, %.1f%% redundant work\n",
                launch.steps(), bytes, 100 * redundant);
    EXPECT_GE(bytes * launch.steps(), 32) << "e and h must at least be read and written once";
    EXPECT_LE(bytes, 36);
    EXPECT_LE(redundant, 0.15);
    EXPECT_GE(launch.steps(), 4);
  }
}

TEST(CudaKernel, IndexesCellsBeyond2To32) {
  constexpr Index kCells = (Index{1} << 32) + 123457;
  const KernelRig rig(kCells);
  const Reservation in(2 * rig.model.pitch);
  const Reservation out(2 * rig.model.pitch);
  rig.fill(in.at(rig.model.ghosts), kCells - 5000, kCells);
  block_filter = [](unsigned block, unsigned blocks) { return block + 3 >= blocks; };
  FusedLaunch<double>(rig.model)(
      {in.at(rig.model.ghosts), out.at(rig.model.ghosts), 0, kCells, 1, nullptr, nullptr});
  EXPECT_EQ(rig.count_wrong(out.at(rig.model.ghosts), kCells - 2000, kCells), 0);
}

TEST(CudaKernel, IndexesMatrixEntriesBeyond2To32) {
  using kernels::peridynamics::kTile;
  constexpr Index kSide = 1000;  // tiles, of 128,000 cells
  const Index tiles = kernels::peridynamics::triangle(kSide);
  const Reservation matrix(tiles * kTile * kTile);
  const Reservation partials(kSide * kSide * 2 * kTile);
  std::vector<double> x(kSide * kTile);
  x[(kSide - 1) * kTile + 5] = 2;
  x[(kSide - 2) * kTile + 7] = 3;
  *matrix.at(((tiles - 2) * kTile + 7) * kTile + 5) = 10;  // row 7, column 5 of tile (998, 999)

  block_filter = [](unsigned block, unsigned blocks) { return block + 2 == blocks; };
  const kernels::peridynamics::TileProduct<double> product{
      matrix.at(0), {x.data(), x.data()}, partials.at(0), kSide};
  kernels::cuda::BondProducts::multiply_tiles({}, product);
  EXPECT_EQ(product.partial(kSide - 2, kSide - 1, 0)[7], 20);
  EXPECT_EQ(product.partial(kSide - 1, kSide - 2, 1)[5], 30);
}

}  // namespace
}  // namespace escrk::emulation
