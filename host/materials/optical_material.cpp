#include "host/materials/optical_material.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <span>

#include "solvers/maxwell/dispersion.hpp"

namespace escrk::host {

using solvers::maxwell::GroupIndex;
using solvers::maxwell::IndexSample;

namespace {

std::span<const IndexSample> rows_spanning(const std::vector<IndexSample>& data,
                                           io::Interval wavelengths) {
  auto first =
      std::ranges::upper_bound(data, kLightSpeed / wavelengths.to, {}, &IndexSample::frequency);
  auto last =
      std::ranges::lower_bound(data, kLightSpeed / wavelengths.from, {}, &IndexSample::frequency);
  if (first != data.begin()) --first;
  if (last != data.end()) ++last;
  return {first, std::max(first, last)};
}

}  // namespace

double gvd_of(GroupIndex group, double wavelength) {
  return group.slope * wavelength / (2 * std::numbers::pi * kLightSpeed * kLightSpeed);
}

std::complex<double> OpticalMaterial::index(double wavelength) const {
  return solvers::maxwell::refractive_index(
      epsilon + solvers::maxwell::susceptibility(poles, kLightSpeed / wavelength));
}

GroupIndex OpticalMaterial::group_index(double wavelength) const {
  return solvers::maxwell::group_index([&](double f) { return index(kLightSpeed / f).real(); },
                                       kLightSpeed / wavelength);
}

std::complex<double> OpticalMaterial::measured_index(double wavelength) const {
  const double frequency = kLightSpeed / wavelength;
  const auto above = std::ranges::upper_bound(data, frequency, {}, &IndexSample::frequency);
  if (above == data.begin()) return data.front().index;
  if (above == data.end()) return data.back().index;
  const IndexSample& below = above[-1];
  return below.index + (above->index - below.index) * (frequency - below.frequency) /
                           (above->frequency - below.frequency);
}

FitError OpticalMaterial::error(io::Interval wavelengths) const {
  const std::span<const IndexSample> spanning = rows_spanning(data, wavelengths);
  const auto rows = static_cast<double>(spanning.size());
  FitError error;
  double loss = 0;
  for (const IndexSample& row : spanning) {
    const double wavelength = kLightSpeed / row.frequency;
    const double size = std::max(std::abs(row.index), 1.0);
    const double here = std::abs(index(wavelength) - row.index) / size;
    error.rms += here * here / rows;
    loss += std::abs(row.index.imag()) / size / rows;
    if (here < error.largest) continue;
    error.largest = here;
    error.at = wavelength;
  }
  error.rms = std::sqrt(error.rms);
  // The index of a metal is known to a few percent, and that of a glass to many digits.
  const double tolerance = 0.002 + 0.03 * loss;
  error.is_poor = !(error.rms <= tolerance && error.largest <= 3 * tolerance);
  return error;
}

std::optional<DispersionError> OpticalMaterial::dispersion_error(io::Interval wavelengths) const {
  DispersionError error;
  double squared_errors = 0;
  double squared_slopes = 0;
  for (const IndexSample& row : rows_spanning(data, wavelengths)) {
    if (!row.group) continue;
    const double wavelength = kLightSpeed / row.frequency;
    const GroupIndex own = group_index(wavelength);
    error.group_index = std::max(error.group_index, std::abs(own.value - row.group->value));
    squared_errors += std::pow(own.slope - row.group->slope, 2);
    squared_slopes += std::pow(row.group->slope, 2);
    const double given = gvd_of(*row.group, wavelength);
    const double taken = gvd_of(own, wavelength);
    if (std::abs(taken - given) >= error.gvd)
      error = {error.group_index, std::abs(taken - given), wavelength, given, taken};
  }
  if (error.at == 0) return std::nullopt;
  // Where the GVD passes through zero no share of it is small, so 0.2 fs^2/mm at 1 um always
  // passes.
  constexpr double kLeastSlope = 1e-4;
  error.is_poor = std::sqrt(squared_errors) > 0.05 * std::sqrt(squared_slopes) &&
                  error.gvd > gvd_of({0, kLeastSlope}, error.at);
  return error;
}

std::string format_gvd_error(const DispersionError& error) {
  return fmt::format("its GVD at {} is {:.4g} fs^2/mm, and the file's {:.4g}",
                     format_wavelength(error.at), error.taken_gvd / kSquareFsPerMm,
                     error.given_gvd / kSquareFsPerMm);
}

std::string format_wavelength(double metres) {
  if (metres < 0.99995e-6) return fmt::format("{:.4g} nm", metres * 1e9);
  return metres < 1e-2 ? fmt::format("{:.4g} um", metres * 1e6) : fmt::format("{:.4g} m", metres);
}

std::string format_wavelengths(io::Interval metres) {
  return format_wavelength(metres.from) + " to " + format_wavelength(metres.to);
}

}  // namespace escrk::host
