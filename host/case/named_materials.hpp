// The key `material`: a built-in name, or a file.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "host/case/light.hpp"
#include "host/case/reader.hpp"
#include "host/materials/optical_material.hpp"

namespace escrk::host {

class NamedMaterials {
 public:
  NamedMaterials(const Reader& reader, const solvers::maxwell::Units& units);

  struct Found {
    solvers::maxwell::Material material;  ///< in the case's units
    double wavelength;                    ///< the middle of its range, likewise
  };
  /// `thickness` is how much of it the light may cross.
  Found read(const io::Entry& entry, double thickness);

  [[nodiscard]] bool any() const { return !uses_.empty(); }
  /// Warns of a material that does not hold, or is poorly fitted, where the light is.
  void check(const std::vector<Light>& light) const;

 private:
  struct Use {
    io::Entry entry;  ///< the first that names it
    std::shared_ptr<const OpticalMaterial> material;
    double thickness;  ///< of all its layers, in metres
  };

  [[nodiscard]] std::shared_ptr<const OpticalMaterial> find(const io::Entry& entry) const;
  [[nodiscard]] std::optional<io::Interval> range_of(const io::Entry& entry) const;
  [[nodiscard]] io::Interval band_of(const Light& light) const;
  [[nodiscard]] bool check_range(const Use& use, const Light& light) const;
  [[nodiscard]] bool check_fit(const Use& use, io::Interval band) const;
  [[nodiscard]] bool check_dispersion(const Use& use, const Light& light) const;
  [[nodiscard]] bool check_absorption(const Use& use, const Light& light) const;

  const Reader& reader_;
  double c_;
  double metres_ = 0;  ///< in the case's unit of length; 0 if that is not known
  std::vector<Use> uses_;
};

}  // namespace escrk::host
