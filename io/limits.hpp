// Limits on input, far above real use. docs/case-file.md lists them.
#pragma once

#include <cstdint>

namespace escrk::io::limits {

inline constexpr std::int64_t kCaseBytes = 16 << 20;
inline constexpr std::int64_t kCaseValues = 1'000'000;
inline constexpr int kCaseNesting = 16;
inline constexpr std::int64_t kFormulaLength = 4000;
inline constexpr int kFormulaNesting = 100;
inline constexpr std::int64_t kConstants = 1000;
inline constexpr std::int64_t kTableBytes = 256 << 20;
inline constexpr std::int64_t kTableLineLength = 64 << 10;
inline constexpr std::int64_t kTableRows = std::int64_t{1} << 28;

inline constexpr std::int64_t kCells = std::int64_t{1} << 44;
inline constexpr std::int64_t kSteps = std::int64_t{1} << 48;
inline constexpr std::int64_t kSnapshots = 100'000'000;
inline constexpr std::int64_t kLayers = 100'000;
inline constexpr std::int64_t kObjects = 100'000;
inline constexpr std::int64_t kPoles = 16;
inline constexpr std::int64_t kSources = 1000;
inline constexpr std::int64_t kProbes = 1000;
inline constexpr std::int64_t kFluxes = 1000;
inline constexpr std::int64_t kFrequencies = 1'000'000;
inline constexpr std::int64_t kNameLength = 200;
inline constexpr double kOutputBytes = 1e18;

}  // namespace escrk::io::limits
