// The [window] section, and the places that it opens up ahead of the domain.
#pragma once

#include "host/case/reader.hpp"
#include "solvers/maxwell/setup.hpp"

namespace escrk::host {

/// Needs the units, the grid, its boundary and the end.
void read_moving_window(const Reader& reader, solvers::maxwell::Setup& setup);

/// An x in the domain, or ahead of it if it moves.
double read_place(const io::Entry& entry, const solvers::maxwell::Setup& setup);

/// Makes the tables of all materials go on flat beyond their last rows, where the absorber ahead of
/// a moving window may reach. Refuses one that the window itself would outrun.
void continue_tables(const Reader& reader, solvers::maxwell::Setup& setup);

}  // namespace escrk::host
