#include "benchmarks/peers/odeint.hpp"

#include "benchmarks/peers/kerr.hpp"

namespace escrk::benchmarks {
namespace {

using State = std::vector<double>;

class Odeint final : public KerrPeer {
 public:
  Odeint(State state, double chi3, double dt) : state_(std::move(state)), chi3_(chi3), dt_(dt) {}

  void advance(std::ptrdiff_t steps) override {
    const auto rhs = [this](const State& u, State& slope, double) {
      kerr_slope(u.data(), slope.data(), std::ssize(u) / 2, chi3_);
    };
    for (std::ptrdiff_t step = 0; step < steps; ++step) stepper_.do_step(rhs, state_, 0, dt_);
  }
  [[nodiscard]] const double* state() const override { return state_.data(); }

 private:
  State state_;
  double chi3_;
  double dt_;
  decltype(odeint_rk547<State>()) stepper_ = odeint_rk547<State>();
};

}  // namespace

std::unique_ptr<KerrPeer> make_odeint(State state, double chi3, double dt) {
  return std::make_unique<Odeint>(std::move(state), chi3, dt);
}

}  // namespace escrk::benchmarks
