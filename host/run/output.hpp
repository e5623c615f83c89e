// The HDF5 output of a run: what it holds, and its creation.
#pragma once

#include <map>
#include <optional>

#include "host/run/checkpoint.hpp"
#include "io/output_file.hpp"

namespace escrk::host {

/// The root attribute with the step at which time.until_decayed ended the run, or 0.
inline constexpr const char* kDecayedAtStep = "decayed_at_step";

/// The datasets of an output, by their places in `spec`.
struct OutputPlan {
  OutputPlan(const Case& problem, const RunRecord& record);

  /// The rows of a dataset that a run takes over when it goes on from record.step.
  [[nodiscard]] Index rows_at(std::size_t dataset, const RunRecord& record) const;

  io::OutputSpec spec;
  /// The place of something in the layout, and that of its dataset.
  using Places = std::map<std::size_t, std::size_t>;
  Places axes;
  std::size_t time = 0;
  std::optional<std::size_t> origin;    ///< of a grid that moves
  std::vector<std::size_t> invariants;  ///< the layout's, and then any energy balance
  Places fields;                        ///< those that snapshots keep
  Places transforms;
  std::vector<std::size_t> probes;  ///< for each probe, its times and then each field
  std::map<std::string, std::vector<std::size_t>> monitors;  ///< the columns of each group

 private:
  /// When a dataset gains rows. A table or a transform is rewritten whole, from the state.
  enum class Growth : std::uint8_t { never, each_snapshot, each_step, rewritten };
  std::vector<Growth> growth_;
};

/// Collective and atomic. With `earlier`, the new file takes over what that holds up to
/// record.step, and all that others have added to it.
void create_output(const std::filesystem::path& path, const Case& problem, const RunRecord& record,
                   const io::EarlierOutput* earlier = nullptr);

}  // namespace escrk::host
