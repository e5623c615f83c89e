// Any bytes must be read, or refused as bad input: nothing else.
#pragma once

#include <algorithm>
#include <cstring>

#include "host/case/case.hpp"
#include "host/materials/optical_material.hpp"
#include "io/errors.hpp"
#include "io/npy.hpp"
#include "io/text.hpp"
#include "kernels/cpu/device.hpp"

namespace escrk::fuzz {

/// Returns whether the bytes were accepted.
inline bool read_table(const std::string& bytes) {
  try {
    const io::Samples samples =
        io::parse_table(io::decode_text(bytes, "fuzz"), "fuzz", "E", {0, 1});
    if (!std::is_sorted(samples.x.begin(), samples.x.end()))
      throw std::logic_error("x is not ascending");
    for (const double x : {0.0, 0.3, 1.0}) static_cast<void>(samples(x));
    return true;
  } catch (const io::InputError&) {
    return false;
  }
}

/// A .npy file, as an array on the unit square.
inline bool read_array(const std::string& bytes) {
  const auto read = [&](std::uint64_t offset, void* to, std::size_t count) {
    if (offset + count > bytes.size()) throw std::logic_error("it reads beyond the end");
    std::memcpy(to, bytes.data() + offset, count);
  };
  try {
    std::vector<std::string> warnings;
    const io::Raster raster =
        io::to_raster(io::open_npy(bytes.size(), read),
                      {.extent = {{0, 1}, {1, 0}}, .needed = {{{0, 1}, {0, 1}}}}, warnings);
    if (raster.values.size() != raster.axes[0].size() * raster.axes[1].size())
      throw std::logic_error("the values do not fit their axes");
    for (const double x : {0.0, 0.3, 1.0}) {
      static_cast<void>(raster.smooth({x, x}) + raster.bounded({x, x}) +
                        raster.roughness_in({{{0, x}, {x, 1}}}, 1, 0.1));
    }
    return true;
  } catch (const io::InputError&) {
    return false;
  }
}

/// A file of n and k must give passive poles.
inline bool read_index(const std::string& bytes) {
  try {
    const host::OpticalMaterial material = host::material_from_file(
        io::read_index_file(io::decode_text(bytes, "fuzz"), "fuzz"), "fuzz", std::nullopt);
    bool is_passive = material.epsilon > 0 && std::isfinite(material.epsilon);
    for (const auto& [strength, frequency, damping, response] : material.poles) {
      is_passive = is_passive && strength > 0 && frequency > 0 && damping >= 0 &&
                   std::isfinite(strength + frequency + damping);
    }
    if (!is_passive) throw std::logic_error("the poles are not passive");
    return true;
  } catch (const io::InputError&) {
    return false;
  }
}

/// Small cases are also set up and take a step.
inline bool read_case(const std::string& bytes) {
  static const auto device = kernels::cpu::open_device(1);
  solvers::Communicator alone;
  try {
    const io::CaseFile file(io::decode_text(bytes, "fuzz"), "no-such-folder/fuzz.toml");
    std::string text = file.to_toml();
    io::replace_all(text, "profile", "");
    if (text.find("file") != std::string::npos) return false;  // it could name any path
    const host::Case problem(file, *device, alone);
    if (problem.traits().cells > 300 || problem.traits().variant == "blas") return true;
    constexpr double kSmall = 4e6;  // in more dimensions, absorbers can dwarf the domain
    if (problem.traits().dimensions() > 1 && problem.memory() > kSmall) return true;
    const host::StepPlan plan = problem.plan_steps();
    const io::CaseFile resolved(file.to_toml(), "resolved");
    problem.start(plan.dt)->advance(0, 1, std::atomic<bool>{false});
    return true;
  } catch (const io::InputError&) {
    return false;
  } catch (const std::runtime_error& error) {
    if (std::string_view(error.what()).starts_with("at t = 0")) return false;
    throw;
  }
}

}  // namespace escrk::fuzz
