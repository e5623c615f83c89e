// Steppers take one step of state' = f(state, t), where rhs(state, slope, t) writes f to slope.
// They allocate on their first step only, and model Boost.Odeint's Stepper concept.
#pragma once

#include <array>
#include <stdexcept>
#include <utility>

#include <escrk/detail/algebra.hpp>
#include <escrk/tableau.hpp>

namespace boost::numeric::odeint {
struct stepper_tag;
}

namespace escrk {
namespace detail {

template <class State>
struct StepperTypes {
  using state_type = State;
  using deriv_type = State;
  using value_type = typename RealOf<typename State::value_type>::type;
  using time_type = std::common_type_t<value_type, double>;
  using stepper_category = boost::numeric::odeint::stepper_tag;
};

}  // namespace detail

/// Steps with a tableau known at compile time, such as escrk::rk547.
template <const auto& Method, class State>
class Stepper : public detail::StepperTypes<State> {
  using Algebra = detail::Algebra<State>;
  using Real = typename Stepper::value_type;
  using Time = typename Stepper::time_type;
  static constexpr std::size_t kStages = std::remove_cvref_t<decltype(Method)>::stages;

 public:
  template <class Rhs>
  void do_step(Rhs&& rhs, State& state, Time t, Time dt) {
    Algebra::match(input_, state);
    take_stage<0>(rhs, state, t, dt);
  }

 private:
  static constexpr double weight(std::size_t stage, std::size_t slope) {
    return stage + 1 < kStages ? Method.a[stage + 1][slope] : Method.b[slope];
  }

  /// The number of nonzero weights among the first `slopes` that follow `stage`.
  static constexpr std::size_t terms(std::size_t stage, std::size_t slopes) {
    std::size_t count = 0;
    for (std::size_t slope = 0; slope < slopes; ++slope) count += weight(stage, slope) != 0;
    return count;
  }

  /// A slope that only the next stage needs borrows the next slope's memory.
  static constexpr std::size_t home(std::size_t slope) {
    for (std::size_t stage = slope + 1; stage < kStages; ++stage) {
      if (weight(stage, slope) != 0) return slope;
    }
    return slope + 1 < kStages ? home(slope + 1) : slope;
  }

  template <std::size_t Stage, class Rhs>
  __attribute__((always_inline)) void take_stage(Rhs& rhs, State& state, Time t, Time dt) {
    constexpr double kTime = Method.c(Stage);
    constexpr std::size_t kHome = home(Stage);
    Algebra::match(slopes_[kHome], state);
    rhs(std::as_const(Stage == 0 ? state : input_), slopes_[kHome], t + kTime * dt);

    detail::Combine<typename State::value_type, terms(Stage, Stage + 1)> combine{
        Algebra::data(Stage + 1 < kStages ? input_ : state), Algebra::data(state), {}, {}};
    add_terms<Stage, 0>(combine, dt);
    Algebra::for_each(state, state.size(), combine);
    if constexpr (Stage + 1 < kStages) take_stage<Stage + 1>(rhs, state, t, dt);
  }

  template <std::size_t Stage, std::size_t Slope, class Combine>
  __attribute__((always_inline)) void add_terms(Combine& combine, Time dt) {
    constexpr double kWeight = weight(Stage, Slope);
    if constexpr (kWeight != 0) {
      constexpr std::size_t kTerm = terms(Stage, Slope);
      constexpr std::size_t kHome = home(Slope);
      combine.slopes[kTerm] = Algebra::data(slopes_[kHome]);
      combine.weights[kTerm] = static_cast<Real>(kWeight * dt);
    }
    if constexpr (Slope < Stage) add_terms<Stage, Slope + 1>(combine, dt);
  }

  State input_{};
  std::array<State, kStages> slopes_{};
};

/// Steps with a tableau chosen at run time.
template <class State>
class DynamicStepper : public detail::StepperTypes<State> {
  using Algebra = detail::Algebra<State>;
  using Real = typename DynamicStepper::value_type;
  using Time = typename DynamicStepper::time_type;

