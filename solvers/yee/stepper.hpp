// Takes steps, tile by tile. docs/architecture.md has a diagram.
#pragma once

#include <utility>
#include <vector>

#include "solvers/yee/ghosts.hpp"
#include "solvers/yee/stage.hpp"
#include "solvers/yee/tiles.hpp"

namespace escrk::solvers::yee {

inline int copies_of_state(const Discretisation& problem) {
  return problem.fuses_stages ? 2 : problem.sums.registers;
}

template <class Real>
class Stepper {
 public:
  /// Collective.
  Stepper(const DeviceModel<Real>& model, double least_index, double dt)
      : model_(model),
        problem_(model.problem),
        sums_(problem_.sums),
        dt_(dt),
        lines_(problem_, least_index),
        ghosts_(model),
        tiles_(tiles_of(problem_.own, problem_.mesh.dimensions, model.tiling, problem_.ghosts)),
        workers_(model.tiling.workers) {
    for (int copy = 0; copy < copies_of_state(problem_); ++copy)
      states_.emplace_back(problem_, copy);
    for (Worker& worker : workers_) worker.views.sums.resize(sums_.stages + 1);
  }

  [[nodiscard]] const State<Real>& state() const { return states_[0]; }
  /// A copy of the state whose values no step depends on.
  [[nodiscard]] const State<Real>& spare() const { return states_[1]; }
  /// Collective. It is for after the state has been changed from outside.
  void fill_ghosts() const { ghosts_.fill(state()); }

  /// Collective.
  void take_step(Index step) {
    lines_.load_step(step, dt_);
    if (problem_.fuses_stages) {
      for_each_tile([&](Worker& worker, const Box& tile) { add_step(worker, tile); });
      ghosts_.fill(states_[1]);
      return std::swap(states_[0], states_[1]);
    }
    for (int stage = 0; stage < sums_.stages; ++stage) {
      for_each_tile([&](Worker& worker, const Box& tile) { add_stage(worker, tile, stage); });
      ghosts_.fill(states_[sums_.register_of[stage + 1]]);
    }
    if (const int result = sums_.register_of.back(); result != 0)
      std::swap(states_[0], states_[result]);
  }

 private:
  struct Worker {
    Pipeline<Real> pipeline;
    SumViews<Real> views;
  };

  template <class Build>
  void for_each_tile(const Build& build) {
    model_.kernels->share(std::ssize(tiles_), [&](Index tile, int number) {
      Worker& worker = workers_[number];
      worker.pipeline.begin(model_.scratch[number], chunk_of(tiles_[tile], model_.tiling));
      build(worker, tiles_[tile]);
      worker.pipeline.run(*model_.kernels);
    });
  }

  void add_passes(Worker& worker, int stage, const Box& box, Index lead) const {
    StageBuilder<Real>(model_, lines_, worker.views, stage, dt_ / problem_.time_unit,
                       worker.pipeline, box, lead)
        .add_passes();
  }

  /// One stage, whose sums are whole copies of the state.
  void add_stage(Worker& worker, const Box& tile, int stage) const {
    for (int sum = 0; sum <= sums_.stages; ++sum)
      states_[sums_.register_of[sum]].list_views(worker.views.sums[sum]);
    worker.views.result = worker.views.sums.back();
    add_passes(worker, stage, tile, 0);
  }

  /// All stages, whose sums are rings of a few planes. Each stage keeps ahead of the next by its
  /// reach, and covers that much more around the tile.
  void add_step(Worker& worker, const Box& tile) const {
    const auto lead_of = [&](int stage) {
      return (sums_.stages - 1 - stage) * problem_.stage_reach;
    };
    const auto box_of = [&](int stage) {
      return tile.grown(problem_.mesh.dimensions, lead_of(stage), lead_of(stage));
    };
    states_[0].list_views(worker.views.sums[0]);
    states_[1].list_views(worker.views.result);
    for (int sum = 1; sum <= sums_.stages; ++sum) {
      const int first = sums_.first_stage[sum];
      const Index lag =
          lead_of(first) - (sum == sums_.stages ? 0 : lead_of(sum) - problem_.stage_reach);
      worker.views.sums[sum].clear();
      for (const Region& region : problem_.regions) {
        const Box box = box_of(first) & region.box;
        worker.views.sums[sum].push_back(
            box.is_empty()
                ? View<Real>{}
                : worker.pipeline.take(box, static_cast<int>(region.channels.size()), lag));
      }
    }
    for (int stage = 0; stage < sums_.stages; ++stage)
      add_passes(worker, stage, box_of(stage), lead_of(stage));
  }

  const DeviceModel<Real>& model_;
  const Discretisation& problem_;
  const StageSums& sums_;
  double dt_;
  Lines<Real> lines_;
  Ghosts<Real> ghosts_;
  std::vector<State<Real>> states_;
  std::vector<Box> tiles_;
  std::vector<Worker> workers_;
};

}  // namespace escrk::solvers::yee
