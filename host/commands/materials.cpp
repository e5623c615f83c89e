// `escrk materials`.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/commands/commands.hpp"
#include "host/materials/optical_material.hpp"
#include "io/errors.hpp"
#include "solvers/maxwell/dispersion.hpp"

namespace escrk::host {
namespace {

using solvers::maxwell::Pole;

/// In the words of a case file.
Json material_facts(const OpticalMaterial& material) {
  Json json{{"name", material.name},       {"description", material.description},
            {"source", material.source},   {"range", {material.range.from, material.range.to}},
            {"epsilon", material.epsilon}, {"poles", Json::array()},
            {"drude", Json::array()}};
  for (const Pole& pole : material.poles) {
    if (is_drude(pole)) {
      json["drude"].push_back({{"frequency", plasma_frequency(pole)}, {"damping", pole.damping}});
    } else {
      json["poles"].push_back(
          {{"strength", pole.strength}, {"frequency", pole.frequency}, {"damping", pole.damping}});
    }
  }
  if (material.data.empty()) return json;
  const FitError error = material.error(material.range);
  json["fit_error"] = {{"rms", error.rms}, {"largest", error.largest}, {"at", error.at}};
  if (const std::optional<DispersionError> found = material.dispersion_error(material.range)) {
    json["fit_error"]["group_index"] = found->group_index;
    json["fit_error"]["gvd"] = found->gvd;
  }
  return json;
}

/// Also n and k of the poles, and a few hundred rows of a file.
Json material_with_curves(const OpticalMaterial& material) {
  Json json = material_facts(material);
  const auto add = [&](const char* curve, double wavelength, std::complex<double> index) {
    json[curve]["wavelength"].push_back(wavelength);
    json[curve]["n"].push_back(index.real());
    json[curve]["k"].push_back(index.imag());
  };
  constexpr int kPoints = 400;
  const auto [from, to] = material.range;
  for (int i = 0; i <= kPoints; ++i) {
    const double wavelength = from * std::pow(to / from, 1.0 * i / kPoints);
    add("curve", wavelength, material.index(wavelength));
  }
  const std::ptrdiff_t rows = std::ssize(material.data);
  for (std::ptrdiff_t row = rows - 1; row >= 0; row -= 1 + rows / kPoints)
    add("data", kLightSpeed / material.data[row].frequency, material.data[row].index);
  return json;
}

std::string list_of_materials() {
  std::vector<std::vector<std::string>> rows{{"material", "valid from", "poles", "source"}};
  for (const OpticalMaterial& material : built_in_materials()) {
    rows.push_back({material.name, format_wavelengths(material.range),
                    std::to_string(material.poles.size()), material.source});
  }
  return to_table(rows) + "\n\n`escrk materials NAME` shows one, and -o draws n and k.";
}

/// The cell at which the fastest wave of the fourth-order stencil is as fast as the poles.
double stiff_cell(const OpticalMaterial& material) {
  double resonance = 0;
  double coupling = 0;
  for (const Pole& pole : material.poles) {
    resonance = std::max({resonance, pole.frequency, pole.damping});
    coupling += std::pow(plasma_frequency(pole), 2) / material.epsilon;
  }
  const double omega = 2 * std::numbers::pi * std::sqrt(resonance * resonance + coupling);
  return 7 * kLightSpeed / (3 * omega * std::sqrt(material.epsilon));
}

std::string index_table(const OpticalMaterial& material) {
  std::vector<double> wavelengths{material.range.from};
  for (const double line : {0.266, 0.4, 0.532, 0.633, 0.8, 1.064, 1.55, 2.0, 3.0, 5.0, 10.6}) {
    if (line * 0.999e-6 > material.range.from && line * 1.001e-6 < material.range.to)
      wavelengths.push_back(line * 1e-6);
  }
  if (material.range.to > material.range.from) wavelengths.push_back(material.range.to);
  std::vector<std::vector<std::string>> rows{{"wavelength", "n", "k"}};
  if (material.is_fitted) rows[0].insert(rows[0].end(), {"n of the file", "k of the file"});
  const bool is_lossless =
      std::ranges::all_of(material.poles, [](const Pole& pole) { return pole.damping == 0; });
  if (is_lossless) rows[0].insert(rows[0].end(), {"group index", "GVD in fs^2/mm"});
  for (const double wavelength : wavelengths) {
    rows.push_back({format_wavelength(wavelength)});
    const auto add = [&](std::complex<double> index) {
      rows.back().push_back(fmt::format("{:.6f}", index.real()));
      rows.back().push_back(fmt::format("{:.5g}", index.imag()));
    };
    add(material.index(wavelength));
    if (material.is_fitted) add(material.measured_index(wavelength));
    if (!is_lossless) continue;
    const solvers::maxwell::GroupIndex group = material.group_index(wavelength);
    rows.back().push_back(fmt::format("{:.5f}", group.value));
    rows.back().push_back(fmt::format("{:.4g}", gvd_of(group, wavelength) / kSquareFsPerMm));
  }
  return to_table(rows);
}

std::string account_of(const OpticalMaterial& material) {
  std::vector<std::vector<std::string>> rows{{"material", material.name},
                                             {"about", material.description}};
  if (!material.source.empty()) rows.push_back({"source", material.source});
  rows.push_back({"valid from", format_wavelengths(material.range)});
  rows.push_back({"epsilon", fmt::format("{:.9g}", material.epsilon)});
  for (const Pole& pole : material.poles) {
    const bool is_free = is_drude(pole);
    rows.push_back({is_free ? "drude" : "pole",
                    fmt::format("{}frequency = {:.9g}, damping = {:.9g}",
                                is_free ? "" : fmt::format("strength = {:.9g}, ", pole.strength),
                                is_free ? plasma_frequency(pole) : pole.frequency, pole.damping)});
  }
  if (!material.poles.empty()) {
    rows.push_back(
        {"step", fmt::format("set by the poles once cells are wider than about {:.0f} nm",
                             1e9 * stiff_cell(material))});
  }
  return to_table(rows) + "\n\n" + index_table(material);
}

OpticalMaterial chosen_material(const MaterialsOptions& options) {
  std::optional<io::Interval> range;
  if (!options.range.empty()) {
    range = {options.range.front(), options.range.back()};
    if (!(range->from > 0 && range->from < range->to))
      throw io::InputError("--range: must be two wavelengths in metres, the shorter first");
  }
  std::error_code unknown;
  if (options.name.find_first_of("./") != std::string::npos ||
      std::filesystem::is_regular_file(options.name, unknown))
    return load_material(options.name, range);
  if (range) throw io::InputError("--range: is for a file, and not for a built-in material");
  try {
    return built_in_material(options.name);
  } catch (const io::InputError& error) {
    throw io::InputError(io::excerpt(options.name) + ": " + error.what());
  }
}

std::vector<OpticalMaterial> chosen_materials(const MaterialsOptions& options) {
  return options.name.empty() ? built_in_materials() : std::vector{chosen_material(options)};
}

}  // namespace

Json material_curves(const MaterialsOptions& options) {
  Json all = Json::array();
  for (const OpticalMaterial& material : chosen_materials(options))
    all.push_back(material_with_curves(material));
  return all;
}

int describe_materials(const MaterialsOptions& options) {
  const Console console(true, false);
  const bool is_list = options.name.empty();
  const std::vector<OpticalMaterial> materials = chosen_materials(options);
  const OpticalMaterial& first = materials[0];
  if (const FitError error = first.error(first.range); first.is_fitted && error.is_poor) {
    console.warn(fmt::format(
        "the fit to {} is poor: n + ik is off by {:.2g}% at {}; --range fits fewer wavelengths",
        first.name, 100 * error.largest, format_wavelength(error.at)));
  } else if (const auto found = first.dispersion_error(first.range);
             first.is_fitted && found && found->is_poor) {
    console.warn(fmt::format("the fit to {} is poor: {}; --range fits fewer wavelengths",
                             first.name, format_gvd_error(*found)));
  }

  if (!options.picture.output.empty()) {
    PlotOptions picture = options.picture;
    for (const OpticalMaterial& material : materials) {
      Json curves = material_with_curves(material);
      curves.erase("source");  // it may be of any length, and an argument may not
      picture.materials.push_back(to_text(curves));
    }
    return plot(picture);
  }
  if (!options.json) {
    console.result(is_list ? list_of_materials() : account_of(first));
    return 0;
  }
  Json all = Json::array();
  for (const OpticalMaterial& material : materials) all.push_back(material_facts(material));
  console.result(to_text(is_list ? Json{{"materials", all}} : material_with_curves(first)));
  return 0;
}

}  // namespace escrk::host
