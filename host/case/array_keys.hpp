// The keys of a case that say how to read an array in two or three dimensions.
#pragma once

#include "host/case/data.hpp"
#include "io/stored_array.hpp"

namespace escrk::host {

io::RasterChoice read_raster_choice(const io::Entry& entry, io::Series values,
                                    const Extent& needed);

/// It lasts as long as `array`. The entry may have the `names` of its dimensions, and the `units`
/// of those and of the values. Without names they are x, y and z.
io::StoredArray stored_array(const DataArray& array, const io::Entry& entry);

}  // namespace escrk::host