 public:
  explicit DynamicStepper(const Tableau& tableau) : stages_(tableau.stages()) {
    const std::size_t count = tableau.stages();
    bool valid = count > 0 && tableau.a.size() == count;
    for (std::size_t i = 0; valid && i < count; ++i) valid = tableau.a[i].size() == i;
    if (!valid) throw std::invalid_argument("a tableau needs, for each b, a row i of i entries");

    // Slopes that only the next stage needs share one buffer, so low-storage methods stay so.
    std::size_t buffers = 1;
    for (std::size_t i = 0; i < count; ++i) {
      stages_[i].time = tableau.c(i);
      for (std::size_t later = i + 1; later < count && stages_[i].home == 0; ++later) {
        if (tableau.weights_after(later)[i] != 0) stages_[i].home = buffers++;
      }
      for (std::size_t slope = 0; slope <= i; ++slope) {
        const double weight = tableau.weights_after(i)[slope];
        if (weight != 0) stages_[i].terms.push_back({stages_[slope].home, weight});
      }
    }
    slopes_.resize(buffers);
  }

  template <class Rhs>
  void do_step(Rhs&& rhs, State& state, Time t, Time dt) {
    Algebra::match(input_, state);
    for (const Stage& stage : stages_) {
      Algebra::match(slopes_[stage.home], state);
      rhs(std::as_const(&stage == &stages_.front() ? state : input_), slopes_[stage.home],
          t + stage.time * dt);
      combine<0>(&stage == &stages_.back() ? state : input_, state, stage.terms.data(),
                 stage.terms.size(), dt);
    }
  }

 private:
  struct Term {
    std::size_t home;
    double weight;
  };
  struct Stage {
    double time = 0;
    std::size_t home = 0;
    std::vector<Term> terms;
  };
  static constexpr std::size_t kTermsPerPass = 8;

  /// Finds the loop unrolled for `count` terms.
  template <std::size_t Terms>
  void combine(State& out, State& start, const Term* terms, std::size_t count, Time dt) {
    if constexpr (Terms < kTermsPerPass) {
      if (count > Terms) return combine<Terms + 1>(out, start, terms, count, dt);
    }
    detail::Combine<typename State::value_type, Terms> pass{
        Algebra::data(out), Algebra::data(start), {}, {}};
    for (std::size_t term = 0; term != Terms; ++term) {
      pass.slopes[term] = Algebra::data(slopes_[terms[term].home]);
      pass.weights[term] = static_cast<Real>(terms[term].weight * dt);
    }
    Algebra::for_each(start, start.size(), pass);
    if (count > Terms) combine<0>(out, out, terms + Terms, count - Terms, dt);
  }

  std::vector<Stage> stages_;
  State input_{};
  std::vector<State> slopes_;
};

/// Stormer-Verlet, as kick, drift, kick. The first half of the state holds positions and the
/// second their velocities; accelerations must not depend on velocities.
template <class State>
class VerletStepper : public detail::StepperTypes<State> {
  using Algebra = detail::Algebra<State>;
  using Real = typename VerletStepper::value_type;
  using Time = typename VerletStepper::time_type;
  using Combine = detail::Combine<typename State::value_type, 1>;

 public:
  template <class Rhs>
  void do_step(Rhs&& rhs, State& state, Time t, Time dt) {
    if (state.size() % 2 != 0) throw std::invalid_argument("Verlet needs a velocity per position");
    Algebra::match(slope_, state);
    const std::size_t half = state.size() / 2;
    auto* position = Algebra::data(state);
    auto* velocity = position + half;
    const Combine kick{
        velocity, velocity, {Algebra::data(slope_) + half}, {static_cast<Real>(dt / 2)}};

    rhs(std::as_const(state), slope_, t);
    Algebra::for_each(state, half, kick);
    Algebra::for_each(state, half,
                      Combine{position, position, {velocity}, {static_cast<Real>(dt)}});
    rhs(std::as_const(state), slope_, t + dt);
    Algebra::for_each(state, half, kick);
  }

 private:
  State slope_{};
};

}  // namespace escrk
