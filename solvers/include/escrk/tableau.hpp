// Butcher tableaux of explicit Runge-Kutta methods, with those of Liu and Brio's nonlinear methods
// (arXiv 2405.05448) as constants.
#pragma once

#include <cstddef>
#include <vector>

namespace escrk {

/// A tableau known at run time. Row i of `a` has the i entries below the diagonal.
struct Tableau {
  std::vector<std::vector<double>> a;
  std::vector<double> b;

  [[nodiscard]] std::size_t stages() const { return b.size(); }

  /// The time of stage i, as a fraction of the step.
  [[nodiscard]] double c(std::size_t i) const {
    double sum = 0;
    for (const double entry : a[i]) sum += entry;
    return sum;
  }

  /// The weights of slopes 0..i in what follows stage i: the next stage, or the new state.
  [[nodiscard]] const std::vector<double>& weights_after(std::size_t i) const {
    return i + 1 < stages() ? a[i + 1] : b;
  }
};

/// A tableau known at compile time, whose zeros cost nothing.
template <std::size_t Stages>
struct FixedTableau {
  static constexpr std::size_t stages = Stages;
  double a[Stages][Stages];
  double b[Stages];

  [[nodiscard]] constexpr double c(std::size_t i) const {
    double sum = 0;
    for (const double entry : a[i]) sum += entry;
    return sum;
  }

  [[nodiscard]] Tableau dynamic() const {
    Tableau tableau{{}, {b, b + Stages}};
    for (std::size_t i = 0; i < Stages; ++i) tableau.a.emplace_back(a[i], a[i] + i);
    return tableau;
  }
};

/// The classical method: order 4, energy order 5 on linear problems.
inline constexpr FixedTableau<4> rk4{{{}, {0.5}, {0, 0.5}, {0, 0, 1}},
                                     {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6}};

/// Shu and Osher's strong-stability-preserving method: order 3.
inline constexpr FixedTableau<3> ssprk3{{{}, {1}, {0.25, 0.25}}, {1.0 / 6, 1.0 / 6, 2.0 / 3}};

/// Order 2, energy order 5.
inline constexpr FixedTableau<3> rk325{{{}, {0.5}, {0, 1}}, {0.25, 0.5, 0.25}};

/// Order 2, energy order 7. The first column follows from the paper's c, and b1 from sum b = 1.
inline constexpr FixedTableau<4> rk427a{
    {{},
     {0.5},
     {1.126707539929660 - 1.707869936784730, 1.707869936784730},
     {0.25 - 0.122516522451472, 0, 0.122516522451472}},
    {1 - 0.585723950941299 - 0.138358669923910 - 0.204993071645761, 0.585723950941299,
     0.138358669923910, 0.204993071645761}};

/// Order 2, energy order 7, with every stage inside the step.
inline constexpr FixedTableau<4> rk427b{
    {{},
     {0.25},
     {0.665773693052985 - 0.684915394057140, 0.684915394057140},
     {1 - 0.738611266763089, 0, 0.738611266763089}},
    {1 - 0.340967677611324 - 0.368265583183962 - 0.169576543256471, 0.340967677611324,
     0.368265583183962, 0.169576543256471}};

/// Order 4, energy order 7, strongly stable. Unrelated to Dormand and Prince's RK5(4)7M.
inline constexpr FixedTableau<5> rk547{
    {{},
     {0.20892886718970132831},
     {0, 0.94900422371489578932},
     {0, 0.28579013534165120802, -0.35857218276463254103},
     {0, 0.72441810631776648588, 0.18811713344639199863, -0.23119437212374524537}},
    {0, 0.42481264428380438591, 0.13163010989793449967, 0.02106663674573944212,
     0.42249060907252167230}};

}  // namespace escrk
