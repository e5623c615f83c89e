#include "host/case/yee/surroundings.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <complex>

#include "solvers/maxwell/dispersion.hpp"

namespace escrk::host::yee {
namespace {

using solvers::Point;
using solvers::yee::Box;
using solvers::yee::Cell;
using solvers::yee::Complex;
using solvers::yee::kNodes;
using solvers::yee::kTurn;
using solvers::yee::Material;
using solvers::yee::Optics;

Optics optics_at(const solvers::yee::Medium& medium, const solvers::maxwell::Units& units,
                 const Cell& node, double f) {
  const auto mean = [&](const solvers::yee::Property& property) {
    return medium.mean(property, node, kNodes);
  };
  const Complex epsilon(mean([&](const Material& material, const Point& at) {
                          return material.epsilon.at(at) + susceptibility(material, f).real();
                        }),
                        mean([&](const Material& material, const Point& at) {
                          return susceptibility(material, f).imag() +
                                 material.conductivity.at(at) / (kTurn * f * units.eps0());
                        }));
  const double mu =
      mean([](const Material& material, const Point& at) { return material.mu.at(at); });
  const Complex index = solvers::maxwell::refractive_index(epsilon * mu);
  return {kTurn * f * index / units.c, index / (mu * units.impedance())};
}

}  // namespace

Surroundings::Surroundings(const solvers::yee::Setup& setup) : mesh(setup), setup_(setup) {}

const std::shared_ptr<const solvers::yee::Medium>& Surroundings::medium() const {
  if (!medium_)
    medium_ = std::make_shared<solvers::yee::Medium>(setup_, mesh, solvers::yee::Smoothing::cell);
  return medium_;
}

Cell Surroundings::node_near(const Point& place) const {
  Cell node{};
  for (int axis = 0; axis < mesh.dimensions; ++axis)
    node[axis] =
        mesh.lattices[axis].image(std::llround(mesh.index_of(axis, place[axis])), false).index;
  return node;
}

Box Surroundings::slab(int normal, double place, Index below, Index above) const {
  const Box domain = mesh.points_of(kNodes, false);
  const Index nearest =
      std::min<Index>(std::llround(mesh.index_of(normal, place)), domain.to[normal] - 1);
  return domain & domain.along(normal, nearest + below, nearest + above + 1);
}

/// Of a very large box it visits only some nodes, so that a grid which cannot fit is refused soon.
Surroundings::Peak Surroundings::peak(const Box& nodes,
                                      const solvers::yee::Pattern& measure) const {
  const Index most = mesh.dimensions == 2 ? 1 << 16 : 1 << 9;
  const auto stride = [&](int axis) { return nodes.size(axis) / most + 1; };
  Peak found{0, mesh.place(nodes.from, kNodes)};
  for (Index x = nodes.from[0]; x < nodes.to[0]; x += stride(0)) {
    for (Index y = nodes.from[1]; y < nodes.to[1]; y += stride(1)) {
      for (Index z = nodes.from[2]; z < nodes.to[2]; z += stride(2)) {
        const Point place = mesh.place({x, y, z}, kNodes);
        if (const double value = std::abs(measure(place)); value > found.value)
          found = {value, place};
      }
    }
  }
  return found;
}

solvers::yee::Dispersion Surroundings::dispersion_at(const Point& place) const {
  return [medium = *medium(), units = setup_.units, node = node_near(place)](double f) {
    return optics_at(medium, units, node, f);
  };
}

Surroundings::Peak Surroundings::contrast(const Box& nodes, const Point& reference,
                                          double frequency,
                                          const solvers::yee::Pattern& weight) const {
  const Optics expected = dispersion_at(reference)(frequency);
  return peak(nodes, [&](const Point& place) {
    const Optics found = optics_at(*medium(), setup_.units, node_near(place), frequency);
    return weight(place) * std::max(std::abs(found.wavenumber / expected.wavenumber - 1.0),
                                    std::abs(found.admittance / expected.admittance - 1.0));
  });
}

std::string Surroundings::describe(const Point& place) const {
  return mesh.dimensions == 2
             ? fmt::format("({:.6g}, {:.6g})", place[0], place[1])
             : fmt::format("({:.6g}, {:.6g}, {:.6g})", place[0], place[1], place[2]);
}

}  // namespace escrk::host::yee
