// Notices the light that a moving window loses, at its ends and at its probes and fluxes.
#pragma once

#include <string>
#include <vector>

#include "solvers/maxwell/discretisation.hpp"

namespace escrk::solvers::maxwell {

/// Takes e and h, in the kernels' units, after each step. It remembers only what has happened since
/// it last reported, so a checkpoint needs nothing of it.
class WindowWatch {
 public:
  explicit WindowWatch(const Discretisation& problem);

  /// Call it for the first place of the window too.
  void move_to(const Mesh& window);

  void sample_back(double e, double h);
  void sample_front(double e);
  /// Of a flux, or from setup.fluxes.size() on of a probe, while it is inside.
  void sample(std::size_t place, double e);

  /// Adds what has been lost since the last call, if it is not faint beside `field`.
  void report(double field, std::vector<std::string>& warnings);

 private:
  enum class Side : std::uint8_t { ahead, inside, behind };
  struct Place {
    std::string title;
    double x;
    bool is_flux;
    Side side = Side::behind;
    int opening_steps = 0;  ///< that are still to count towards `at_entry`
    double envelope = 0;    ///< of |e|
    double at_entry = 0;
    double at_exit = 0;
    double missed = 0;  ///< the largest wave that has gone towards it since it was left behind
    double mirror = 0;  ///< the share of a wave that a face behind the window would return to it
    double echo = 0;    ///< the largest wave that it has lost that way
  };
  struct Face {
    double x;
    double reflection;  ///< of E, in size
  };

  const Setup& setup_;
  std::vector<Face> faces_;  ///< ascending, without those that are weak beside an earlier one
  std::vector<Place> places_;
  // The largest amplitudes at the ends.
  double at_front_ = 0;
  double falling_back_ = 0;  ///< of waves that travel right
};

}  // namespace escrk::solvers::maxwell
