#include "solvers/yee/laminate.hpp"

#include <algorithm>
#include <cmath>

namespace escrk::solvers::yee {
namespace {

/// Between a lossless metal and a dielectric, <1/epsilon> passes through 0, where the weights have
/// no bound. This thins out both, without changing the real part of that mean, until the weaker is
/// at most so many times as large as the mean.
void limit_cancellation(std::span<Lamina> laminae) {
  constexpr double kMostCancelled = 30;
  std::complex<double> mean = 0;
  double parts[2] = {};  // of the dielectrics, and of the metals
  for (const auto& [fraction, epsilon, weight] : laminae) {
    mean += fraction / epsilon;
    parts[epsilon.real() < 0 ? 1 : 0] += std::abs((fraction / epsilon).real());
  }
  const double weaker = std::min(parts[0], parts[1]);
  const double excess = weaker - kMostCancelled * std::abs(mean);
  if (excess <= 0) return;
  constexpr double kLeastDielectric = 1e-4;  // for where the mean is exactly 0
  for (Lamina& lamina : laminae) {
    lamina.fraction *= lamina.epsilon.real() < 0 ? 1 - excess / parts[1]
                                                 : 1 - excess / parts[0] + kLeastDielectric;
  }
}

}  // namespace

std::complex<double> weigh(std::span<Lamina> laminae, double across) {
  if (across == 1) limit_cancellation(laminae);
  std::complex<double> mean = 0;
  std::complex<double> mean_inverse = 0;
  for (const auto& [fraction, epsilon, weight] : laminae) {
    mean += fraction * epsilon;
    mean_inverse += fraction / epsilon;
  }
  const double along = across < 1 ? (1 - across) / std::norm(mean) : 0;
  const std::complex<double> k = across * mean_inverse + along * std::conj(mean);
  for (auto& [fraction, epsilon, weight] : laminae)
    weight = fraction * (across / std::norm(epsilon) + along) / std::norm(k);
  return k;
}

}  // namespace escrk::solvers::yee
