// The coefficients of a case, as recipes: their size is known before any is worked out.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "solvers/yee/box_array.hpp"
#include "solvers/yee/discretisation.hpp"

namespace escrk::solvers::yee {

/// One channel.
struct Recipe {
  std::optional<double> uniform = 0;
  Paint paint;
  Box support;  ///< zero elsewhere
  Box box;      ///< to be stored
};

/// The numbers that the passes need, in the units of the state. Those that none needs are 0.
template <class T>
struct Coefficients {
  std::array<T, 6> factors;  ///< of each component: 1/epsilon or 1/mu, but epsilon beside `kerr`
  T kerr;                    ///< 3 chi3, where Ez is stepped itself
  T inverse_epsilon;         ///< this and the next three are at the nodes
  T cubic;
  std::array<T, 3> quadratic;
  std::array<T, 3> scales;
  std::vector<std::vector<T>> of_regions;  ///< a weight, conductivity or profile per component

  template <class Function>
  auto transformed(Function f) const {
    Coefficients<decltype(f(kerr))> result{{}, f(kerr), f(inverse_epsilon), f(cubic)};
    std::ranges::transform(factors, result.factors.begin(), f);
    std::ranges::transform(quadratic, result.quadratic.begin(), f);
    std::ranges::transform(scales, result.scales.begin(), f);
    for (const std::vector<T>& region : of_regions) {
      result.of_regions.emplace_back(region.size());
      std::ranges::transform(region, result.of_regions.back().begin(), f);
    }
    return result;
  }
};

Coefficients<Recipe> recipes_of(const Discretisation& problem);
/// The channels of the Anisotropy pass.
std::vector<Paint> tensor_paints(const Discretisation& problem);

/// Poles can take the index at a source's frequency below `least_index`, as a plasma's do. This is
/// the least of all in the absorbers.
double least_absorbed_index(const Discretisation& problem, double least_index);

/// The rates of a perfectly matched layer, in the units of the state.
struct AbsorberRates {
  /// They follow an index that poles lower down to this share.
  static constexpr double kLeastIndexShare = 0.25;

  /// The least refractive index sets them, since the fastest wave is absorbed least.
  AbsorberRates(const Discretisation& problem, int axis, double least_index);

  /// At a point of the axis, for the absorber on one side.
  [[nodiscard]] double sigma(int side, Index index, bool is_half) const;

  Lattice lattice;
  Index cells;
  double peak;
  double alpha;
};

}  // namespace escrk::solvers::yee
