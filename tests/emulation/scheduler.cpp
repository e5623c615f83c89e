#include <cuda_runtime.h>
#include <sanitizer/common_interface_defs.h>

#include <algorithm>
#include <boost/context/fiber.hpp>
#include <boost/context/fixedsize_stack.hpp>
#include <cstdio>
#include <deque>
#include <functional>
#include <numeric>
#include <random>
#include <set>
#include <vector>

uint3 threadIdx;
uint3 blockIdx;
dim3 blockDim;
dim3 gridDim;

namespace escrk::emulation {
namespace {

namespace context = boost::context;
constexpr unsigned kWarp = 32;

enum class State : std::uint8_t { ready, at_barrier, at_shuffle, done };

/// A GPU thread. It serves every launch, and so never returns.
class Thread {
 public:
  Thread() : stack_(context::fixedsize_stack(kStackBytes).allocate()) {
    fibre_ = context::fiber(
        std::allocator_arg, context::preallocated(stack_.sp, stack_.size, stack_),
        context::fixedsize_stack(kStackBytes),
        [this](context::fiber&& scheduler) -> context::fiber {
          scheduler_ = std::move(scheduler);
          __sanitizer_finish_switch_fiber(nullptr, &scheduler_bottom_, &scheduler_size_);
          for (;;) {
            (*body)();
            pause(State::done);
          }
        });
  }

  void resume() {
    void* frames = nullptr;
    __sanitizer_start_switch_fiber(&frames, static_cast<char*>(stack_.sp) - stack_.size,
                                   stack_.size);
    fibre_ = std::move(fibre_).resume();
    __sanitizer_finish_switch_fiber(frames, nullptr, nullptr);
  }

  void pause(State why) {
    state = why;
    void* frames = nullptr;
    __sanitizer_start_switch_fiber(&frames, scheduler_bottom_, scheduler_size_);
    scheduler_ = std::move(scheduler_).resume();
    __sanitizer_finish_switch_fiber(frames, &scheduler_bottom_, &scheduler_size_);
  }

  static inline const std::function<void()>* body = nullptr;
  State state = State::done;
  double offered = 0;
  double received = 0;
  unsigned distance = 0;
  std::size_t accesses = 0;  ///< to global memory, since the last barrier

 private:
  static constexpr std::size_t kStackBytes = 128 << 10;
  context::stack_context stack_;
  context::fiber fibre_;
  context::fiber scheduler_;
  const void* scheduler_bottom_ = nullptr;
  std::size_t scheduler_size_ = 0;
};

std::deque<Thread>& threads = *new std::deque<Thread>;  // never destroyed, as fibres never return
std::vector<char> shared_memory;
std::mt19937 dice(1);
/// What the running warp has touched with its lanes' first accesses, their second, and so on.
std::vector<std::set<std::uintptr_t>> warp_sectors;
std::set<std::uintptr_t> block_sectors;

/// Ascending, descending or shuffled.
std::vector<unsigned> some_order(unsigned count) {
  std::vector<unsigned> order(count);
  std::iota(order.begin(), order.end(), 0);
  const auto choice = dice() % 3;
  if (choice == 1) std::reverse(order.begin(), order.end());
  if (choice == 2) std::shuffle(order.begin(), order.end(), dice);
  return order;
}

bool all_are(State state, unsigned first, unsigned last) {
  return std::all_of(threads.begin() + first, threads.begin() + last,
                     [&](const Thread& thread) { return thread.state == state; });
}

/// Runs a warp until each of its threads is at a barrier or done.
void run_warp(unsigned first, unsigned last) {
  for (;;) {
    for (const unsigned lane : some_order(last - first)) {
      threadIdx = {first + lane, 0, 0};
      threads[first + lane].resume();
    }
    const auto shuffling =
        std::count_if(threads.begin() + first, threads.begin() + last,
                      [](const Thread& thread) { return thread.state == State::at_shuffle; });
    if (shuffling == 0) return;
    if (shuffling != kWarp) misuse("not all lanes of a warp reach a shuffle");
    for (unsigned i = first; i < last; ++i) {
      threads[i].received =
          threads[i + threads[i].distance < last ? i + threads[i].distance : i].offered;
    }
  }
}

void count_sectors(unsigned first, unsigned last) {
  if (!counters.sectors) return;
  for (auto& sectors : warp_sectors) {
    *counters.sectors += std::ssize(sectors);
    block_sectors.merge(sectors);
  }
  warp_sectors.clear();
  for (unsigned i = first; i < last; ++i) threads[i].accesses = 0;
}

/// Returns whether it reached a barrier.
bool run_block() {
  std::fill(shared_memory.begin(), shared_memory.end(), static_cast<char>(0xFF));
  int rounds = 0;
  do {
    for (const unsigned warp : some_order((blockDim.x + kWarp - 1) / kWarp)) {
      const unsigned last = std::min(blockDim.x, (warp + 1) * kWarp);
      run_warp(warp * kWarp, last);
      count_sectors(warp * kWarp, last);
    }
    ++rounds;
  } while (all_are(State::at_barrier, 0, blockDim.x));
  if (!all_are(State::done, 0, blockDim.x)) misuse("not all threads of a block reach a barrier");
  counters.block_sectors += std::ssize(block_sectors);
  block_sectors.clear();
  return rounds > 1;
}

}  // namespace

void misuse(const char* what) {
  std::fprintf(stderr, "emulated CUDA: %s\n", what);
  std::_Exit(1);
}

cudaError_t launch(const cudaLaunchConfig_t& config, const void* kernel,
                   const std::function<void()>& body) {
  const int allowed =
      shared_bytes_allowed.contains(kernel) ? shared_bytes_allowed[kernel] : kDefaultSharedBytes;
  if (config.gridDim.x == 0 || config.blockDim.x == 0 || config.blockDim.x > 1024)
    return cudaErrorInvalidConfiguration;
  if (config.dynamicSmemBytes > static_cast<std::size_t>(allowed)) return cudaErrorInvalidValue;

  gridDim = config.gridDim;
  blockDim = config.blockDim;
  while (threads.size() < blockDim.x) threads.emplace_back();
  shared_memory = std::vector<char>(config.dynamicSmemBytes);
  Thread::body = &body;
  ++counters.launches;
  const bool backwards = dice() % 2 == 0;
  for (unsigned i = 0; i < gridDim.x; ++i) {
    blockIdx = {backwards ? gridDim.x - 1 - i : i, 0, 0};
    if (block_filter && !block_filter(blockIdx.x, gridDim.x)) continue;
    counters.threads += blockDim.x;
    if (run_block()) ++counters.stepping_blocks[kernel];
  }
  return cudaSuccess;
}

void* dynamic_shared_memory() { return shared_memory.data(); }

void count_access(const void* address, std::size_t bytes) {
  counters.global_bytes += static_cast<std::int64_t>(bytes);
  if (!counters.sectors) return;
  const std::size_t access = threads[threadIdx.x].accesses++;
  warp_sectors.resize(std::max(warp_sectors.size(), access + 1));
  warp_sectors[access].insert(reinterpret_cast<std::uintptr_t>(address) / 32);
}

void wait_for_block() { threads[threadIdx.x].pause(State::at_barrier); }

double shuffle_down(unsigned mask, double value, unsigned distance) {
  if (mask != ~0U) misuse("only whole-warp shuffles are emulated");
  Thread& thread = threads[threadIdx.x];
  thread.offered = value;
  thread.distance = distance;
  thread.pause(State::at_shuffle);
  return thread.received;
}

}  // namespace escrk::emulation
