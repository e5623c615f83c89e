#include "host/run/structure.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <string_view>

#include "host/case/light.hpp"
#include "host/machine.hpp"
#include "io/errors.hpp"
#include "io/limits.hpp"
#include "solvers/with_setup.hpp"

namespace escrk::host {
namespace {

using solvers::Grid;
using solvers::Point;
using solvers::maxwell::Material;

template <class Setup>
const Setup* setup_of(const Case& problem) {
  const auto* owner = dynamic_cast<const solvers::WithSetup<Setup>*>(&problem.problem());
  return owner ? &owner->setup() : nullptr;
}

/// n + ik, of a weak wave.
std::complex<double> complex_index(const Material& material, const Point& place, double f,
                                   double eps0) {
  using Complex = std::complex<double>;
  Complex epsilon(material.epsilon.at(place),
                  material.conductivity.at(place) / (2 * std::numbers::pi * f * eps0));
  for (const solvers::maxwell::Pole& pole : material.poles) {
    const double resonance = pole.frequency * pole.frequency;
    epsilon += pole.strength * resonance / Complex(resonance - f * f, -f * pole.damping);
  }
  for (const solvers::maxwell::Pole& pole : material.debye)
    epsilon += pole.strength / Complex(1, -f / pole.frequency);
  return std::sqrt(Complex(epsilon.real(), std::abs(epsilon.imag())) * material.mu.at(place));
}

/// The keys of a source or a monitor that say where it is.
Json place_of(const io::Entry& item) {
  Json part = Json::object();
  if (item["name"]) part["name"] = item["name"].text();
  for (const char* key : {"x", "y", "z", "at", "from", "to", "direction", "focus", "waist"}) {
    if (item[key].is_list()) {
      for (const io::Entry& number : item[key].items(3)) part[key].push_back(number.number());
    } else if (item[key]) {
      const bool is_word = std::string_view(key) == "direction";
      part[key] = is_word ? Json(item[key].text()) : Json(item[key].number());
    }
  }
  return part;
}

/// A box that is open ends at the domain's edge.
Json outline_of(const solvers::yee::Shape& shape, const std::vector<Grid>& grids) {
  Json part = Json::object();
  std::string round;
  for (int axis = 0; axis < std::ssize(grids); ++axis) {
    const auto [from, to] = shape.extent(axis);
    part["from"].push_back(std::isfinite(from) ? from : grids[axis].left);
    part["to"].push_back(std::isfinite(to) ? to : grids[axis].right);
    if (shape.is_round[axis]) round += solvers::yee::kAxisNames[axis];
  }
  if (!round.empty()) part["round"] = round;
  return part;
}

/// At the middle of each pixel.
std::vector<float> sample_line(const solvers::maxwell::Setup& setup, const Structure::Map& map,
                               const Grid& pixels) {
  std::vector<const Material*> owners(pixels.cells, &setup.medium);
  const auto pixel_after = [&](double x) {
    const double middles = std::ceil(pixels.position(x) - 0.5);
    return owners.begin() +
           static_cast<Index>(std::clamp(middles, 0.0, static_cast<double>(pixels.cells)));
  };
  for (const solvers::maxwell::Layer& layer : setup.layers)
    std::fill(pixel_after(layer.from), pixel_after(layer.to), &layer.material);
  std::vector<float> values(pixels.cells);
  for (Index i = 0; i < pixels.cells; ++i)
    values[i] =
        static_cast<float>(map.property(*owners[i], {pixels.x(static_cast<double>(i) + 0.5)}));
  return values;
}

/// The solver's own mean over each pixel, so that an object smaller than one still shows.
std::vector<float> sample_space(solvers::yee::Setup setup, const Structure::Map& map,
                                const std::vector<Grid>& pixels) {
  std::ranges::copy(pixels, setup.grids.begin());
  const solvers::yee::Mesh mesh(setup);
  const solvers::yee::Medium medium(setup, mesh, solvers::yee::Smoothing::cell);
  constexpr solvers::yee::Staggering kCentres{7};
  const solvers::yee::Box box = mesh.points_of(kCentres, false);
  std::vector<float> values;
  values.reserve(box.count());
  for (Index x = box.from[0]; x < box.to[0]; ++x) {
    for (Index y = box.from[1]; y < box.to[1]; ++y) {
      for (Index z = box.from[2]; z < box.to[2]; ++z)
        values.push_back(static_cast<float>(medium.mean(map.property, {x, y, z}, kCentres)));
    }
  }
  return values;
}

}  // namespace

Structure::Structure(const Case& problem, std::optional<double> frequency)
    : problem_(problem),
      line_(setup_of<solvers::maxwell::Setup>(problem)),
      space_(setup_of<solvers::yee::Setup>(problem)),
      frequency_(frequency) {
  if (line_) {
    units_ = line_->units;
    grids_ = {{line_->grid.left, line_->reach(), line_->grid.cells}};
    materials_ = {&line_->medium};
    for (const auto& layer : line_->layers) materials_.push_back(&layer.material);
  } else if (space_) {
    units_ = space_->units;
    grids_.assign(space_->grids.begin(), space_->grids.begin() + space_->dimensions);
    materials_ = {&space_->medium};
    for (const auto& object : space_->objects) materials_.push_back(&object.material);
  } else {
    problem.file().root()["problem"].fail("only maxwell has a structure; run it, and plot that");
  }
}

bool Structure::is_graded() const {
  return std::ranges::any_of(materials_, [](const Material* one) {
    return !one->epsilon.constant || !one->mu.constant || !one->conductivity.constant;
  });
}

bool Structure::is_dispersive() const {
  return std::ranges::any_of(materials_, [](const Material* one) {
    return !one->poles.empty() || !one->debye.empty() || one->conductivity.constant != 0.0;
  });
}

double Structure::frequency() const {
  if (frequency_) return *frequency_;
  if (space_ && !space_->colours.empty()) return space_->colours.front().frequency;
  if (const auto light = line_ ? find_light(*line_) : std::vector<Light>{}; !light.empty())
    return light.front().frequency;
  constexpr double kCellsPerWavelength = 40;
  return units_.c / (kCellsPerWavelength * (line_ ? line_->grid : grids_[0]).dx());
}

Json Structure::geometry() const {
  Json json = Json::object();
  for (const char* section : {"source", "probe", "flux"}) {
    Json& parts = json[section] = Json::array();
    for (const io::Entry& item : problem_.file().root()[section].items(io::limits::kCaseValues))
      parts.push_back(place_of(item));
  }
  Json& bodies = json[line_ ? "layer" : "object"] = Json::array();
  if (line_) {
    for (const auto& layer : line_->layers)
      bodies.push_back({{"from", layer.from}, {"to", layer.to}});
    if (const auto& window = line_->moving_window)
      json["window"] = {{"speed", window->speed}, {"start", window->start}};
  } else {
    for (const auto& object : space_->objects) bodies.push_back(outline_of(object.shape, grids_));
  }

  for (int axis = 0; axis < std::ssize(grids_); ++axis) {
    const auto boundary = static_cast<int>(line_ ? line_->boundary : space_->boundaries[axis]);
    const Grid& grid = line_ ? line_->grid : grids_[axis];
    const Index pad = line_ ? line_->absorbers.cells : solvers::yee::Mesh(*space_).pads[axis];
    json["domain"].push_back({grid.left, grid.right});
    json["cells"].push_back(grid.cells);
    json["boundary"].push_back(std::array{"periodic", "pec", "absorbing"}[boundary]);
    json["absorber"].push_back(static_cast<double>(pad) * grid.dx());
  }
  if (line_) return json;
  for (const solvers::Field& field : problem_.layout().fields)
    json["components"].push_back(field.quantity.name);
  if (is_dispersive()) json["frequency"] = frequency();
  return json;
}

std::vector<Structure::Map> Structure::index_maps() const {
  const auto index = [f = frequency(), eps0 = units_.eps0()](const auto&... where) {
    return complex_index(where..., f, eps0);
  };
  std::vector<Map> maps{{{"n", "1"}, [=](const auto&... at) { return index(at...).real(); }}};
  if (is_dispersive())
    maps.push_back({{"k", "1"}, [=](const auto&... at) { return index(at...).imag(); }});
  return maps;
}

std::vector<Structure::Map> Structure::nonlinear_maps() const {
  std::vector<Map> maps;
  const auto add = [&](const char* name, const char* units, solvers::Profile Material::* term) {
    const auto has = [&](const Material* one) { return (one->*term).constant != 0.0; };
    if (std::ranges::none_of(materials_, has)) return;
    maps.push_back({{name, units_.si ? units : "1"},
                    [term](const Material& one, const Point& at) { return (one.*term).at(at); }});
  };
  add("chi3", "m^2/V^2", &Material::chi3);
  add("chi2", "m/V", &Material::chi2);
  return maps;
}

std::vector<Grid> Structure::pixels(Index most) const {
  constexpr Index kLinePixels = 1 << 14;
  if (line_) return {{grids_[0].left, grids_[0].right, std::min(most, kLinePixels)}};
  std::vector<Grid> pixels = grids_;
  for (Index merged = 1;; merged += 1 + merged / 16) {
    Index count = 1;
    for (std::size_t axis = 0; axis < pixels.size(); ++axis) {
      pixels[axis].cells = divide_up(grids_[axis].cells, merged);
      count *= pixels[axis].cells;
    }
    if (count <= most) return pixels;
  }
}

std::vector<float> Structure::sample(const Map& map, const std::vector<Grid>& pixels) const {
  return line_ ? sample_line(*line_, map, pixels[0]) : sample_space(*space_, map, pixels);
}

std::string describe_structure(const CaseOptions& input, std::optional<double> frequency) {
  constexpr Index kMostPixels = Index{1} << 21;
  if (frequency && !(std::isfinite(*frequency) && *frequency > 0))
    throw io::InputError("the frequency must be positive");
  solvers::Communicator alone;
  const auto device = open_device({"cpu", 1}, alone, false);
  const Case problem(input.load(), *device, alone, input.inputs);
  const Structure structure(problem, frequency);
  const std::vector<Grid> pixels = structure.pixels(kMostPixels);
  const io::Entry title = problem.file().root()["title"];

  Json json{{"title", title ? title.text() : problem.file().path().filename().string()},
            {"units", problem.layout().axes[0].quantity.units},
            {"geometry", structure.geometry()}};
  if (structure.is_dispersive()) json["geometry"]["frequency"] = structure.frequency();
  for (const Grid& grid : pixels) json["pixels"].push_back({grid.left, grid.right, grid.cells});
  std::string bytes;
  for (const auto& maps : {structure.index_maps(), structure.nonlinear_maps()}) {
    for (const Structure::Map& map : maps) {
      json["maps"][map.quantity.name] = map.quantity.units;
      const std::vector<float> values = structure.sample(map, pixels);
      bytes.append(reinterpret_cast<const char*>(values.data()), values.size() * sizeof(float));
    }
  }
  return json.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n' + bytes;
}

}  // namespace escrk::host
