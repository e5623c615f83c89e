// The [medium] and the [[layer]]s or [[object]]s of a Maxwell case.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/case/named_materials.hpp"

namespace escrk::host {

class MaterialReader {
 public:
  MaterialReader(const Reader& reader, const solvers::maxwell::Units& units)
      : reader_(reader), units_(units), named_(reader, units) {}

  /// Needs the grid. The linear response is then complete.
  void read_media(solvers::maxwell::Setup& setup);
  /// Needs the sources and the initial field too. Turns n2 into chi3, and warns of materials that
  /// do not hold for this light.
  void adapt_to_light(solvers::maxwell::Setup& setup) const;

  // The same in steps, for more dimensions.
  solvers::maxwell::Material read_medium(const Extent& extent);
  /// `keys` are those that say where the part is.
  solvers::maxwell::Material read_part(const io::Entry& section, std::vector<std::string> keys,
                                       const Extent& extent,
                                       const solvers::maxwell::Material& medium);
  [[nodiscard]] bool needs_light() const;
  /// `materials` are in the order in which they were read.
  void adapt(const std::vector<Light>& light,
             const std::vector<solvers::maxwell::Material*>& materials) const;

 private:
  /// What a section says about n2, or inherits.
  struct NonlinearIndex {
    io::Entry section;
    std::optional<solvers::Profile> n2;
    std::optional<double> wavelength;
    std::optional<double> wavelength_in_the_dark;  ///< for a case whose light is not known
  };

  solvers::maxwell::Material read_section(const io::Entry& section, const Extent& extent,
                                          solvers::maxwell::Material material);
  [[nodiscard]] double wavelength_for(const NonlinearIndex& index,
                                      const std::vector<Light>& light) const;
  void convert(const NonlinearIndex& index, const std::vector<Light>& light,
               solvers::maxwell::Material& material) const;

  const Reader& reader_;
  solvers::maxwell::Units units_;
  NamedMaterials named_;
  std::vector<NonlinearIndex> indices_;  ///< of the medium, and then of each layer
};

}  // namespace escrk::host
