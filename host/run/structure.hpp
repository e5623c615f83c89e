// What pictures show of a Maxwell case: where its parts lie, and maps of its materials.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "host/case/case.hpp"
#include "host/case/case_options.hpp"
#include "host/report.hpp"
#include "solvers/yee/medium.hpp"

namespace escrk::host {

class Structure {
 public:
  struct Map {
    solvers::Quantity quantity;
    solvers::yee::Property property;
  };

  /// The case must be Maxwell's. Its index is taken at `frequency`, or else at that of its light.
  explicit Structure(const Case& problem, std::optional<double> frequency = {});

  /// The `geometry` of docs/output.md. It has numbers where the case may have formulas.
  [[nodiscard]] Json geometry() const;
  [[nodiscard]] bool is_uniform() const { return materials_.size() == 1 && !is_graded(); }
  /// Whether the index depends on the frequency.
  [[nodiscard]] bool is_dispersive() const;
  [[nodiscard]] double frequency() const;
  /// n, and k unless no material can have any.
  [[nodiscard]] std::vector<Map> index_maps() const;
  /// Those of chi3 and chi2 that any material has.
  [[nodiscard]] std::vector<Map> nonlinear_maps() const;

  /// The domain, in at most this many cells.
  [[nodiscard]] std::vector<solvers::Grid> pixels(Index most) const;
  /// The value in each of those cells, with the last axis fastest.
  [[nodiscard]] std::vector<float> sample(const Map& map,
                                          const std::vector<solvers::Grid>& pixels) const;

 private:
  [[nodiscard]] bool is_graded() const;

  const Case& problem_;
  const solvers::maxwell::Setup* line_ = nullptr;  ///< one of these two is set
  const solvers::yee::Setup* space_ = nullptr;
  solvers::maxwell::Units units_;
  std::vector<solvers::Grid> grids_;
  std::vector<const solvers::maxwell::Material*> materials_;
  std::optional<double> frequency_;
};

/// What `escrk plot` draws a case from: a line of JSON, and then the maps that it lists, as floats.
std::string describe_structure(const CaseOptions& input, std::optional<double> frequency);

}  // namespace escrk::host
