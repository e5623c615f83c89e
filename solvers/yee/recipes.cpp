#include "solvers/yee/recipes.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "solvers/maxwell/dispersion.hpp"

namespace escrk::solvers::yee {
namespace {

class RecipeBook {
 public:
  explicit RecipeBook(const Discretisation& problem) : problem_(problem), medium_(problem.medium) {}

  [[nodiscard]] Recipe factor(int component) const {
    const bool is_inverse = component != kEz || !has_own_kerr();
    const double unit = is_electric(component) ? 1 : problem_.mu_ref;
    const bool is_weighed =
        component < problem_.mesh.dimensions && medium_.has_dispersive_surfaces();
    return recipe(
        is_uniform(is_electric(component) ? &Material::epsilon : &Material::mu) && !is_weighed,
        staggering_of(component).even(), problem_.regions[0],
        [=, medium = medium_](const Cell& cell) {
          const double inverse = unit * medium.inverse_diagonal(component, cell);
          return is_inverse ? inverse : 1 / inverse;
        });
  }

  [[nodiscard]] bool has_own_kerr() const {
    return problem_.is_nonlinear() && !problem_.steps_displacement;
  }

  [[nodiscard]] Recipe kerr() const {
    return recipe(is_uniform(&Material::chi3), kNodes, problem_.regions[0],
                  [medium = medium_](const Cell& cell) {
                    return 3 * medium.mean([](const Material& material,
                                              const Point& at) { return material.chi3.at(at); },
                                           cell, kNodes);
                  });
  }

  /// A term that is proportional to `chi`, or else 1, over the mean of epsilon.
  [[nodiscard]] Recipe nodal(bool is_even, Staggering staggering, Profile Material::* chi = nullptr,
                             const Property& term = {}) const {
    return recipe(is_even && is_uniform(&Material::epsilon), staggering, nodes(),
                  [=, medium = medium_](const Cell& cell) {
                    const auto epsilon = [](const Material& material, const Point& at) {
                      return material.epsilon.at(at);
                    };
                    const double above = chi ? medium.nonlinear(term, chi, cell) : 1;
                    return above == 0 ? 0 : above / medium.mean(epsilon, cell, kNodes);
                  });
  }

  [[nodiscard]] Recipe scale(int axis) const {
    if (axis >= problem_.mesh.dimensions || !medium_.has_dispersive_surfaces()) return {1};
    return recipe(false, kNodes, nodes(), [=, medium = medium_](const Cell& node) {
      return medium.field_scale(axis, node);
    });
  }

  [[nodiscard]] std::vector<Recipe> of_region(const Region& region) const {
    if (region.kind == Region::Kind::current) return {current(region)};
    if (problem_.is_raman(region)) return {weight(region, kEz)};
    std::vector<Recipe> recipes;
    for (const int component : problem_.electric) {
      if (region.kind == Region::Kind::conductor)
        recipes.push_back(conductivity(region, component));
      if (region.kind == Region::Kind::oscillator) recipes.push_back(weight(region, component));
    }
    return recipes;
  }

  [[nodiscard]] bool is_uniform(Profile Material::* profile) const {
    return medium_.uniform(profile).has_value();
  }

 private:
  [[nodiscard]] Region nodes() const {
    return {.support = problem_.mesh.points, .box = problem_.nodal_law.nodes};
  }

  [[nodiscard]] Recipe recipe(bool is_even, Staggering staggering, const Region& region,
                              std::function<double(const Cell&)> value) const {
    if (is_even) return {value(Cell{})};
    return {
        std::nullopt, {staggering, std::move(value)}, region.support, problem_.stored(region.box)};
  }

  [[nodiscard]] Recipe conductivity(const Region& region, int component) const {
    const double unit = problem_.time_unit / problem_.setup.units.eps0();
    const Property term = [](const Material& material, const Point& at) {
      return material.conductivity.at(at);
    };
    return recipe(is_uniform(&Material::conductivity) && sees_plain_means(),
                  staggering_of(component).even(), region, [=, medium = medium_](const Cell& cell) {
                    return unit * medium.added(term, component, cell);
                  });
  }

  /// Whether no component of E crosses the surface of an object.
  [[nodiscard]] bool sees_plain_means() const {
    return problem_.setup.objects.empty() || problem_.electric.size() == 1;
  }

  [[nodiscard]] Recipe weight(const Region& region, int component) const {
    const bool is_raman = problem_.is_raman(region);
    const bool is_even =
        problem_.setup.objects.empty() && (!is_raman || is_uniform(&Material::chi3));
    return recipe(is_even, is_raman ? kNodes : staggering_of(component).even(), region,
                  [=, pole = problem_.oscillators[region.index], medium = medium_](
                      const Cell& cell) { return medium.weight_of(pole, component, cell); });
  }

  [[nodiscard]] Recipe current(const Region& region) const {
    const Current& current = problem_.currents[region.index];
    const double unit = is_electric(current.component)
                            ? problem_.time_unit / problem_.setup.units.eps0()
                            : problem_.mesh.spacing(0);
    return recipe(
        false, staggering_of(current.component), region,
        [unit, profile = current.profile](const Cell& cell) { return unit * profile(cell); });
  }

