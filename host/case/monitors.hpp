// The [[probe]] and [[flux]] sections.
#pragma once

#include <set>
#include <string>
#include <vector>

#include "host/case/reader.hpp"
#include "solvers/maxwell/setup.hpp"

namespace escrk::host {

/// The name of an HDF5 group, which it adds to those `taken`.
std::string group_name(const io::Entry& entry, const char* kind, std::set<std::string>& taken);
/// A list, or { from, to, count }.
std::vector<double> read_frequencies(const io::Entry& entry);

void read_probes(const Reader& reader, solvers::maxwell::Setup& setup);
void read_fluxes(const Reader& reader, solvers::maxwell::Setup& setup);

}  // namespace escrk::host
