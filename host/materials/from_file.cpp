// From a file's formula or tables to poles.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "host/materials/optical_material.hpp"
#include "io/errors.hpp"
#include "io/limits.hpp"
#include "io/text.hpp"
#include "solvers/maxwell/dispersion.hpp"

namespace escrk::host {
namespace {

using solvers::maxwell::IndexSample;

constexpr double kMicrometre = 1e-6;
/// No pole can give so little absorption without spoiling n.
constexpr double kNegligibleK = 1e-4;

double between_rows(const io::Samples& table, double x) {
  const auto above = std::ranges::upper_bound(table.x, x) - table.x.begin();
  if (above == 0) return table.y.front();
  if (above == std::ssize(table.x)) return table.y.back();
  return std::lerp(table.y[above - 1], table.y[above],
                   (x - table.x[above - 1]) / (table.x[above] - table.x[above - 1]));
}

/// That of n. Where the table of k ends sooner, and not in a transparent region, so does this.
io::Interval range_of(const io::IndexFile& file) {
  io::Interval range =
      file.formula ? file.formula->range : io::Interval{file.n.x.front(), file.n.x.back()};
  if (file.k.x.empty()) return range;
  if (file.k.y.front() > kNegligibleK) range.from = std::max(range.from, file.k.x.front());
  if (file.k.y.back() > kNegligibleK) range.to = std::min(range.to, file.k.x.back());
  return range;
}

/// The rows that span the range; for a formula, enough points to draw it and the table of k.
std::vector<double> wavelengths_in(const io::IndexFile& file, io::Interval range) {
  if (!file.formula) {
    const std::vector<double>& rows = file.n.x;
    return {std::ranges::upper_bound(rows, range.from) - 1,
            std::ranges::upper_bound(rows, *std::ranges::lower_bound(rows, range.to))};
  }
  constexpr int kIntervals = 100;
  std::vector<double> points;
  for (int i = 0; i <= kIntervals; ++i)
    points.push_back(range.from * std::pow(range.to / range.from, 1.0 * i / kIntervals));
  for (const double row : file.k.x) {
    if (row > range.from && row < range.to) points.push_back(row);
  }
  std::ranges::sort(points);
  return points;
}

std::vector<IndexSample> samples_in(const io::IndexFile& file, const std::string& name,
                                    io::Interval range) {
  std::vector<double> wavelengths = wavelengths_in(file, range);
  wavelengths.erase(std::unique(wavelengths.begin(), wavelengths.end()), wavelengths.end());
  std::vector<IndexSample> samples;
  for (auto at = wavelengths.rbegin(); at != wavelengths.rend(); ++at) {
    const double n = file.formula ? (*file.formula)(*at) : between_rows(file.n, *at);
    const double k = file.k.x.empty() ? 0 : between_rows(file.k, *at);
    constexpr double kLargest = 1e12;  // beyond any matter, and safe to raise to a power
    if (!(n >= 0 && n < kLargest && k < kLargest && *at > 1 / kLargest && *at < kLargest)) {
      throw io::InputError(fmt::format(
          "{}: gives n = {:.6g} and k = {:.6g} at {}, which is no index; a range can leave it out",
          name, n, k, format_wavelength(*at * kMicrometre)));
    }
    samples.push_back({kLightSpeed / (*at * kMicrometre), {n, k}});
  }
  return samples;
}

io::Interval chosen_range(const io::IndexFile& file, const std::string& name,
                          std::optional<io::Interval> asked) {
  io::Interval range = range_of(file);
  if (range.from > range.to) throw io::InputError(name + ": has n and k at no common wavelength");
  if (!asked) return range;
  const io::Interval common{std::max(range.from, asked->from / kMicrometre),
                            std::min(range.to, asked->to / kMicrometre)};
  if (common.from <= common.to) return common;
  throw io::InputError(
      fmt::format("{}: has data from {}, but the range is {}", name,
                  format_wavelengths({range.from * kMicrometre, range.to * kMicrometre}),
                  format_wavelengths(*asked)));
}

/// A run must step its fastest pole.
void fit_poles(OpticalMaterial& material, bool is_transparent, double highest_resonance = 5) {
  std::vector<IndexSample> samples = material.data;
  if (is_transparent) {
    for (IndexSample& sample : samples) sample.index.imag(0);
  }
  auto [epsilon, poles] =
      solvers::maxwell::fit_dispersion(samples, io::limits::kPoles, highest_resonance);
  material.epsilon = epsilon;
  material.poles = std::move(poles);
  material.is_fitted = true;
}

/// A table's rows in a narrow range have too few digits to tell how n bends. Its rows around that
/// range do, if they are many and transparent, and poles pass through them.
std::optional<OpticalMaterial> wider_fit(const io::IndexFile& file, io::Interval range) {
  constexpr double kWidening = 1.5;
  constexpr std::size_t kFewestRows = 8;
  constexpr double kTolerance = 1e-4;
  const io::Interval wide{range.from / kWidening, range.to * kWidening};
  OpticalMaterial smooth;
  for (std::size_t row = file.n.x.size(); row-- > 0;) {
    const double at = file.n.x[row];
    if (at < wide.from || at > wide.to) continue;
    const double n = file.n.y[row];
    if (!(n >= 1 && n < 100) || (!file.k.x.empty() && between_rows(file.k, at) > kNegligibleK))
      return std::nullopt;
    smooth.data.push_back({kLightSpeed / (at * kMicrometre), n});
  }
  if (smooth.data.size() < kFewestRows) return std::nullopt;
  constexpr double kHighestResonance = 30;  // since no run steps these poles
  fit_poles(smooth, true, kHighestResonance);
  const FitError error = smooth.error({wide.from * kMicrometre, wide.to * kMicrometre});
  return error.rms <= kTolerance ? std::optional(std::move(smooth)) : std::nullopt;
}

/// From the real index n(wavelength), where the light travels far enough for them to matter.
template <class RealIndex>
void add_group_indices(std::vector<IndexSample>& samples, RealIndex n) {
  constexpr double kOpaque = 1e-2;
  constexpr double kSingular = 1e3;
  for (IndexSample& sample : samples) {
    const solvers::maxwell::GroupIndex group = solvers::maxwell::group_index(
        [&](double f) { return n(kLightSpeed / f); }, sample.frequency);
    if (sample.index.imag() < kOpaque && std::abs(group.value) + std::abs(group.slope) < kSingular)
      sample.group = group;
  }
}

}  // namespace

std::optional<OpticalMaterial> exact_material(const io::IndexFormula& formula) {
  const int type = formula.type;
  if (type != 1 && type != 2 && type != 4) return std::nullopt;
  OpticalMaterial material;
  material.range = {formula.range.from * kMicrometre, formula.range.to * kMicrometre};
  material.epsilon = formula.c(1) + (type == 4 ? 0 : 1);
  bool is_exact = true;
  // strength L^2 / (L^2 - square), with L the wavelength
  const auto add = [&](double strength, double square) {
    if (strength == 0 || square == 0) {
      material.epsilon += strength;
      return;
    }
    is_exact = is_exact && strength > 0 && square > 0 && std::isfinite(strength + square);
    material.poles.push_back({strength, kLightSpeed / (std::sqrt(square) * kMicrometre), 0});
  };

  for (std::size_t i = 2; i <= formula.coefficients.size(); i += type == 4 && i < 10 ? 4 : 2) {
    const double factor = formula.c(i);
    const double next = formula.c(i + 1);
    if (factor == 0) continue;
    if (type != 4) {
      add(factor, type == 1 ? next * next : next);
    } else if (i < 10) {  // factor L^next / (L^2 - square)
      const double square = std::pow(formula.c(i + 2), formula.c(i + 3));
      is_exact = is_exact && (next == 2 || (next == 0 && square > 0));
      add(next == 0 ? factor / square : factor, square);
      if (next == 0) material.epsilon -= factor / square;
    } else {  // factor L^next
      is_exact = is_exact && next == 2 && factor < 0;
      material.poles.push_back(
          solvers::maxwell::drude_pole(std::sqrt(-factor) * kLightSpeed / kMicrometre, 0));
    }
  }
  // Below this, the fastest waves would halve the step.
  constexpr double kLeastEpsilon = 0.25;
  if (!is_exact || !(material.epsilon >= kLeastEpsilon) || !std::isfinite(material.epsilon) ||
      std::ssize(material.poles) > io::limits::kPoles)
    return std::nullopt;
  return material;
}

OpticalMaterial material_from_file(const io::IndexFile& file, const std::string& name,
                                   std::optional<io::Interval> asked) {
  io::Interval range = chosen_range(file, name, asked);
  // Tables that go on into the X-ray region would ask for very stiff poles.
  constexpr double kShortest = 0.15;
  if (!asked && !file.formula && range.from < kShortest && range.to > 0.4) {
    range.from = *std::ranges::lower_bound(file.n.x, kShortest);
    range.from = std::min(range.from, range.to);
  }
  std::vector<IndexSample> data = samples_in(file, name, range);
  const double largest_k = std::ranges::max(data, {}, [](const IndexSample& row) {
                             return row.index.imag();
                           }).index.imag();
  // For X-rays and gases n - 1 is small too, and beside it k may not be.
  const double contrast = std::abs(data.back().index.real() - 1);
  const bool is_transparent = largest_k <= std::min(kNegligibleK, 1e-3 * contrast);

  constexpr double kNarrow = 1.5;
  if (file.formula) {
    add_group_indices(data, [&](double metres) { return (*file.formula)(metres / kMicrometre); });
  } else if (asked && is_transparent && range.to < kNarrow * range.from) {
    if (const std::optional<OpticalMaterial> smooth = wider_fit(file, range))
      add_group_indices(data, [&](double metres) { return smooth->index(metres).real(); });
  }

  const std::optional<OpticalMaterial> exact =
      file.formula && is_transparent && !asked ? exact_material(*file.formula) : std::nullopt;
  OpticalMaterial material = exact.value_or(OpticalMaterial{});
  material.name = name;
  material.source = file.reference;
  material.range = {range.from * kMicrometre, range.to * kMicrometre};
  material.data = std::move(data);
  if (!exact) fit_poles(material, is_transparent);

  const std::size_t poles = material.poles.size();
  material.description =
      fmt::format("{} {} pole{} from {}", exact ? "its Sellmeier formula is exactly" : "fitted by",
                  poles, poles == 1 ? "" : "s", format_wavelengths(material.range));
  if (!exact) {
    const FitError error = material.error(material.range);
    material.description +=
        fmt::format(", with an error in n + ik of {:.2g}% rms, and at most {:.2g}% (at {})",
                    100 * error.rms, 100 * error.largest, format_wavelength(error.at));
    if (const std::optional<DispersionError> found = material.dispersion_error(material.range)) {
      material.description += fmt::format(
          "; the group index is off by at most {:.2g}, and the GVD by {:.3g} fs^2/mm (at {})",
          found->group_index, found->gvd / kSquareFsPerMm, format_wavelength(found->at));
    }
  }
  if (is_transparent && largest_k > 0)
    material.description += fmt::format("; its k, of at most {:.2g}, is left out", largest_k);
  return material;
}

OpticalMaterial load_material(const std::filesystem::path& path,
                              std::optional<io::Interval> range) {
  const std::string text = io::read_text(path, io::limits::kCaseBytes);
  const std::string name = io::printable(path.string());
  return material_from_file(io::read_index_file(text, name), name, range);
}

}  // namespace escrk::host
