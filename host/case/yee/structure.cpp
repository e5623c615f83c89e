#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "host/case/yee/readers.hpp"
#include "io/limits.hpp"

namespace escrk::host::yee {
namespace {

using solvers::yee::Shape;

Shape read_layer(const io::Entry& layer) {
  Shape shape;
  shape.box[0] = {layer["from"].number(), layer["to"].number()};
  if (shape.box[0].length() <= 0) layer["to"].fail("must be greater than 'from'");
  return shape;
}

Shape read_box(const io::Entry& object, const Setup& setup) {
  const solvers::Point from = read_point(object["from"], setup);
  const solvers::Point to = read_point(object["to"], setup);
  Shape shape;
  for (int axis = 0; axis < setup.dimensions; ++axis) {
    if (to[axis] <= from[axis]) object["to"].fail("must be greater than 'from' on every axis");
    shape.box[axis] = {from[axis], to[axis]};
  }
  return shape;
}

Shape read_round(const io::Entry& object, const Setup& setup, bool is_sphere) {
  if (is_sphere && setup.dimensions == 2)
    object["shape"].fail("needs three dimensions; a circle is a \"cylinder\"");
  Shape shape{.is_round = {true, true, true},
              .centre = read_point(object["center"], setup),
              .radius = object["radius"].positive()};
  if (is_sphere) return shape;
  const std::size_t axis = object["axis"] ? object["axis"].choice({"x", "y", "z"}) : 2;
  if (setup.dimensions == 2 && axis != 2)
    object["axis"].fail("must be z in two dimensions, where nothing varies along z");
  shape.is_round[axis] = false;
  if (const io::Entry height = object["height"]) {
    if (setup.dimensions == 2) height.fail("needs three dimensions");
    shape.box[axis] = {shape.centre[axis] - height.positive() / 2,
                       shape.centre[axis] + height.positive() / 2};
  }
  return shape;
}

void add_object(const io::Entry& entry, const Shape& shape, std::vector<std::string> keys,
                MaterialReader& materials, Setup& setup) {
  double distance = 0;  // from a round shape's centre to the domain
  for (int axis = 0; axis < setup.dimensions; ++axis) {
    const solvers::Grid& grid = setup.grids[axis];
    const double centre = shape.centre[axis];
    if (shape.is_round[axis])
      distance = std::hypot(distance, centre - std::clamp(centre, grid.left, grid.right));
    if (shape.box[axis].to <= grid.left || shape.box[axis].from >= grid.right) distance = HUGE_VAL;
  }
  if (distance > shape.radius) entry.fail("lies wholly outside the domain");
  const Extent extent = extent_of(shape, setup);
  setup.objects.push_back(
      {entry.name(), shape, materials.read_part(entry, std::move(keys), extent, setup.medium)});
}

}  // namespace

Extent extent_of(const Shape& shape, const Setup& setup) {
  Extent extent(0, 0);
  extent.dimensions = setup.dimensions;
  for (int axis = 0; axis < setup.dimensions; ++axis) {
    const solvers::Grid& grid = setup.grids[axis];
    extent.along[axis] = {std::max(shape.extent(axis).from, grid.left),
                          std::min(shape.extent(axis).to, grid.right)};
    extent.cell[axis] = grid.dx();
  }
  return extent;
}

void read_structure(const Reader& reader, MaterialReader& materials, Setup& setup) {
  setup.medium = materials.read_medium(extent_of({}, setup));
  setup.objects.reserve(reader.root["object"].items(io::limits::kObjects).size());
  for (const io::Entry& layer : reader.root["layer"].items(io::limits::kLayers))
    add_object(layer, read_layer(layer), {"from", "to"}, materials, setup);
  for (const io::Entry& object : reader.root["object"].items(io::limits::kObjects)) {
    const std::size_t kind = object["shape"].choice({"box", "cylinder", "sphere"});
    std::vector<std::string> keys{"shape", kind == 0 ? "from" : "center",
                                  kind == 0 ? "to" : "radius"};
    if (kind == 1) keys.insert(keys.end(), {"axis", "height"});
    add_object(object, kind == 0 ? read_box(object, setup) : read_round(object, setup, kind == 2),
               keys, materials, setup);
  }
}

}  // namespace escrk::host::yee
