#include "host/case/monitors.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <set>

#include "host/case/moving_window.hpp"
#include "io/limits.hpp"

namespace escrk::host {

std::string group_name(const io::Entry& entry, const char* kind, std::set<std::string>& taken) {
  std::string name = entry.text();
  const auto is_unfit = [](unsigned char letter) { return letter == '/' || std::iscntrl(letter); };
  if (name.empty() || name == "." || name == ".." || std::ranges::any_of(name, is_unfit)) {
    entry.fail(
        "names an HDF5 group, so it cannot be empty, '.' or '..', or hold '/' or a control "
        "character");
  }
  if (std::ssize(name) > io::limits::kNameLength)
    entry.fail(fmt::format("is longer than the limit of {} bytes", io::limits::kNameLength));
  if (!taken.insert(name).second) entry.fail(fmt::format("another {} has this name", kind));
  return name;
}

std::vector<double> read_frequencies(const io::Entry& entry) {
  std::vector<double> frequencies;
  if (!entry.is_table()) {
    for (const io::Entry& item : entry.items(io::limits::kFrequencies))
      frequencies.push_back(item.not_negative());
    if (frequencies.empty()) entry.fail("needs { from, to, count }, or a list of frequencies");
    return frequencies;
  }
  entry.allow({"from", "to", "count"});
  const double from = entry["from"].not_negative();
  const double to = entry["to"].not_negative();
  const Index count = entry["count"].count(1, io::limits::kFrequencies);
  if (count == 1 && to != from) entry["count"].fail("must be at least 2, to hold both ends");
  if (count > 1 && to <= from) entry["to"].fail("must be greater than 'from'");
  const double spacing = count == 1 ? 0 : (to - from) / static_cast<double>(count - 1);
  for (Index i = 0; i + 1 < count; ++i)
    frequencies.push_back(from + static_cast<double>(i) * spacing);
  frequencies.push_back(to);
  return frequencies;
}

void read_probes(const Reader& reader, solvers::maxwell::Setup& setup) {
  std::set<std::string> names;
  for (const io::Entry& probe : reader.root["probe"].items(io::limits::kProbes)) {
    probe.allow({"name", "x"});
    setup.probes.push_back(
        {group_name(probe["name"], "probe", names), read_place(probe["x"], setup)});
  }
}

void read_fluxes(const Reader& reader, solvers::maxwell::Setup& setup) {
  std::set<std::string> names;
  Index frequencies = 0;
  for (const io::Entry& flux : reader.root["flux"].items(io::limits::kFluxes)) {
    flux.allow({"name", "x", "frequencies"});
    setup.fluxes.push_back({group_name(flux["name"], "flux", names), read_place(flux["x"], setup),
                            read_frequencies(flux["frequencies"])});
    frequencies += std::ssize(setup.fluxes.back().frequencies);
    if (frequencies > io::limits::kFrequencies) {
      flux["frequencies"].fail(fmt::format("brings all fluxes to over the limit of {} frequencies",
                                           io::limits::kFrequencies));
    }
  }
}

}  // namespace escrk::host
