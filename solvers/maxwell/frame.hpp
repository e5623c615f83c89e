// All that a rank needs to step the lattice at one place. Only a moving window has more than one.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <memory>
#include <span>
#include <vector>

#include "solvers/maxwell/device_model.hpp"
#include "solvers/maxwell/halo_exchange.hpp"
#include "solvers/maxwell/sample_rows.hpp"

namespace escrk::solvers::maxwell {

/// States belong to the caller, and are given by their first owned cell.
template <class Real>
class Frame {
 public:
  /// Collective. A batch has at most `longest_batch` steps, which is a power of two.
  Frame(const Discretisation& problem, const Mesh& mesh, double dt,
        const std::vector<Index>& probed_cells, const std::vector<Index>& metered_cells,
        Index longest_batch)
      : device_(problem.context.device),
        ranks_(problem.context.ranks),
        model_(problem, mesh, dt, probed_cells, metered_cells),
        kernels_(device_.make_maxwell(*model_, problem.setup.path)),
        halos_(problem.context, *model_),
        batch_steps_(steps_per_batch(longest_batch)),
        visit_steps_(steps_per_visit(mesh)),
        fewest_cells_(ranks_.reduce(model_->cells, [](Index a, Index b) { return lesser(a, b); })),
        probe_rows_(problem.context, batch_steps_, 2 * model_->probes.columns),
        meter_rows_(problem.context, batch_steps_, meter_values_per_step()),
        currents_(device_, batch_steps_ * model_->stage_count * model_->sources) {}

  [[nodiscard]] const kernels::maxwell::Model<Real>& model() const { return *model_; }
  [[nodiscard]] kernels::maxwell::Kernels<Real>& cell_kernels() const { return *kernels_; }
  [[nodiscard]] bool has_right_neighbour() const { return halos_.has_right(); }
  /// Source currents go to the device, and samples come back, this many steps at a time.
  [[nodiscard]] Index batch_steps() const { return batch_steps_; }
  [[nodiscard]] int visit_steps() const { return visit_steps_; }

  /// Collective. The samples of a batch's first steps.
  std::span<const double> probe_samples(Index steps) { return probe_rows_.collect(steps); }
  std::span<const double> meter_samples(Index steps) { return meter_rows_.collect(steps); }

  /// Collective. The probed cells of a state, as if a step had ended with it.
  std::span<const double> probe(const Real* state) {
    for (const auto [cell, column] :
         device_.download(model_->probes.entries, model_->probes.count)) {
      for (int field = 0; field < 2; ++field) {
        device_.copy(probe_rows_.row(0) + 2 * column + field, state + field * model_->pitch + cell,
                     sizeof(Real));
      }
    }
    return probe_samples(1);
  }

  /// Those of a batch, as [step][stage][source].
  void load_currents(std::span<const double> currents) {
    rounded_currents_.assign(currents.begin(), currents.end());
    device_.upload(currents_.data(), rounded_currents_);
  }

  /// Takes `steps` steps of the batch, from `first_step` on. Cells away from the cuts step while
  /// the halos travel.
  void visit(Real* in, Real* out, Index first_step, int steps, const std::atomic<bool>* abandon) {
    const int halo = kernels_->halo(steps);
    const auto step_cells = [&](Index first, Index last) {
      if (first >= last) return;
      kernels_->advance({in, out, first, last, steps,
                         currents_.data() + first_step * model_->stage_count * model_->sources,
                         probe_rows_.row(first_step), meter_rows_.row(first_step)},
                        abandon);
    };
    kernels_->fill_ghosts(in, halo, !halos_.has_left(), !halos_.has_right());
    if (ranks_.size() == 1) return step_cells(0, model_->cells);

    const Index inner_first = halos_.has_left() ? halo : 0;
    const Index inner_last = std::max(inner_first, model_->cells - (halos_.has_right() ? halo : 0));
    halos_.start(in, halo, model_->fields());
    step_cells(inner_first, inner_last);
    halos_.finish(in, halo, model_->fields());
    step_cells(0, inner_first);
    step_cells(inner_last, model_->cells);
  }

  /// Collective. Moves the state to the left by as many cells as each rank can get from the next:
  /// at most `most`. Returns how many. What enters on the right is at rest.
  Index shift(Real* in, Real* out, Index most) {
    const Index cells = std::min({most, model_->ghosts, fewest_cells_});
    if (!zeros_.data()) zeros_ = {device_, model_->ghosts};
    const auto clear = [&](Real* to, Index count) {
      device_.copy(to, zeros_.data(), count * sizeof(Real));
    };
    if (ranks_.size() > 1) {
      halos_.start(in, cells, model_->arrays());
      halos_.finish(in, cells, model_->arrays());
    }
    for (int array = 0; array < model_->arrays(); ++array) {
      const Index row = array * model_->pitch;
      if (!halos_.has_right()) clear(in + row + model_->cells, cells);
      device_.copy({out + row, in + row + cells, 1, model_->cells, 1,
                    sizeof(Real) == sizeof(float) ? Precision::single : Precision::double_});
      if (!halos_.has_left() && array != 1) clear(out + row, 1);  // only h lives beside the wall
    }
    return cells;
  }

 private:
  [[nodiscard]] Index meter_values_per_step() const {
    return Index{2} * model_->meters.columns * (model_->stage_count + 1);
  }

  [[nodiscard]] Index steps_per_batch(Index longest) const {
    constexpr Index kMostValues = Index{1} << 20;
    const Index steps = std::clamp<Index>(kMostValues / (meter_values_per_step() + 1), 1, longest);
    return static_cast<Index>(std::bit_floor(static_cast<std::uint64_t>(steps)));
  }

  /// A halo comes from the next rank alone, and all ranks make the same visits.
  [[nodiscard]] int steps_per_visit(const Mesh& mesh) const {
    const Index room =
        ranks_.size() == 1 ? model_->ghosts : std::min(model_->ghosts, model_->cells - 1);
    int steps = kernels_->visit_steps();
    // A window is short, and its absorbers make steps dear, so long visits lose more by their halos
    // than they save.
    constexpr int kShortVisit = 4;
    const bool is_short = mesh.moves && !device_.is_gpu();
    while (is_short && steps > kShortVisit && 16 * kernels_->halo(steps) > model_->cells)
      steps /= 2;
    while (steps > 1 && kernels_->halo(steps) > room) --steps;
    return -ranks_.greatest(-steps);
  }

  kernels::Device& device_;
  Communicator& ranks_;
  DeviceModel<Real> model_;
  std::unique_ptr<kernels::maxwell::Kernels<Real>> kernels_;
  HaloExchange<Real> halos_;
  Index batch_steps_;
  int visit_steps_;
  Index fewest_cells_;  ///< of any rank
  SampleRows<Real> probe_rows_;
  SampleRows<Real> meter_rows_;
  kernels::Array<Real> currents_;
  std::vector<Real> rounded_currents_;
  kernels::Array<Real> zeros_;
};

}  // namespace escrk::solvers::maxwell
