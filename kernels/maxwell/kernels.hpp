// What a back end provides to step a Maxwell problem.
#pragma once

#include <atomic>

#include "kernels/exact_sum.hpp"
#include "kernels/maxwell/model.hpp"

namespace escrk::kernels::maxwell {

enum class Path : std::uint8_t {
  fused,   ///< several whole steps per visit to memory
  staged,  ///< one pass over memory per stage: the reference and the baseline
};

/// The most steps that a block takes, and the most ghost cells that it needs.
inline constexpr int kMaxBlockSteps = 64;
inline constexpr Index kGhostCells = 512;
/// Room after the ghosts. A tile rounded up to whole vectors reads there, and ignores what it gets.
inline constexpr Index kSlackCells = 16 * (2 * kMaxStages + 2);

/// Extremes over the cells. A value that is not finite makes `density` infinite.
struct Survey {
  double density = 0;     ///< the largest energy density
  double field = 0;       ///< the largest |e|
  double ripple = 0;      ///< the largest amplitude of e at the grid's scale
  double defocusing = 0;  ///< the largest -3 chi3 e^2/epsilon; at 1 the equations fail
};

struct MergeSurveys {
  ESCRK_POINTWISE Survey operator()(const Survey& a, const Survey& b) const {
    return {greater(a.density, b.density), greater(a.field, b.field), greater(a.ripple, b.ripple),
            greater(a.defocusing, b.defocusing)};
  }
};

template <class Real>
class Kernels {
 public:
  virtual ~Kernels() = default;

  /// The number of steps per block that runs fastest.
  [[nodiscard]] virtual int block_steps() const = 0;
  /// The cells that a block of `steps` reads on each side of its range.
  [[nodiscard]] virtual int halo(int steps) const = 0;
  /// May leave `block.out` unfinished once `abandon` is set.
  virtual void advance(const Block<Real>& block, const std::atomic<bool>* abandon) = 0;

  /// Fills `width` ghost cells on the chosen sides with images of owned cells.
  virtual void fill_ghosts(Real* state, int width, bool left, bool right) = 0;
  virtual Survey survey(const Real* state) = 0;
  /// The sum of the energy density over cells [first, last).
  virtual FixedPoint energy(const Real* state, Index first, Index last, FixedPointScale scale) = 0;
};

}  // namespace escrk::kernels::maxwell
