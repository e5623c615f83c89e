// The medium that a source finds around it.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "solvers/yee/currents.hpp"
#include "solvers/yee/medium.hpp"
#include "solvers/yee/waves.hpp"

namespace escrk::host::yee {

class Surroundings {
 public:
  /// The greatest of some measure over the nodes of a box.
  struct Peak {
    double value = 0;
    solvers::Point place{};
  };

  explicit Surroundings(const solvers::yee::Setup& setup);

  /// The nodes from `below` to `above` cells beyond the one that is nearest to a plane.
  [[nodiscard]] solvers::yee::Box slab(int normal, double place, Index below, Index above) const;
  [[nodiscard]] Peak peak(const solvers::yee::Box& nodes,
                          const solvers::yee::Pattern& measure) const;
  [[nodiscard]] solvers::yee::Dispersion dispersion_at(const solvers::Point& place) const;
  /// The relative difference in wavenumber or admittance from those at `reference`, times a weight.
  [[nodiscard]] Peak contrast(const solvers::yee::Box& nodes, const solvers::Point& reference,
                              double frequency, const solvers::yee::Pattern& weight) const;
  /// "(x, y)" or "(x, y, z)"
  [[nodiscard]] std::string describe(const solvers::Point& place) const;

  const solvers::yee::Mesh mesh;

 private:
  [[nodiscard]] solvers::yee::Cell node_near(const solvers::Point& place) const;
  [[nodiscard]] const std::shared_ptr<const solvers::yee::Medium>& medium() const;

  const solvers::yee::Setup& setup_;
  mutable std::shared_ptr<const solvers::yee::Medium> medium_;  ///< made when it is first needed
};

}  // namespace escrk::host::yee
