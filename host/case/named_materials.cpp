#include "host/case/named_materials.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "io/errors.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"

namespace escrk::host {
namespace {

/// A fit may end elsewhere on a node with another processor, but all ranks need the same poles.
void adopt_poles_of_root(OpticalMaterial& material, solvers::Communicator& ranks) {
  struct Shared {
    double epsilon;
    std::ptrdiff_t count;
    std::array<solvers::maxwell::Pole, io::limits::kPoles> poles;
  } shared{material.epsilon, std::ssize(material.poles), {}};
  std::ranges::copy(material.poles, shared.poles.begin());
  shared = ranks.from_root(shared);
  material.epsilon = shared.epsilon;
  material.poles.assign(shared.poles.begin(), shared.poles.begin() + shared.count);
}

}  // namespace

NamedMaterials::NamedMaterials(const Reader& reader, const solvers::maxwell::Units& units)
    : reader_(reader), c_(units.c) {
  const io::Entry unit = reader.root["length_unit"];
  if (units.si && unit) unit.fail("needs units = \"natural\"; in SI, lengths are in metres");
  if (units.si || unit) metres_ = unit ? unit.positive() : 1;
}

std::optional<io::Interval> NamedMaterials::range_of(const io::Entry& entry) const {
  if (!entry) return std::nullopt;
  const std::vector<io::Entry> ends = entry.items(io::limits::kCaseValues);
  if (ends.size() != 2 || ends[0].positive() >= ends[1].positive())
    entry.fail("must be two wavelengths, the shorter first");
  return io::Interval{ends[0].number() * metres_, ends[1].number() * metres_};
}

std::shared_ptr<const OpticalMaterial> NamedMaterials::find(const io::Entry& entry) const {
  const bool is_file = entry.is_table();
  if (is_file) entry.allow({"file", "range"});
  if (!is_file && !entry.is_text()) entry.fail("must be a name in quotes, or { file = \"...\" }");
  const io::Entry name = is_file ? entry["file"] : entry;
  const std::optional<io::Interval> range = is_file ? range_of(entry["range"]) : std::nullopt;
  const std::string key = fmt::format("{}: {}{}", is_file ? "file" : "built-in", name.text(),
                                      range ? fmt::format(": {} {}", range->from, range->to) : "");
  if (const auto known = reader_.inputs.materials.find(key);
      known != reader_.inputs.materials.end())
    return known->second;

  auto material = std::make_shared<OpticalMaterial>();
  try {
    *material = is_file ? load_material(reader_.folder / name.text(), range)
                        : built_in_material(name.text());
  } catch (const io::InputError& error) {
    name.fail(error.what());
  }
  if (material->is_fitted) adopt_poles_of_root(*material, reader_.context.ranks);
  if (is_file) reader_.inputs.notes.push_back(material->name + ": " + material->description);
  return reader_.inputs.materials[key] = material;
}

NamedMaterials::Found NamedMaterials::read(const io::Entry& entry, double thickness) {
  if (metres_ == 0) {
    entry.fail(
        "a real material needs real lengths, and units = \"natural\" leaves them open; use SI "
        "units, or give the unit in metres, as length_unit = 1e-6 does for micrometres");
  }
  const std::shared_ptr<const OpticalMaterial> named = find(entry);
  auto use = std::ranges::find(uses_, named, &Use::material);
  if (use == uses_.end()) use = uses_.insert(use, {entry, named, 0});
  use->thickness += thickness * metres_;

  const double per_hertz = c_ / kLightSpeed * metres_;
  Found found{{.epsilon = named->epsilon},
              std::sqrt(named->range.from * named->range.to) / metres_};
  for (const auto& [strength, frequency, damping, response] : named->poles)
    found.material.poles.push_back({strength, frequency * per_hertz, damping * per_hertz});
  return found;
}

/// The wavelengths, in metres, that hold 98% of a pulse's energy.
io::Interval NamedMaterials::band_of(const Light& light) const {
  const double lowest = std::max(light.frequency - light.bandwidth, light.frequency / 4);
  return {metres_ * c_ / (light.frequency + light.bandwidth), metres_ * c_ / lowest};
}

bool NamedMaterials::check_range(const Use& use, const Light& light) const {
  const io::Interval range = use.material->range;
  const io::Interval band = band_of(light);
  constexpr double kRounding = 1 + 1e-9;
  if (band.from * kRounding >= range.from && band.to <= range.to * kRounding) return true;
  const double carrier = metres_ * c_ / light.frequency;
  reader_.warn(use.entry,
               fmt::format("{} is valid from {}, but {} {} outside that range, {}",
                           use.material->name, format_wavelengths(range), light.key,
                           carrier < range.from || carrier > range.to ? "lies" : "reaches",
                           light.bandwidth > 0 ? "from " + format_wavelengths(band)
                                               : "around " + format_wavelength(carrier)));
  return false;
}

bool NamedMaterials::check_fit(const Use& use, io::Interval band) const {
  const OpticalMaterial& material = *use.material;
  const FitError error = material.error(band);
  if (!material.is_fitted || !error.is_poor) return true;
  reader_.warn(
      use.entry,
      fmt::format("the fit to {} is poor: n + ik is off by {:.2g}% at {}. Fit only the wavelengths "
                  "that you need, with material = {{ file = ..., range = [from, to] }}, and look "
                  "at it with `escrk materials`",
                  material.name, 100 * error.largest, format_wavelength(error.at)));
  return false;
}

/// By the phase that the errors give the edge of the pulse's spectrum, across all of the material.
bool NamedMaterials::check_dispersion(const Use& use, const Light& light) const {
  const OpticalMaterial& material = *use.material;
  constexpr double kAssumedBandwidth = 0.05;
  const double share = light.bandwidth > 0 ? light.bandwidth / light.frequency : kAssumedBandwidth;
  const double wavelength = metres_ * c_ / light.frequency;
  const std::optional<DispersionError> error =
      material.dispersion_error({wavelength / (1 + share / 2), wavelength * (1 + share / 2)});
  if (!material.is_fitted || !error) return true;

  const double detuning = 2 * std::numbers::pi * share * kLightSpeed / wavelength;
  const double delay = error->group_index * use.thickness / kLightSpeed;
  const bool is_misshapen = error->gvd * use.thickness * detuning * detuning / 2 > 0.01 &&
                            error->gvd > 0.01 * std::abs(error->given_gvd);
  const bool is_mistimed = delay * detuning > 0.1;
  if (!is_misshapen && !is_mistimed) return true;
  reader_.warn(
      use.entry,
      fmt::format("the fit to {} is too poor for {} of it: {}. Fit only the wavelengths that you "
                  "need, with material = {{ file = ..., range = [from, to] }}",
                  material.name, format_wavelength(use.thickness),
                  is_misshapen ? format_gvd_error(*error)
                               : fmt::format("its group index is off by {:.2g}, which shifts the "
                                             "pulse by {:.3g} fs",
                                             error->group_index, 1e15 * delay)));
  return false;
}

/// A k that is small beside n is easily wrong, and yet decides what a thick layer passes.
bool NamedMaterials::check_absorption(const Use& use, const Light& light) const {
  const OpticalMaterial& material = *use.material;
  if (material.data.empty()) return true;
  const double wavelength = metres_ * c_ / light.frequency;
  const double given = material.measured_index(wavelength).imag();
  const double taken = material.index(wavelength).imag();
  const auto absorbed = [&](double k) {
    return -std::expm1(-4 * std::numbers::pi * std::max(k, 0.0) * use.thickness / wavelength);
  };
  constexpr double kTolerance = 0.02;
  if (std::abs(absorbed(given) - absorbed(taken)) <= kTolerance) return true;
  reader_.warn(
      use.entry,
      fmt::format(
          "at {}, {} has k = {:.3g} and its poles {:.3g}, so {} of it absorb {:.0f}% of the "
          "light and not {:.0f}%; a narrow material.range = [from, to] may fit k better",
          format_wavelength(wavelength), material.name, given, taken,
          format_wavelength(use.thickness), 100 * absorbed(taken), 100 * absorbed(given)));
  return false;
}

void NamedMaterials::check(const std::vector<Light>& light) const {
  for (const Use& use : uses_) {
    const auto holds_for = [&](const Light& one) {
      return check_range(use, one) && check_fit(use, band_of(one)) && check_absorption(use, one) &&
             check_dispersion(use, one);
    };
    static_cast<void>(light.empty() ? check_fit(use, use.material->range)
                                    : std::ranges::all_of(light, holds_for));
  }
}

}  // namespace escrk::host
