// What a back end offers for Maxwell's equations in two and three dimensions.
#pragma once

#include <functional>
#include <memory>

#include "kernels/device.hpp"
#include "kernels/yee/passes.hpp"
#include "kernels/yee/transfers.hpp"

namespace escrk::kernels::yee {

/// How a back end wants a grid cut up. No result of a step depends on it.
struct Tiling {
  Index row_length;   ///< the most points of a row in one tile
  Index rows;         ///< the most rows of a plane in one tile
  Index chunk_cells;  ///< how many cells one pass should take at a time, in whole planes
  int workers;        ///< how many tiles are worked on at once
};

/// Whether any view of a pass may be a ring.
enum class Planes : std::uint8_t { in_order, in_rings };

/// All but `share` do their work on the calling thread, or queue it on the GPU.
template <class Real>
class Kernels {
 public:
  virtual ~Kernels() = default;

  [[nodiscard]] virtual Tiling tiling() const = 0;
  /// Calls task(i, worker) for i < count.
  virtual void share(Index count, const std::function<void(Index, int)>& task) const = 0;

  /// It may round the rows of `box` out to kRowAlignment.
  virtual void run(const Pass<Real>& pass, const Box& box, Planes planes) const = 0;
  virtual void run(const Sampling<Real>& sampling) const = 0;
  virtual void run(const Transform<Real>& transform) const = 0;
  /// The bits of a plane's sum depend on its box alone.
  virtual void run(const Reduction<Real>& reduction, const Box& box) const = 0;
};

template <class Real>
std::unique_ptr<Kernels<Real>> make_cpu_kernels(int dimensions, int threads);
template <class Real>
std::unique_ptr<Kernels<Real>> make_cuda_kernels(int dimensions);

template <class Real>
std::unique_ptr<Kernels<Real>> make_kernels(const Device& device, int dimensions) {
  return device.is_gpu() ? make_cuda_kernels<Real>(dimensions)
                         : make_cpu_kernels<Real>(dimensions, device.threads());
}

}  // namespace escrk::kernels::yee
