// What the readers of the problems' sections share.
#pragma once

#include "host/case/data.hpp"
#include "solvers/maxwell/setup.hpp"

namespace escrk::host {

/// How many ranges grid.domain has.
int dimensions_of(const io::Entry& root);
/// SI, unless the entry says otherwise.
solvers::maxwell::Units read_units(const io::Entry& entry);
/// [left, right]
io::Interval read_interval(const io::Entry& entry);
solvers::Grid read_grid(const io::Entry& domain, const io::Entry& cells, Index most_cells);

class Reader {
 public:
  enum Sign : std::uint8_t { any, not_negative, positive };

  Reader(const io::CaseFile& file, const solvers::Context& context, Inputs& inputs, double end);

  [[nodiscard]] solvers::Grid grid() const;
  [[nodiscard]] solvers::Crop crop() const;
  /// Within the grid, ends included.
  static double position(const io::Entry& entry, const solvers::Grid& grid);

  /// A number, a formula in the coordinates, or data that cover `needed`.
  [[nodiscard]] solvers::Profile material(const io::Entry& entry, const Extent& needed,
                                          Sign sign) const;
  /// The same, but this rank reads only its own part of a dataset.
  [[nodiscard]] solvers::Profile initial(const io::Entry& entry, const solvers::Grid& grid) const;
  /// In more dimensions, where this rank needs the part `own` along x.
  [[nodiscard]] solvers::Profile initial(const io::Entry& entry, const Extent& domain,
                                         io::Interval own) const;
  /// A number, or a formula in x and y, and in three dimensions z.
  [[nodiscard]] solvers::Profile in_space(const io::Entry& entry) const;
  /// A number, a formula in t, or a trace that is zero outside its rows.
  [[nodiscard]] solvers::Profile in_time(const io::Entry& entry) const;

  void warn(const io::Entry& entry, const std::string& text) const {
    inputs.warnings.push_back(entry.name() + ": " + text);
  }

  /// A formula that refuses values which are not finite.
  struct Checked {
    io::Entry entry;
    std::vector<std::string> variables;
    io::Formula formula = entry.formula(variables);
    double operator()(double first, double second = 0) const;
    /// Empty for a formula of version 1.
    [[nodiscard]] solvers::Outline outline() const;
  };

  const solvers::Context& context;
  io::Entry root;
  int dimensions;
  std::filesystem::path folder;  ///< where the case's files are
  Inputs& inputs;

 private:
  DataReader data_;
  double end_;
};

std::unique_ptr<solvers::Problem> read_maxwell(const Reader& reader);
std::unique_ptr<solvers::Problem> read_peridynamics(const Reader& reader);
std::unique_ptr<solvers::Problem> read_system(const Reader& reader, std::size_t system);

/// A name, or a table with a tableau or a polynomial.
Method read_method(const io::Entry& entry);

}  // namespace escrk::host
