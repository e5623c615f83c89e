// A Runge-Kutta method in the form that moves the least data.
//
// Value 0 is the state u. A stage finds the slope k of its input, and writes one new value,
//   out = u + sum over sources of weight (source - u) + own k,
// which is the next stage's input, or the new state. Where it can, it uses the inputs of earlier
// stages as its sources, as Shu and Osher's form does, so that no slope is kept. Otherwise it also
// writes a side value, from + weight k.
#pragma once

#include <optional>
#include <vector>

#include <escrk/tableau.hpp>

namespace escrk::solvers::yee {

struct StageChain {
  struct Source {
    int value;
    double weight;
  };
  struct Side {
    int from;
    int out;
    double weight;
  };
  /// Stage n has the input n, and the output n + 1.
  struct Stage {
    std::vector<Source> sources;
    double own = 0;
    std::optional<Side> side;
  };
  struct Value {
    int written = -1;  ///< by this stage first
    int last_read = -1;
    int copy = 0;  ///< of the state, that holds it if the stages go through the grid one by one
  };

  explicit StageChain(const Tableau& tableau);

  [[nodiscard]] int count() const { return static_cast<int>(stages.size()); }

  std::vector<Stage> stages;
  std::vector<Value> values;
  int copies = 1;
};

}  // namespace escrk::solvers::yee
