// The Maxwell-Kerr problem as a user of a general integrator would write it: periodic, fourth
// order, dx = 1, with E and H in one array. Peers are built with the best flags for this machine.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace escrk::benchmarks {

inline void kerr_slope(const double* __restrict state, double* __restrict slope,
                       std::ptrdiff_t cells, double chi3) {
  constexpr double kNear = 27.0 / 24;
  constexpr double kFar = 1.0 / 24;
  const double* e = state;
  const double* h = state + cells;
  const double kerr = 3 * chi3;
  const auto cell = [&](std::ptrdiff_t j, auto at) {
    slope[j] = (kNear * (h[j] - h[at(j - 1)]) - kFar * (h[at(j + 1)] - h[at(j - 2)])) /
               (1 + kerr * e[j] * e[j]);
    slope[cells + j] = kNear * (e[at(j + 1)] - e[j]) - kFar * (e[at(j + 2)] - e[at(j - 1)]);
  };
#pragma omp simd
  for (std::ptrdiff_t j = 2; j < cells - 2; ++j) cell(j, [](std::ptrdiff_t i) { return i; });
  for (const std::ptrdiff_t j : {std::ptrdiff_t{0}, std::ptrdiff_t{1}, cells - 2, cells - 1}) {
    cell(j, [=](std::ptrdiff_t i) { return (i + cells) % cells; });
  }
}

/// A library that steps that problem with RK547.
class KerrPeer {
 public:
  virtual ~KerrPeer() = default;
  virtual void advance(std::ptrdiff_t steps) = 0;
  [[nodiscard]] virtual const double* state() const = 0;
};

std::unique_ptr<KerrPeer> make_odeint(std::vector<double> state, double chi3, double dt);
/// Null in a build without SUNDIALS.
std::unique_ptr<KerrPeer> make_arkode(std::vector<double> state, double chi3, double dt);

}  // namespace escrk::benchmarks
