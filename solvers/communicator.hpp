// The ranks that share a run. The base class is a run on its own.
#pragma once

#include <array>
#include <cstddef>
#include <cstring>
#include <span>
#include <stdexcept>
#include <string>
#include <vector>

namespace escrk::solvers {

/// An error that every rank knows of, with the exit status that it calls for.
struct SharedFailure : std::runtime_error {
  SharedFailure(const std::string& message, int status) : runtime_error(message), status(status) {}
  int status;
};

/// The halo traffic with one neighbour; `rank` is -1 where there is none.
struct HaloLink {
  int rank;
  const void* send;
  void* receive;
};

/// Every rank makes the same collective calls in the same order. If a rank has called `fail`
/// instead, they throw its SharedFailure.
class Communicator {
 public:
  virtual ~Communicator() = default;

  [[nodiscard]] virtual int rank() const { return 0; }
  [[nodiscard]] virtual int size() const { return 1; }
  [[nodiscard]] virtual int node_rank() const { return 0; }
  [[nodiscard]] virtual int node_size() const { return 1; }
  /// Whether halos may be sent from and received into GPU memory.
  [[nodiscard]] virtual bool reads_device_memory() const { return false; }

  virtual void gather_all(const void* mine, void* all, std::size_t bytes) {
    std::memcpy(all, mine, bytes);
  }
  /// The same among the ranks of each node. All ranks still make the call.
  virtual void gather_on_node(const void* mine, void* all, std::size_t bytes) const {
    std::memcpy(all, mine, bytes);
  }
  virtual void add_up(std::span<double> /*values*/) {}
  virtual void start_exchange(HaloLink /*left*/, HaloLink /*right*/, std::size_t /*bytes*/) {}
  virtual void finish_exchange() {}
  /// Tells the other ranks of an error, and returns the one that all agree to report.
  virtual SharedFailure fail(const SharedFailure& mine) { return mine; }

  [[nodiscard]] bool is_root() const { return rank() == 0; }

  /// The ranks on the left and the right, in a ring or between walls; -1 where there is none.
  [[nodiscard]] std::array<int, 2> neighbours(bool has_walls) const {
    if (size() == 1) return {-1, -1};
    return {has_walls && is_root() ? -1 : (rank() + size() - 1) % size(),
            has_walls && rank() == size() - 1 ? -1 : (rank() + 1) % size()};
  }

  /// Combines the ranks' values in rank order.
  template <class T, class Combine>
  T reduce(const T& mine, Combine combine) {
    std::vector<T> all(size());
    gather_all(&mine, all.data(), sizeof(T));
    for (int other = 1; other < size(); ++other) all[0] = combine(all[0], all[other]);
    return all[0];
  }

  /// The values of this node's ranks, in their order.
  template <class T>
  [[nodiscard]] std::vector<T> on_node(const T& mine) const {
    std::vector<T> all(node_size());
    gather_on_node(&mine, all.data(), sizeof(T));
    return all;
  }

  template <class T>
  T from_root(const T& mine) {
    return reduce(mine, [](const T& root, const T&) { return root; });
  }
  int greatest(int mine) {
    return reduce(mine, [](int a, int b) { return a < b ? b : a; });
  }
  bool any(bool mine) { return greatest(mine) != 0; }
  void barrier() { any(false); }
};

}  // namespace escrk::solvers
