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

TEST(CudaKernel, TrafficAndRedundantWorkAreThoseOfTheManual) {
  struct Figures {
    Index cells;  ///< whole segments, of a grid that is small for the emulated GPU or large
    int steps;
    double bytes_per_cell_step;
    double redundant_work;
  };
  for (const auto [cells, steps, bytes, redundant] :
       {Figures{10 * 904, 8, 4.27, 0.133}, {50 * 964, 4, 8.25, 0.062}}) {
    const KernelRig rig(cells);
    const Reservation in(2 * rig.model.pitch);
    const Reservation out(2 * rig.model.pitch);
    const FusedLaunch<double> launch = rig.launch();
    ASSERT_EQ(launch.steps(), steps);
    counters = {.sectors = 0};
    launch({in.at(rig.model.ghosts), out.at(rig.model.ghosts), 0, cells, steps});

    const auto moved = static_cast<double>(counters.global_bytes);
    EXPECT_NEAR(moved / static_cast<double>(cells * steps), bytes, 0.01);
    EXPECT_NEAR(4 * static_cast<double>(counters.threads) / static_cast<double>(cells) - 1,
                redundant, 0.001);
    // A warp's 32 consecutive doubles touch nine sectors where they are not aligned. A thread that
    // read its own four would touch 32.
    EXPECT_GT(moved / static_cast<double>(32 * *counters.sectors), 0.87);
  }
}

TEST(CudaKernel, OnlyTilesWithFeaturesLeaveThePlainLoop) {
  using namespace kernels::cuda;  // NOLINT(google-build-using-namespace)
  constexpr Index kTileCells = 1024 - 2 * 8;
  constexpr Index kCells = 9 * kTileCells;
  KernelRig rig(kCells);
  std::vector<kernels::maxwell::Needs> patches(rig.model.pitch / kernels::maxwell::kPatchCells + 1);
  patches[(KernelRig::kGhosts + 9 * kTileCells / 2) / kernels::maxwell::kPatchCells].terms =
      kernels::maxwell::kGraded;
  rig.model.patches = patches.data();
  const Reservation in(2 * rig.model.pitch);
  const Reservation out(2 * rig.model.pitch);
  rig.fill(in.at(rig.model.ghosts), 0, kCells);

  const FusedKernel<double> full = configure<double, 4, kVarying, Rk547Pattern>(rig.model);
  counters = {};
  rig.launch(full)({in.at(rig.model.ghosts), out.at(rig.model.ghosts), 0, kCells, 1});
  EXPECT_EQ(counters.stepping_blocks[reinterpret_cast<const void*>(rig.plain_kernel().function)],
            8);
  EXPECT_EQ(counters.stepping_blocks[reinterpret_cast<const void*>(full.function)], 1);
  EXPECT_EQ(rig.count_wrong(out.at(rig.model.ghosts), 0, kCells), 0);
}

/// Its launch bounds leave each of the 512 threads its registers, so shared memory decides.
TEST(CudaKernel, ThreePolesFillAFifthOfAMultiprocessor) {
  using namespace kernels::cuda;  // NOLINT(google-build-using-namespace)
  using Site = ThreadSite<double, 4, kDispersive, AnyPattern>;
  KernelRig rig(1);
  rig.model.poles = 3;
  EXPECT_LE(Site::shared_bytes(rig.model, 13 * kWarp), 163 << 10) << "416 of 2048 on sm_80";
  EXPECT_LE(Site::shared_bytes(rig.model, 16 * kWarp), 227 << 10) << "512 of 2048 on sm_90";
}

TEST(CudaKernel, IndexesCellsBeyond2To32) {
  constexpr Index kCells = (Index{1} << 32) + 123457;
  const KernelRig rig(kCells);
  const Reservation in(2 * rig.model.pitch);
  const Reservation out(2 * rig.model.pitch);
  rig.fill(in.at(rig.model.ghosts), kCells - 5000, kCells);
  block_filter = [](unsigned block, unsigned blocks) { return block + 3 >= blocks; };
  rig.launch()({in.at(rig.model.ghosts), out.at(rig.model.ghosts), 0, kCells, 1});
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
