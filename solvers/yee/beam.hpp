// A Gaussian beam, as the plane waves that make it up. It solves Maxwell's equations exactly, and
// none of it travels backwards.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "solvers/yee/waves.hpp"

namespace escrk::solvers::yee {

/// In the focal plane, the transverse field is polarisation exp(-r^2/waist^2) at every frequency.
struct Beam {
  Point focus;
  Point direction;  ///< a unit vector
  Phasor polarisation;
  double waist;

  /// Where its axis meets the plane at `place` along `normal`.
  [[nodiscard]] Point crossing(int normal, double place) const;
  /// At which the amplitude falls to 1/e, in the cross-section through a point.
  [[nodiscard]] double radius_at(const Point& point, double wavenumber) const;
  /// The paraxial amplitude at a point, over that on the axis beside it.
  [[nodiscard]] double envelope(const Point& point, double wavenumber) const;
};

/// An oblique pulse reaches the points of a sheet one after another.
struct Sweep {
  int axis = -1;
  double origin = 0;
  double slowness = 0;

  [[nodiscard]] double delay(double coordinate) const { return slowness * (coordinate - origin); }
};

/// A beam on a sheet, as a Fourier series along that. Its phase is taken from where its axis
/// crosses, and leaves out the delay of the sweep.
class BeamSeries {
 public:
  using Coefficients = std::vector<Complex>;

  BeamSeries(const Beam& beam, const Setup& setup, int normal, double place, Dispersion dispersion,
             double carrier, const Sweep& sweep);

  [[nodiscard]] Coefficients coefficients(int component, double frequency) const;
  [[nodiscard]] std::function<Complex(const Point&)> sum_of(Coefficients coefficients) const;
  /// The share of the field at the focus that would have to graze the sheet, or not travel at all.
  [[nodiscard]] double missing_share() const;

 private:
  /// The wavenumbers along one axis of the sheet.
  struct Harmonics {
    int axis = 0;
    double first = 0;
    double step = 0;
    int count = 1;
  };
  struct Ray {
    Point direction{};
    double weight = 0;  ///< per unit of the cosine of its angle to the beam
  };

  [[nodiscard]] Ray ray(int term, double frequency, double wavenumber) const;
  [[nodiscard]] int terms() const { return along_[0].count * along_[1].count; }

  Beam beam_;
  int normal_;
  Point origin_;
  Dispersion dispersion_;
  double carrier_;
  Sweep sweep_;
  std::array<Harmonics, 2> along_;
  double scale_ = 1;
};

}  // namespace escrk::solvers::yee
