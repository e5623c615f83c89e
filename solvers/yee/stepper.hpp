// Takes steps, tile by tile. docs/architecture.md has a diagram.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "solvers/yee/ghosts.hpp"
#include "solvers/yee/stage.hpp"
#include "solvers/yee/tiles.hpp"

namespace escrk::solvers::yee {

inline int copies_of_state(const Discretisation& problem) {
  return problem.fuses_stages ? 2 : problem.plan.copies;
}

template <class Real>
class Stepper {
 public:
  /// Collective.
  Stepper(const DeviceModel<Real>& model, double least_index, double dt)
      : model_(model),
        problem_(model.problem),
        plan_(problem_.plan),
        dt_(dt),
        lines_(problem_, least_index),
        ghosts_(model),
        tiles_(tiles_of(problem_.own, problem_.mesh.dimensions, model.tiling, problem_.ghosts)),
        slabs_(cut({problem_.own}, 0, divide_up(problem_.own.size(0), model.tiling.workers))),
        workers_(model.tiling.workers) {
    if (has_short_tiles())
      tiles_ = cut(tiles_, 0, std::max<Index>(16 * chunk_of(tiles_[0], model.tiling), 32));
    for (int copy = 0; copy < copies_of_state(problem_); ++copy)
      states_.emplace_back(problem_, copy);
    for (Worker& worker : workers_) worker.views.resize(plan_.values.size());
  }

  [[nodiscard]] const State<Real>& state() const { return states_[0]; }
  /// A copy of the state whose values no step depends on.
  [[nodiscard]] const State<Real>& spare() const { return states_[1]; }
  /// Collective. It is for after the state has been changed from outside.
  void fill_ghosts() { finish_ghosts(0, false); }

  /// Collective.
  void take_step(Index step) {
    lines_.load_step(step, dt_);
    if (problem_.fuses_stages) {
      find_value(plan_.count(), 1,
                 [&](Worker& worker, const Box& tile) { add_step(worker, tile); });
      std::swap(states_[0], states_[1]);
      return;
    }
    for (int stage = 0; stage < plan_.count(); ++stage) {
      find_value(stage + 1, plan_.values[stage + 1].copy,
                 [&](Worker& worker, const Box& tile) { add_stage(worker, tile, stage); });
    }
    if (const int result = plan_.values[plan_.count()].copy; result != 0)
      std::swap(states_[0], states_[result]);
  }

 private:
  struct Worker {
    Pipeline<Real> pipeline;
    ValueViews<Real> views;
  };

  /// Rings would have the CPU take a plane grid's rows one by one, so short tiles do without them.
  [[nodiscard]] bool has_short_tiles() const {
    return problem_.mesh.dimensions == 2 && !problem_.fuses_stages;
  }

  /// Runs the passes that leave a value in a copy of the state, and fills its ghosts.
  template <class AddPasses>
  void find_value(int value, int copy, const AddPasses& add_passes) {
    const bool has_whole_rows =
        problem_.own.size(problem_.mesh.dimensions - 1) <= model_.tiling.row_length;
    for_each_tile(tiles_, [&](Worker& worker, const Box& tile) {
      add_passes(worker, tile);
      if (has_whole_rows) ghosts_.add_passes(worker.pipeline, worker.views[value], tile);
    });
    finish_ghosts(copy, has_whole_rows);
  }

  void finish_ghosts(int copy, bool has_row_ends) {
    if (!has_row_ends) {
      for_each_tile(slabs_, [&](Worker& worker, const Box& slab) {
        states_[copy].list_views(worker.views[0]);
        ghosts_.add_passes(worker.pipeline, worker.views[0], slab);
      });
    }
    ghosts_.fill_across_rows(states_[copy]);
  }

  template <class Build>
  void for_each_tile(const std::vector<Box>& tiles, const Build& build) {
    model_.kernels->share(std::ssize(tiles), [&](Index tile, int number) {
      Worker& worker = workers_[number];
      worker.pipeline.begin(model_.scratch[number], has_short_tiles()
                                                        ? Pipeline<Real>::kAllAtOnce
                                                        : chunk_of(tiles[tile], model_.tiling));
      build(worker, tiles[tile]);
      worker.pipeline.run(*model_.kernels);
    });
  }

  void add_passes(Worker& worker, int stage, const Box& box, Index lead) const {
    StageBuilder<Real>(model_, lines_, worker.views, stage, dt_ / problem_.time_unit,
                       worker.pipeline, box, lead)
        .add_passes();
  }

  /// One stage, whose values are whole copies of the state.
  void add_stage(Worker& worker, const Box& tile, int stage) const {
    for (std::size_t value = 0; value < plan_.values.size(); ++value)
      states_[plan_.values[value].copy].list_views(worker.views[value]);
    add_passes(worker, stage, tile, 0);
  }

  /// All stages, whose values are rings of a few planes. Each stage keeps ahead of the next by its
  /// reach, and covers that much more around the tile.
  void add_step(Worker& worker, const Box& tile) const {
    const int stages = plan_.count();
    const auto lead_of = [&](int stage) { return (stages - 1 - stage) * problem_.stage_reach; };
    const auto box_of = [&](int stage) {
      return tile.grown(problem_.mesh.dimensions, lead_of(stage), lead_of(stage));
    };
    states_[0].list_views(worker.views[0]);
    states_[1].list_views(worker.views[stages]);
    for (int value = 1; value < std::ssize(plan_.values); ++value) {
      const auto [written, last_read, copy] = plan_.values[value];
      if (last_read < 0) continue;
      // A stage reads its input a reach behind, which is where the next one is.
      const Index lag =
          lead_of(written) - lead_of(value < stages ? std::max(last_read, value + 1) : last_read);
      worker.views[value].clear();
      for (const Region& region : problem_.regions) {
        const Box box = box_of(written) & region.box;
        worker.views[value].push_back(
            box.is_empty()
                ? View<Real>{}
                : worker.pipeline.take(box, static_cast<int>(region.channels.size()), lag));
      }
    }
    for (int stage = 0; stage < stages; ++stage)
      add_passes(worker, stage, box_of(stage), lead_of(stage));
  }

  const DeviceModel<Real>& model_;
  const Discretisation& problem_;
  const StageChain& plan_;
  double dt_;
  Lines<Real> lines_;
  Ghosts<Real> ghosts_;
  std::vector<Box> tiles_;
  std::vector<Box> slabs_;  ///< of whole planes, one for each worker
  std::vector<Worker> workers_;
  std::vector<State<Real>> states_;
};

}  // namespace escrk::solvers::yee
