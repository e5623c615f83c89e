#include "solvers/maxwell/medium.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace escrk::solvers::maxwell {
namespace {

/// The cells j in [first, last) whose box [j + offset, j + offset + 1) meets [from, to).
std::pair<Index, Index> cells_meeting(double from, double to, double offset, Index first,
                                      Index last) {
  const auto clamp = [&](double cell) {
    return static_cast<Index>(
        std::clamp(cell, static_cast<double>(first), static_cast<double>(last)));
  };
  return {clamp(std::floor(from - offset)), clamp(std::ceil(to - offset))};
}

constexpr double kNodeBox = -0.5;
constexpr double kHalfBox = 0;

}  // namespace

Medium::Medium(const Setup& setup, const Mesh& mesh, int threads) : mesh_(mesh), threads_(threads) {
  paint(setup);
  close_ends();
  count_pole_slots();
}

/// Sweeps from left to right, keeping the set of layers that cover the current place.
void Medium::paint(const Setup& setup) {
  const Grid& grid = mesh_.grid;
  std::vector<std::pair<double, int>> edges{{grid.right, -1}};
  for (int layer = 0; layer < std::ssize(setup.layers); ++layer) {
    edges.emplace_back(std::clamp(setup.layers[layer].from, grid.left, grid.right), layer);
    edges.emplace_back(std::clamp(setup.layers[layer].to, grid.left, grid.right), layer);
  }
  std::sort(edges.begin(), edges.end());

  // Rounding must not push an edge that lies on a cell's border into the next cell.
  const auto position = [&](double x) {
    const double exact = mesh_.position(x);
    const double border = std::round(2 * exact) / 2;
    return std::abs(exact - border) < 1e-9 ? border : exact;
  };
  std::set<int> covering;
  double x = grid.left;
  for (const auto& [edge, layer] : edges) {
    if (position(edge) > position(x)) {
      const Material* material =
          covering.empty() ? &setup.medium : &setup.layers[*covering.rbegin()].material;
      if (stretches_.empty() || stretches_.back().material != material) {
        stretches_.push_back({position(x), 0, material, x, 0});
      }
      stretches_.back().to = position(edge);
      stretches_.back().high = x = edge;
    }
    if (layer >= 0 && !covering.insert(layer).second) covering.erase(layer);
  }
}

/// Node 0 of a periodic lattice also sees the last half cell. Otherwise the outermost materials go
/// on for ever, through any absorber.
void Medium::close_ends() {
  const auto length = static_cast<double>(mesh_.lattice.cells);
  const bool seam = !mesh_.lattice.walls && (stretches_.back().material != stretches_[0].material ||
                                             stretches_.back().from > length + kNodeBox);
  std::vector<Stretch> images;
  for (Stretch image : stretches_) {
    if (!seam || image.to <= length + kNodeBox) continue;
    image.from -= length;
    image.to -= length;
    image.x_shift = mesh_.grid.right - mesh_.grid.left;
    images.push_back(image);
  }
  stretches_.insert(stretches_.begin(), images.begin(), images.end());
  stretches_.front().from = -HUGE_VAL;
  stretches_.back().to = HUGE_VAL;
}

void Medium::count_pole_slots() {
  std::map<Index, std::set<std::pair<double, double>>> resonances;  // of cells where stretches end
  for (const Stretch& stretch : stretches_) {
    const auto [first, last] =
        cells_meeting(stretch.from, stretch.to, kNodeBox, 0, mesh_.lattice.cells);
    if (first == last) continue;
    for (const Pole& pole : stretch.material->poles) {
      for (const Index cell : {first, last - 1}) {
        resonances[cell].emplace(pole.frequency, pole.damping);
        pole_slots_ = std::max(pole_slots_, static_cast<int>(resonances[cell].size()));
      }
    }
  }
}

std::optional<double> Medium::uniform(Property property) const {
  const std::optional<double> value = (stretches_[0].material->*property).constant;
  const bool same = std::all_of(stretches_.begin(), stretches_.end(), [&](const Stretch& stretch) {
    return (stretch.material->*property).constant == value;
  });
  return same ? value : std::nullopt;
}

bool Medium::may_defocus() const {
  return std::any_of(stretches_.begin(), stretches_.end(), [](const Stretch& stretch) {
    return stretch.material->chi3.constant.value_or(-1) < 0;
  });
}

bool Medium::has_damping() const {
  return std::any_of(stretches_.begin(), stretches_.end(), [](const Stretch& stretch) {
    const std::vector<Pole>& poles = stretch.material->poles;
    return std::any_of(poles.begin(), poles.end(),
                       [](const Pole& pole) { return pole.damping > 0; });
  });
}

/// Adds cells [first, first + count) of the lattice to `samples`, from place `at` on.
void Medium::add_cells(Index first, Index count, MediumSamples& samples, Index at) const {
  auto stretch = std::partition_point(stretches_.begin(), stretches_.end(), [&](const Stretch& s) {
    return s.to <= static_cast<double>(first) + kNodeBox;
  });
  for (; stretch != stretches_.end() && stretch->from < static_cast<double>(first + count);
       ++stretch) {
    const auto covered = [&](Index cell, double box) {
      const double left = static_cast<double>(cell) + box;
      return std::min(left + 1, stretch->to) - std::max(left, stretch->from);
    };
    const auto add = [&](Property property, double box, std::vector<double>& sums) {
      const auto range = cells_meeting(stretch->from, stretch->to, box, first, first + count);
      solvers::sample(
          stretch->material->*property, range.second - range.first, threads_,
          [&](Index i) {
            const double x = mesh_.x(static_cast<double>(range.first + i) + box + 0.5);
            return std::clamp(x + stretch->x_shift, stretch->low, stretch->high);
          },
          [&](Index i, double value) {
            sums[at + range.first + i - first] += covered(range.first + i, box) * value;
          });
    };
    add(&Material::epsilon, kNodeBox, samples.epsilon);
    add(&Material::chi3, kNodeBox, samples.chi3);
    add(&Material::mu, kHalfBox, samples.mu);

    const auto [low, high] =
        cells_meeting(stretch->from, stretch->to, kNodeBox, first, first + count);
    for (const Pole& pole : stretch->material->poles) {
      for (Index cell = low; cell < high; ++cell) {
        Pole* slot = &samples.poles[(at + cell - first) * pole_slots_];
        while (slot->frequency != 0 &&
               (slot->frequency != pole.frequency || slot->damping != pole.damping)) {
          ++slot;
        }
        *slot = {slot->strength + covered(cell, kNodeBox) * pole.strength, pole.frequency,
                 pole.damping};
      }
    }
  }
}

MediumSamples Medium::sample(Index first, Index count) const {
  const auto zeros = [this](Index cells) {
    const std::vector<double> values(cells);
    return MediumSamples{values, values, values, std::vector<Pole>(cells * pole_slots_)};
  };
  MediumSamples samples = zeros(count);
  const Index low = std::clamp<Index>(0, first, first + count);
  const Index high = std::clamp<Index>(mesh_.lattice.cells, low, first + count);
  if (low < high) add_cells(low, high - low, samples, low - first);

  for (Index cell = first; cell < first + count; ++cell) {
    if (cell >= low && cell < high) continue;
    add_cells(mesh_.lattice.node_image(cell).cell, 1, samples, cell - first);
    MediumSamples half = zeros(1);
    add_cells(mesh_.lattice.half_image(cell).cell, 1, half, 0);
    samples.mu[cell - first] = half.mu[0];
  }
  return samples;
}

}  // namespace escrk::solvers::maxwell