  const Discretisation& problem_;
  const Medium& medium_;
};

}  // namespace

Coefficients<Recipe> recipes_of(const Discretisation& problem) {
  const RecipeBook book(problem);
  Coefficients<Recipe> all;
  for (const int component : problem.components) all.factors[component] = book.factor(component);
  if (book.has_own_kerr()) all.kerr = book.kerr();
  for (const Region& region : problem.regions) all.of_regions.push_back(book.of_region(region));
  if (problem.nodal_law.nodes.is_empty()) return all;

  all.inverse_epsilon = book.nodal(true, kNodes);
  for (const int component : problem.electric) all.scales[component] = book.scale(component);
  const std::vector<Material>& materials = problem.medium.materials();
  const bool has_one_fraction = std::ranges::all_of(materials, [&](const Material& material) {
    return material.raman.fraction == materials[0].raman.fraction;
  });
  all.cubic = book.nodal(book.is_uniform(&Material::chi3) && has_one_fraction, kNodes,
                         &Material::chi3, [](const Material& material, const Point& at) {
                           return (1 - material.raman.fraction) * material.chi3.at(at);
                         });
  if (problem.medium.uniform(&Material::chi2) == 0.0) return all;

  // A mirror turns chi2 round with the component that it acts on.
  const bool has_walls = std::ranges::any_of(problem.mesh.lattices, &Lattice::has_walls);
  for (const int component : problem.electric) {
    all.quadratic[component] =
        book.nodal(book.is_uniform(&Material::chi2) && !has_walls,
                   {0, staggering_of(component).odd}, &Material::chi2,
                   [](const Material& material, const Point& at) { return material.chi2.at(at); });
  }
  return all;
}

std::vector<Paint> tensor_paints(const Discretisation& problem) {
  constexpr unsigned kAxesOfElement[] = {0b011, 0b101, 0b110};
  std::vector<Paint> paints;
  for (int element = 0; element < (problem.mesh.dimensions == 3 ? 3 : 1); ++element) {
    paints.push_back(
        {{0, kAxesOfElement[element]}, [element, medium = problem.medium](const Cell& node) {
           return medium.off_diagonal(node)[element];
         }});
  }
  return paints;
}

double least_absorbed_index(const Discretisation& problem, double least_index) {
  const Box domain = problem.mesh.points_of(kNodes, false);
  for (const Material& material : problem.medium.materials()) {
    if (material.poles.empty() || !material.epsilon.constant || !material.mu.constant) continue;
    double least = least_index;
    for (const Colour& colour : problem.setup.colours) {
      const std::complex<double> index = maxwell::refractive_index(
          (*material.epsilon.constant + susceptibility(material, colour.frequency)) *
          *material.mu.constant);
      if (index.real() > index.imag()) least = std::min(least, index.real());
    }
    const auto is_it = [&](const Material& other) { return &other == &material; };
    if (least < least_index && !domain.contains(problem.medium.reach(is_it))) least_index = least;
  }
  return least_index;
}

/// A wave that crosses the layer twice at an angle theta falls by exp(-kDepth cos(theta)), which is
/// 5e-5 at 60 degrees. Alpha keeps static fields from drifting, and spoils only waves some fifteen
/// times longer than the grid.
AbsorberRates::AbsorberRates(const Discretisation& problem, int axis, double least_index)
    : lattice(problem.mesh.lattices[axis]), cells(problem.mesh.pads[axis]) {
  constexpr double kDepth = 20;
  constexpr double kMeanOfProfile = 0.539;
  const Mesh& mesh = problem.mesh;
  const double c = problem.setup.units.c * problem.time_unit;
  const double index =
      std::max(least_absorbed_index(problem, least_index), kLeastIndexShare * least_index);
  const double thickness = static_cast<double>(cells) * mesh.spacing(axis);
  peak = cells == 0 ? 0 : kDepth * c / (2 * kMeanOfProfile * index * thickness);
  double width = 0;
  for (int other = 0; other < mesh.dimensions; ++other)
    width = std::max(width, static_cast<double>(mesh.lattices[other].cells) * mesh.spacing(other));
  alpha = cells == 0 ? 0 : 0.1 * c / (least_index * width);
}

/// The rate sets in smoothly, or the grid would reflect, and levels off, since its peak shortens
/// the step. The two numbers give the lowest peak at which twelve cells reflect no more than the
/// wall behind them, from 20 cells per wavelength up, and at up to 3.5 times the least index.
double AbsorberRates::sigma(int side, Index index, bool is_half) const {
  const double place =
      static_cast<double>(lattice.image(index, is_half).index) + (is_half ? 0.5 : 0);
  const double from_wall = side == 0 ? place : static_cast<double>(lattice.cells) - place;
  const double depth = std::max(1 - from_wall / static_cast<double>(cells), 0.0);
  return peak * std::tanh(std::pow(depth / 0.55, 3.75));
}

}  // namespace escrk::solvers::yee
