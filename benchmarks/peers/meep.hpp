// Meep through its C++ interface, with one real polarisation in one dimension.
#pragma once

#include <cmath>
#include <functional>

namespace escrk::benchmarks {

struct Outcome {
  double seconds;  ///< of stepping
  double error;    ///< of E, relative, in the l2 norm
};

/// Gathers a relative l2 error.
class Comparison {
 public:
  void add(double found, double expected) {
    errors_ += (found - expected) * (found - expected);
    squares_ += expected * expected;
  }
  [[nodiscard]] double error() const { return std::sqrt(errors_ / squares_); }

 private:
  double errors_ = 0;
  double squares_ = 0;
};

using Reference = std::function<double(double)>;

/// The runs below throw in a build without it.
bool has_meep();

/// The paper's Kerr pulse at t = 3 with c = 1, against E(x).
Outcome meep_kerr_pulse(int cells_per_metre, double courant, const Reference& reference);

/// A 5 fs pulse behind 10 um of fused silica, against E(t). The resolution is a multiple of 10.
Outcome meep_silica_slab(int cells_per_micron, double courant, const Reference& reference);

}  // namespace escrk::benchmarks
