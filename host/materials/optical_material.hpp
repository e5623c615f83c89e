// Materials that go by a name: the built-in ones, and those of refractiveindex.info's files.
#pragma once

#include <complex>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/index_file.hpp"
#include "solvers/maxwell/dispersion_fit.hpp"

namespace escrk::host {

inline constexpr double kLightSpeed = solvers::maxwell::kSiUnits.c;
inline constexpr double kSquareFsPerMm = 1e-27;  ///< in s^2/m

/// Of n + ik, over its modulus or 1, whichever is larger.
struct FitError {
  double rms = 0;
  double largest = 0;
  double at = 0;  ///< the wavelength of the largest
  bool is_poor = false;
};

/// The largest errors in the group index and in the group velocity dispersion, in s^2/m.
struct DispersionError {
  double group_index = 0;
  double gvd = 0;
  double at = 0;         ///< the wavelength of that in the GVD
  double given_gvd = 0;  ///< there
  double taken_gvd = 0;
  bool is_poor = false;
};

/// In s^2/m.
double gvd_of(solvers::maxwell::GroupIndex group, double wavelength);

/// In SI units, with wavelengths in vacuum.
struct OpticalMaterial {
  std::string name;
  double epsilon = 1;
  std::vector<solvers::maxwell::Pole> poles;
  io::Interval range{};  ///< the wavelengths for which it holds

  // A checkpoint leaves out the rest.
  std::string description;
  std::string source;
  std::vector<solvers::maxwell::IndexSample> data;  ///< of a file, by rising frequency
  bool is_fitted = false;

  [[nodiscard]] std::complex<double> index(double wavelength) const;
  [[nodiscard]] solvers::maxwell::GroupIndex group_index(double wavelength) const;
  /// Between the rows of `data`.
  [[nodiscard]] std::complex<double> measured_index(double wavelength) const;
  /// Against the rows of `data` that span these wavelengths.
  [[nodiscard]] FitError error(io::Interval wavelengths) const;
  /// Likewise. Empty if none of them has a group index.
  [[nodiscard]] std::optional<DispersionError> dispersion_error(io::Interval wavelengths) const;
};

/// "210 nm" or "6.7 um".
std::string format_wavelength(double metres);
std::string format_wavelengths(io::Interval metres);
/// "its GVD at 3 um is 532 fs^2/mm, and the file's 409".
std::string format_gvd_error(const DispersionError& error);

/// Empty unless the formula is a sum of Sellmeier terms that passive poles give exactly.
std::optional<OpticalMaterial> exact_material(const io::IndexFormula& formula);

/// Given a `range`, even a Sellmeier formula is fitted. Throws io::InputError.
OpticalMaterial material_from_file(const io::IndexFile& file, const std::string& name,
                                   std::optional<io::Interval> range);
OpticalMaterial load_material(const std::filesystem::path& path, std::optional<io::Interval> range);

const std::vector<OpticalMaterial>& built_in_materials();
/// By its name or its formula, in any letter case. Throws io::InputError with the reason alone.
const OpticalMaterial& built_in_material(const std::string& name);

}  // namespace escrk::host
