// A back end as the solvers see it: memory, transfers, and a maker of kernels.
#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "kernels/portable.hpp"

namespace escrk::kernels {

namespace maxwell {
template <class Real>
struct Model;
template <class Real>
class Kernels;
enum class Path : std::uint8_t;
}  // namespace maxwell

namespace peridynamics {
struct Bonds;
template <class Real>
class Operator;
enum class OperatorKind : std::uint8_t;
}  // namespace peridynamics

/// Makes the kernels of one precision.
template <class Real>
class KernelFactory {
 public:
  virtual ~KernelFactory() = default;
  virtual std::unique_ptr<maxwell::Kernels<Real>> make_maxwell(const maxwell::Model<Real>& model,
                                                               maxwell::Path path) = 0;
  virtual std::unique_ptr<peridynamics::Operator<Real>> make_operator(
      const peridynamics::Bonds& bonds, peridynamics::OperatorKind kind, Real /*tag*/) = 0;
};

enum class Memory : std::uint8_t {
  device,  ///< where kernels work; the host must not touch it
  pinned,  ///< host memory that the device can reach directly
};

/// to[k] = scale from[k stride] for k < count.
struct StridedCopy {
  void* to;
  const void* from;
  Index stride;
  Index count;
  double scale;
  Precision precision;
};

/// What the hardware can do at best, as measured.
struct Ceilings {
  double bytes_per_second;
  double multiply_adds_per_second;
  double divides_per_second;
};

/// Work is queued in order, and may still be running when a call returns.
class Device : public KernelFactory<float>, public KernelFactory<double> {
 public:
  using KernelFactory<float>::make_maxwell;
  using KernelFactory<double>::make_maxwell;
  using KernelFactory<float>::make_operator;
  using KernelFactory<double>::make_operator;

  [[nodiscard]] virtual bool is_gpu() const = 0;
  [[nodiscard]] virtual std::string hardware() const = 0;
  [[nodiscard]] virtual int threads() const = 0;
  /// Free memory on a GPU. The CPU has none of its own.
  [[nodiscard]] virtual double free_bytes() const = 0;
  /// Whether the FFT library of this back end is installed.
  [[nodiscard]] virtual bool has_fft(Precision precision) const = 0;

  /// Returns zeroed memory.
  virtual void* allocate(std::size_t bytes, Memory memory) = 0;
  /// The function that frees it, which outlives the device.
  using Release = void (*)(void*);
  [[nodiscard]] virtual Release releaser(Memory memory) const = 0;
  /// Copies in any direction. Pinned memory is in use until `synchronize`.
  virtual void copy(void* to, const void* from, std::size_t bytes) = 0;
  virtual void copy(const StridedCopy& strided) = 0;
  virtual void synchronize() = 0;
  /// Downloads from another thread while kernels run, and waits for that transfer alone.
  virtual void download_aside(void* to, const void* from, std::size_t bytes) = 0;

  /// An accurate sum whose bits do not depend on the order. Not finite if a term is not.
  virtual double sum(const double* terms, Index count) = 0;
  virtual Ceilings measure_ceilings(Precision precision) = 0;

  [[nodiscard]] const char* name() const { return is_gpu() ? "cuda" : "cpu"; }

  template <class T>
  void upload(T* to, const std::vector<T>& from) {
    copy(to, from.data(), from.size() * sizeof(T));
    synchronize();
  }

  template <class T>
  std::vector<T> download(const T* from, Index count) {
    std::vector<T> values(count);
    copy(values.data(), from, values.size() * sizeof(T));
    synchronize();
    return values;
  }
};

/// Zeroed memory on a device.
template <class T>
class Array {
 public:
  using value_type = T;

  Array() = default;
  Array(Device& device, Index size, Memory memory = Memory::device)
      : device_(&device),
        size_(size),
        data_(size == 0 ? nullptr : device.allocate(size * sizeof(T), memory),
              device.releaser(memory)) {}
  Array(Device& device, const std::vector<T>& values) : Array(device, std::ssize(values)) {
    device.upload(data(), values);
  }

  [[nodiscard]] T* data() const { return static_cast<T*>(data_.get()); }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] Device& device() const { return *device_; }

 private:
  Device* device_ = nullptr;
  Index size_ = 0;
  std::unique_ptr<void, Device::Release> data_{nullptr, nullptr};
};

}  // namespace escrk::kernels
