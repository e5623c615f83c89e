// A result that builds up over a run, such as a spectrum.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

namespace escrk::solvers {

struct Quantity {
  std::string name;
  std::string units;
};

/// Its simulation feeds it, the output shows its table, and a checkpoint keeps its state. Every
/// rank has the same one, so no call is collective.
class Monitor {
 public:
  /// A table in the output, with a dataset for each column. The first is the others' coordinate.
  struct Datasets {
    std::string group;  ///< such as "/flux/behind". It also names the state in a checkpoint
    std::vector<Quantity> columns;
    std::size_t rows;
  };

  virtual ~Monitor() = default;

  [[nodiscard]] virtual Datasets datasets() const = 0;
  /// The table so far, as [column][row]. Its bits depend on the steps taken alone.
  [[nodiscard]] virtual std::vector<std::vector<double>> table() const = 0;
  /// Why the table could mislead, if the run were to end now.
  [[nodiscard]] virtual std::vector<std::string> warnings() const = 0;

  [[nodiscard]] virtual std::vector<double> save() const = 0;
  /// Returns false if `state` is not one that this monitor saves.
  [[nodiscard]] virtual bool restore(std::span<const double> state) = 0;
};

using Monitors = std::vector<std::unique_ptr<Monitor>>;

}  // namespace escrk::solvers
