// What the readers of all kinds of [[source]] share.
#pragma once

#include "host/case/light.hpp"
#include "host/case/reader.hpp"
#include "host/case/yee/surroundings.hpp"

namespace escrk::host::yee {

struct SourceEntry {
  const Reader& reader;
  const solvers::yee::Setup& setup;
  const Surroundings& surroundings;
  io::Entry entry;
};

struct LitSource {
  solvers::yee::Source source;
  Light light;
};

/// The plane of a sheet, and the profile on it.
struct SheetPlane {
  explicit SheetPlane(const SourceEntry& source);

  [[nodiscard]] solvers::yee::Places places() const;

  int normal;
  double place;
  bool is_uniform = true;
  solvers::yee::Pattern profile;
  Surroundings::Peak peak;  ///< of the profile
};

/// Warns if a field on a sheet does not vanish where it runs along a wall.
void check_side_walls(const SourceEntry& source, const SheetPlane& sheet, int component);

}  // namespace escrk::host::yee
