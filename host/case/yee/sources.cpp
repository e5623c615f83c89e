#include <cmath>
#include <vector>

#include "host/case/yee/readers.hpp"
#include "io/limits.hpp"

namespace escrk::host::yee {

std::vector<Light> read_sources(const Reader& reader, Setup& setup) {
  std::vector<Light> light;
  for (const io::Entry& entry : reader.root["source"].items(io::limits::kSources)) {
    entry.allow({"at", "x", "y", "z", "profile", "component", "current"});
    solvers::yee::Source source{
        entry.name(), static_cast<int>(entry["component"].otherwise("z").choice({"x", "y", "z"})),
        reader.in_time(entry["current"])};
    const int normal = named_axis(entry, setup);
    if ((normal < 0) != static_cast<bool>(entry["at"]))
      entry.fail("needs either `at`, for a point, or one of x, y and z, for a sheet");
    if (normal < 0) {
      if (entry["profile"]) entry["profile"].fail("is for a sheet");
      const solvers::Point place = read_place(entry["at"], setup);
      source.place = {place[0], place[1], place[2]};
    } else {
      source.place[normal] =
          Reader::position(entry[solvers::yee::kAxisNames[normal]], setup.grids[normal]);
      if (entry["profile"]) source.profile = reader.in_space(entry["profile"]);
    }
    const double frequency =
        frequency_of(source.amplitude, setup.end, setup.grids[0].dx() / setup.units.c);
    if (std::isnormal(frequency)) light.push_back({entry["current"].name(), frequency, 0});
    setup.sources.push_back(source);
  }
  return light;
}

}  // namespace escrk::host::yee
