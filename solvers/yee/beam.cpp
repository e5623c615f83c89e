#include "solvers/yee/beam.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

namespace escrk::solvers::yee {

Point Beam::crossing(int normal, double place) const {
  return combined(1.0, focus, (place - focus[normal]) / direction[normal], direction);
}

double Beam::radius_at(const Point& point, double wavenumber) const {
  const double distance = dot(combined(1.0, point, -1.0, focus), direction);
  return std::hypot(waist, 2 * distance / (wavenumber * waist));
}

double Beam::envelope(const Point& point, double wavenumber) const {
  const Point offset = cross(combined(1.0, point, -1.0, focus), direction);
  return std::exp(-dot(offset, offset) / std::pow(radius_at(point, wavenumber), 2));
}

/// The series repeats the beam, so its period keeps the copies well outside the domain.
BeamSeries::BeamSeries(const Beam& beam, const Setup& setup, int normal, double place,
                       Dispersion dispersion, double carrier, const Sweep& sweep)
    : beam_(beam),
      normal_(normal),
      origin_(beam.crossing(normal, place)),
      dispersion_(std::move(dispersion)),
      carrier_(carrier),
      sweep_(sweep) {
  const double k = dispersion_(carrier).wavenumber.real();
  const double footprint = beam.radius_at(origin_, k) / std::abs(beam.direction[normal]);
  const double widest = std::min(8 / beam.waist, 4 * k);  // the spectrum is at 1e-7 there
  along_[0].axis = normal == 0 ? 1 : 0;
  along_[1].axis = normal == 2 ? 1 : 2;
  for (auto& [axis, first, step, count] : along_) {
    if (axis >= setup.dimensions) continue;
    step = kTurn / (setup.grids[axis].right - setup.grids[axis].left + 8 * footprint);
    const auto half = static_cast<int>(std::ceil(widest / step));
    first = k * beam.direction[axis] - half * step;
    count = 2 * half + 1;
    scale_ *= step * beam.waist * std::numbers::inv_sqrtpi / 2;
  }
}

/// The spectrum is a Gaussian of the wavenumber across the beam. Rays fade out as they come to
/// graze the sheet or the focal plane, where the change of variables is singular.
BeamSeries::Ray BeamSeries::ray(int term, double frequency, double wavenumber) const {
  Point direction{};
  for (int i = 0; i < 2; ++i) {
    const auto& [axis, first, step, count] = along_[i];
    const int index = i == 0 ? term / along_[1].count : term % count;
    const double shift = axis == sweep_.axis ? kTurn * (frequency - carrier_) * sweep_.slowness : 0;
    direction[axis] = (first + index * step + shift) / wavenumber;
  }
  const double steepness = std::sqrt(std::max(1 - dot(direction, direction), 0.0));
  direction[normal_] = std::copysign(steepness, beam_.direction[normal_]);
  const double cosine = dot(direction, beam_.direction);
  constexpr double kGrazing = 0.25;
  const double fade = std::min(std::min(steepness, cosine) / kGrazing, 1.0);
  if (fade <= 0) return {};
  const double gaussian =
      std::exp(-std::pow(wavenumber * beam_.waist / 2, 2) * (1 - cosine * cosine));
  return {direction, scale_ * gaussian * fade * fade * (3 - 2 * fade) / steepness};
}

/// Each ray gets the field along the beam's axis that makes it a transverse wave.
BeamSeries::Coefficients BeamSeries::coefficients(int component, double frequency) const {
  const Optics optics = dispersion_(frequency);
  const double k = optics.wavenumber.real();
  const Point from_focus = combined(1.0, origin_, -1.0, beam_.focus);
  Coefficients all(terms());
  for (int term = 0; term < terms(); ++term) {
    const auto [direction, weight] = ray(term, frequency, k);
    const Phasor e = combined(dot(direction, beam_.direction), beam_.polarisation,
                              -dot(direction, beam_.polarisation), beam_.direction);
    const double path = dot(direction, from_focus) - dot(beam_.direction, from_focus);
    all[term] = std::polar(weight, k * path) * plane_wave(component, e, direction, optics);
  }
  return all;
}

double BeamSeries::missing_share() const {
  const double k = dispersion_(carrier_).wavenumber.real();
  double share = 1;
  for (int term = 0; term < terms(); ++term) {
    const auto [direction, weight] = ray(term, carrier_, k);
    share -= weight * dot(direction, beam_.direction);
  }
  return share;
}

/// Points are asked for line by line, so the sum along the first axis is kept.
std::function<Complex(const Point&)> BeamSeries::sum_of(Coefficients coefficients) const {
  std::array<Harmonics, 2> along = along_;
  for (Harmonics& one : along)
    one.first -= one.axis == sweep_.axis ? kTurn * carrier_ * sweep_.slowness : 0;
  return [all = std::move(coefficients), along, origin = origin_, line = Coefficients{},
          line_at = HUGE_VAL](const Point& point) mutable {
    const auto& [outer, inner] = along;
    const double u = point[outer.axis] - origin[outer.axis];
    if (std::exchange(line_at, u) != u) {
      line.assign(inner.count, 0);
      for (int i = 0; i < outer.count; ++i) {
        const Complex phase = std::polar(1.0, (outer.first + i * outer.step) * u);
        for (int j = 0; j < inner.count; ++j) line[j] += phase * all[i * inner.count + j];
      }
    }
    const double v = point[inner.axis] - origin[inner.axis];
    const Complex turn = std::polar(1.0, inner.step * v);
    Complex sum = 0;
    for (int j = inner.count - 1; j >= 0; --j) sum = sum * turn + line[j];
    return sum * std::polar(1.0, inner.first * v);
  };
}

}  // namespace escrk::solvers::yee
