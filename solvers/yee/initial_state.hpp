// The state at t = 0.
#pragma once

#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "solvers/yee/gauge.hpp"
#include "solvers/yee/stepper.hpp"

namespace escrk::solvers::yee {

/// The channels of a region. Where the state has D, it is only a first guess.
std::vector<Paint> initial_paints(const Discretisation& problem, const Region& region);
/// The components of E, as the case gives them.
std::vector<Paint> electric_paints(const Discretisation& problem);

/// Finds the D whose E is the one given, by D += share epsilon (E given - E). If that diverges, it
/// starts again with half the share.
template <class Real>
class DisplacementFit {
 public:
  DisplacementFit(const DeviceModel<Real>& model, Stepper<Real>& stepper)
      : model_(model),
        problem_(model.problem),
        stepper_(stepper),
        wanted_(problem_.context.device, {problem_.own, static_cast<int>(problem_.electric.size()),
                                          problem_.mesh.dimensions}) {
    wanted_.paint(problem_.mesh, problem_.mesh.points, electric_paints(problem_));
    stepper.state().list_views(state_);
  }

  /// Collective. Returns false if it has diverged.
  bool iterate(const View<Real>& share, const View<Real>& minus_one) const {
    constexpr int kMostIterations = 2000;
    constexpr double kRounding = 8 * std::numeric_limits<Real>::epsilon();
    double last = HUGE_VAL;
    for (int iteration = 0; iteration < kMostIterations; ++iteration) {
      const std::vector<Totals> totals =
          gauge(model_, 2, [&](Piece<Real>& piece) { find_correction(piece, minus_one); });
      const double error = std::sqrt(totals[0].sum);
      const double size = std::sqrt(totals[1].sum);
      if (error <= kRounding * size) return true;
      if (!(error < last)) return error <= 100 * kRounding * size;
      last = error;
      gauge(model_, 0, [&](const Piece<Real>& piece) {
        for (int a = 0; a < std::ssize(problem_.electric); ++a)
          piece.run(passes::Product<Real>{state_[0][a], correction(a), share, state_[0][a]},
                    piece.box);
      });
      stepper_.fill_ghosts();
    }
    return false;
  }

 private:
  [[nodiscard]] View<Real> correction(int channel) const {
    return stepper_.spare()[0].view()[channel];
  }

  /// Its norm is weighted with epsilon, in which it falls steadily.
  void find_correction(Piece<Real>& piece, const View<Real>& minus_one) const {
    const Fields<Real> fields = piece.fields(state_, Purpose::values);
    const View<Real> lack = piece.take(piece.box);
    for (const int component : problem_.electric) {
      const int a = problem_.channel_of(component);
      piece.run(passes::Product<Real>{lack, fields[component], minus_one, wanted_.view()[a]},
                piece.box);
      piece.run(
          passes::Product<Real>{
              correction(a), lack, model_.coefficients.factors[component], {}, true},
          piece.box);
      const Extent extent(problem_.mesh, staggering_of(component), true);
      piece.add(0, lack, correction(a), extent);
      piece.add(1, fields[component], state_[0][a], extent);
    }
  }

  const DeviceModel<Real>& model_;
  const Discretisation& problem_;
  Stepper<Real>& stepper_;
  BoxArray<Real> wanted_;
  std::vector<View<Real>> state_;
};

/// Collective.
template <class Real>
void set_initial_state(DeviceModel<Real>& model, Stepper<Real>& stepper) {
  const Discretisation& problem = model.problem;
  const auto paint = [&] {
    for (std::size_t i = 0; i < problem.regions.size(); ++i)
      stepper.state()[i].paint(problem.mesh, problem.regions[i].support,
                               initial_paints(problem, problem.regions[i]));
    stepper.fill_ghosts();
  };
  paint();
  const auto is_given = [&](int component) { return problem.setup.initial[component].has_value(); };
  if (!problem.steps_displacement || std::ranges::none_of(problem.electric, is_given)) return;

  const DisplacementFit<Real> fit(model, stepper);
  for (int halvings = 0; halvings < 5; ++halvings) {
    if (fit.iterate(model.constant(std::ldexp(1.0, -halvings)), model.constant(-1))) return;
    paint();
  }
  throw BadSetting("initial",
                   "no D gives this E: the field is too strong for the nonlinear terms, or too "
                   "rough for the grid");
}

}  // namespace escrk::solvers::yee
