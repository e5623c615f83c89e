#include "host/run/checkpoint.hpp"

#include <cstring>
#include <nlohmann/json.hpp>

#include "host/materials/optical_material.hpp"
#include "io/checksum.hpp"

namespace escrk::io {
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Samples, x, y)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Interval, from, to)
}  // namespace escrk::io

namespace escrk::solvers::maxwell {
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Pole, strength, frequency, damping)
}

namespace escrk::host {

// These names are the format of version 1.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Leg, last_step, snapshots)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Timetable, includes_start, legs)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Stepping, steps, dt, end)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(RunRecord, id, case_text, stepping, timetable, step,
                                   initial_invariants)
// Version 2 adds "scheme", "materials", "rasters", "tallies", "monitors" and "energy_peaks".
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(EnergyPeaks, initial, energy, supplied, made)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(OpticalMaterial, name, epsilon, poles, range)

namespace {

/// The values are one string of bytes, since there may be many millions.
nlohmann::json packed(const io::Raster& raster) {
  std::vector<std::uint8_t> bytes(raster.values.size() * sizeof(double));
  std::memcpy(bytes.data(), raster.values.data(), bytes.size());
  return {{"axes", raster.axes},
          {"has_pixels", raster.has_pixels},
          {"values", nlohmann::json::binary(std::move(bytes))}};
}

io::Raster unpacked(const nlohmann::json& stored) {
  const std::vector<std::uint8_t>& bytes = stored.at("values").get_binary();
  io::Raster raster{stored.at("axes"), std::vector<double>(bytes.size() / sizeof(double)),
                    stored.at("has_pixels")};
  std::memcpy(raster.values.data(), bytes.data(), raster.values.size() * sizeof(double));
  return raster;
}

struct Payload {
  std::uint64_t bytes = 0;
  std::uint64_t checksum = 0;
};

/// Moves this rank's state to or from a file, in bounded pieces. The payload is the whole arrays,
/// one after another.
Payload move_state(const solvers::Context& context, solvers::Simulation& simulation,
                   const io::File& file, bool saves) {
  const Index element = bytes_of(context.precision);
  Payload payload;
  const solvers::PieceVisitor move = [&](Index first, Index count, void* values) {
    const std::uint64_t offset = payload.bytes + first * element;
    if (saves) {
      file.write(io::kCheckpointPayload + offset, values, count * element);
    } else {
      file.read(io::kCheckpointPayload + offset, values, count * element);
    }
    payload.checksum += io::checksum(values, count * element, offset);
  };
  for (const solvers::StateArray& array : simulation.state()) {
    for (Index done = 0; done < array.count; done += solvers::kPieceCells) {
      const Index count = std::min(solvers::kPieceCells, array.count - done);
      char* on_device = static_cast<char*>(array.data) + done * element;
      std::vector<char> piece = saves ? context.device.download(on_device, count * element)
                                      : std::vector<char>(count * element);
      move(array.first + done, count, piece.data());
      if (!saves) context.device.upload(on_device, piece);
    }
    payload.bytes += array.total * element;
  }
  for (const solvers::PackedArray& array : simulation.packed_state()) {
    (saves ? array.read : array.write)(move);
    payload.bytes += array.total * element;
  }
  return payload;
}

}  // namespace

std::filesystem::path checkpoint_path(const std::filesystem::path& output) {
  return io::beside(output, ".checkpoint");
}

void write_checkpoint(const std::filesystem::path& path, const Case& problem,
                      const RunRecord& record, solvers::Simulation* simulation) {
  const solvers::Context& context = problem.context();
  const bool is_root = context.ranks.is_root();
  const io::Replacement replacement(path, is_root);
  std::optional<io::File> file;
  if (is_root) file.emplace(replacement.path(), io::File::create);
  context.ranks.barrier();

  Payload payload;
  if (simulation) {
    if (!is_root) file.emplace(replacement.path(), io::File::update);
    payload = move_state(context, *simulation, *file, true);
    file->sync();
  }
  payload.checksum = context.ranks.reduce(payload.checksum, std::plus{});

  if (is_root) {
    nlohmann::json description = record;
    description["scheme"] = context.scheme;
    description["energy_peaks"] = record.energy_peaks;
    description["tallies"] = simulation ? simulation->tallies() : std::vector<double>{};
    if (simulation) {
      for (auto* monitor : simulation->monitors())
        description["monitors"][monitor->datasets().group] = monitor->save();
    }
    description["tables"] = nlohmann::json::object();
    for (const auto& [key, samples] : problem.inputs().tables)
      description["tables"][key] = *samples;
    for (const auto& [key, raster] : problem.inputs().rasters)
      description["rasters"][key] = packed(*raster);
    for (const auto& [key, material] : problem.inputs().materials)
      description["materials"][key] = *material;
    std::string bytes;
    nlohmann::json::to_cbor(description, bytes);
    io::seal_checkpoint(*file, {bytes, payload.bytes, payload.checksum});
  }
  replacement.commit();
  context.ranks.barrier();
}

Checkpoint::Checkpoint(std::filesystem::path path)
    : path_(std::move(path)), contents_(io::open_checkpoint(path_)) {
  try {
    const nlohmann::json description = nlohmann::json::from_cbor(contents_.description);
    record = description;
    inputs.scheme = description.value("scheme", solvers::Scheme::version_1);
    record.energy_peaks = description.value("energy_peaks", EnergyPeaks{});
    tallies_ = description.value("tallies", std::vector<double>{});
    monitors_ = description.value("monitors", monitors_);
    for (const auto& [key, samples] : description.at("tables").items()) {
      inputs.tables[key] = std::make_shared<io::Samples>(samples.get<io::Samples>());
    }
    if (description.contains("rasters")) {
      for (const auto& [key, raster] : description.at("rasters").items())
        inputs.rasters[key] = std::make_shared<io::Raster>(unpacked(raster));
    }
    const nlohmann::json materials = description.value("materials", nlohmann::json::object());
    for (const auto& [key, material] : materials.items())
      inputs.materials[key] = std::make_shared<OpticalMaterial>(material.get<OpticalMaterial>());
  } catch (const nlohmann::json::exception& error) {
    io::refuse_damaged_checkpoint(path_, error.what());
  }
  inputs.resuming = true;
}

std::unique_ptr<solvers::Simulation> Checkpoint::restore(const Case& problem) const {
  if (contents_.payload_bytes == 0) return problem.start(record.stepping.dt);

  const solvers::Context& context = problem.context();
  auto simulation = problem.problem().simulate(record.stepping.dt);
  const io::File file(path_, io::File::read_only);
  const Payload payload = move_state(context, *simulation, file, false);
  if (context.ranks.reduce(payload.checksum, std::plus{}) != contents_.payload_checksum ||
      payload.bytes != contents_.payload_bytes) {
    io::refuse_damaged_checkpoint(path_, "the checksum of its fields fails");
  }
  simulation->restore_tallies(tallies_);
  for (auto* monitor : simulation->monitors()) {
    const std::string group = monitor->datasets().group;
    if (!monitors_.contains(group) || !monitor->restore(monitors_.at(group)))
      io::refuse_damaged_checkpoint(path_, "it lacks the state of " + group);
  }
  return simulation;
}

}  // namespace escrk::host
