// The course of a source in time: its `current`, `pulse` or `continuous`.
#pragma once

#include <functional>
#include <optional>

#include "host/case/light.hpp"
#include "host/case/reader.hpp"
#include "solvers/yee/waves.hpp"

namespace escrk::host::yee {

/// A factor for each frequency.
using Filter = std::function<solvers::yee::Complex(double)>;

class Signal {
 public:
  /// `admittance` is -K/E for a sheet in this place. Parts of a source may be early by `lead`.
  Signal(const Reader& reader, const io::Entry& source, const solvers::yee::Setup& setup,
         Filter admittance, double lead = 0);

  /// The one of the three keys that a source has.
  static io::Entry entry_of(const io::Entry& source);
  /// The frequency of a wave, or for a current any that the grid resolves.
  static double carrier_of(const io::Entry& source, const solvers::yee::Setup& setup);

  /// The field E after a filter. For a current, that must come to a real multiple of the current.
  solvers::Profile filtered(const Filter& filter);
  /// The current, or the field.
  [[nodiscard]] const solvers::Profile& course() const { return course_; }
  [[nodiscard]] const std::optional<solvers::yee::Waveform>& waveform() const { return waveform_; }
  /// Null for any other signal.
  [[nodiscard]] const solvers::maxwell::GaussianPulse* pulse() const;
  [[nodiscard]] const Light& light() const { return light_; }
  /// An estimate for the last filtered pulse, over its peak.
  [[nodiscard]] double error() const { return error_; }

 private:
  io::Entry entry_;
  Filter admittance_;
  double carrier_;
  std::optional<solvers::yee::Waveform> waveform_;
  solvers::Profile course_;
  Light light_;
  double error_ = 0;
};

}  // namespace escrk::host::yee
