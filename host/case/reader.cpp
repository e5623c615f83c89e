#include "host/case/reader.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "io/limits.hpp"
#include "solvers/survey.hpp"

namespace escrk::host {
namespace {

using solvers::Profile;

Profile from_formula(const io::Entry& entry, const std::string& variable) {
  if (!entry.is_text()) return entry.formula({variable})();
  const Reader::Checked checked{entry, {variable}};
  if (checked.formula.is_constant()) return entry.number();
  Profile profile(checked);
  profile.outline = checked.outline();
  return profile;
}

std::string describe(const solvers::Point& point, int axes) {
  std::string text = fmt::format("x = {:.9g}", point[0]);
  for (int axis = 1; axis < axes; ++axis)
    text += fmt::format(", {} = {:.9g}", "xyz"[axis], point[axis]);
  return text;
}

solvers::Relief formula_relief(const io::Formula& formula) {
  if (!formula.can_enclose()) return {};
  return {[formula](const solvers::Volume& box, int axis, double spacing) {
    std::array<io::Enclosure, 3> variables;
    for (int i = 0; i < 3; ++i) variables[i] = io::Enclosure::across(box[i].from, box[i].to);
    variables[axis] = io::Enclosure::along(box[axis].from, box[axis].to, spacing);
    const io::Enclosure f = formula.enclose(variables);
    return solvers::Outline::Bounds{f.low, f.high, f.smooth, f.taylor.back()};
  }};
}

void refuse_to_lose(const io::Entry& entry, const Profile& profile, const Extent& needed) {
  constexpr double kLeast = std::numeric_limits<float>::min();
  solvers::Volume volume{};
  for (int i = 0; i < 3; ++i) volume[i] = {needed.along[i].from, needed.along[i].to};
  const double faint = profile.in_space ? solvers::find_faint_value(profile.relief, volume, kLeast)
                                        : solvers::find_faint_value(profile, volume[0], kLeast);
  if (faint == 0) return;
  entry.fail(fmt::format(
      "has values such as {:.3g}, which would vanish in single precision; use double, or natural "
      "units",
      faint));
}

}  // namespace

int dimensions_of(const io::Entry& root) {
  const io::Entry domain = root["grid"]["domain"];
  if (!domain.is_list()) return 1;
  const std::vector<io::Entry> items = domain.items(io::limits::kCaseValues);
  if (items.empty() || !items[0].is_list()) return 1;
  if (items.size() != 2 && items.size() != 3)
    domain.fail("must be [left, right], or two or three such ranges in a list");
  return static_cast<int>(items.size());
}

solvers::maxwell::Units read_units(const io::Entry& entry) {
  return entry && entry.choice({"si", "natural"}) == 1 ? solvers::maxwell::kNaturalUnits
                                                       : solvers::maxwell::kSiUnits;
}

io::Interval read_interval(const io::Entry& entry) {
  const std::vector<io::Entry> ends = entry.items(io::limits::kCaseValues);
  if (ends.size() != 2)
    entry.fail(entry ? "must be [left, right]" : "is missing; it needs [left, right]");
  const io::Interval result{ends[0].number(), ends[1].number()};
  if (result.from >= result.to) entry.fail("its left end must come first");
  if (!std::isfinite(result.to - result.from)) entry.fail("its length is not finite");
  return result;
}

solvers::Grid read_grid(const io::Entry& domain, const io::Entry& cells, Index most_cells) {
  const auto [from, to] = read_interval(domain);
  const solvers::Grid grid{from, to, cells.count(1, most_cells)};
  const double farthest = std::max(std::abs(from), std::abs(to));
  if (grid.dx() < 1e-100 || farthest + grid.dx() / 4 == farthest)
    cells.fail("makes cells too small to tell apart in this domain");
  return grid;
}

Reader::Reader(const io::CaseFile& file, const solvers::Context& context, Inputs& inputs,
               double end)
    : context(context),
      root(file.root()),
      dimensions(dimensions_of(root)),
      folder(file.path().parent_path()),
      inputs(inputs),
      data_(file, context, inputs),
      end_(end) {
  if (context.scheme == solvers::Scheme::version_1) file.keep_version_1_formulas();
}

solvers::Outline Reader::Checked::outline() const {
  if (!formula.can_enclose()) return {};
  return {formula,
          [formula = formula](const std::array<solvers::Span, 2>& box, int axis, double spacing) {
            std::array variables{io::Enclosure::across(box[0].from, box[0].to),
                                 io::Enclosure::across(box[1].from, box[1].to)};
            variables[axis] = io::Enclosure::along(box[axis].from, box[axis].to, spacing);
            const io::Enclosure f = formula.enclose(variables);
            return solvers::Outline::Bounds{f.low, f.high, f.smooth, f.taylor.back()};
          }};
}

double Reader::Checked::operator()(double first, double second) const {
  const double value = formula(first, second);
  if (std::isfinite(value)) return value;
  entry.fail(
      fmt::format("is not finite at {} = {:.9g}{}", variables[0], first,
                  variables.size() > 1 ? fmt::format(", {} = {:.9g}", variables[1], second) : ""));
}

solvers::Grid Reader::grid() const {
  if (dimensions > 1) root["grid"]["domain"].fail("only maxwell has more than one dimension");
  return read_grid(root["grid"]["domain"], root["grid"]["cells"], io::limits::kCells);
}

solvers::Crop Reader::crop() const {
  const io::Entry output = root["output"];
  solvers::Crop crop;
  if (output["crop"]) {
    const io::Interval range = read_interval(output["crop"]);
    crop = {range.from, range.to};
  }
  if (output["stride"]) crop.stride = output["stride"].count(1, io::limits::kCells);
  return crop;
}

double Reader::position(const io::Entry& entry, const solvers::Grid& grid) {
  const double x = entry.number();
  if (x < grid.left || x > grid.right) {
    entry.fail(fmt::format("lies outside the domain [{}, {}]", grid.left, grid.right));
  }
  return x;
}

Profile Reader::material(const io::Entry& entry, const Extent& needed, Sign sign) const {
  Profile profile = entry.is_table() ? data_.material(entry, needed) : in_space(entry);
  if (sign == any && context.precision == Precision::single) refuse_to_lose(entry, profile, needed);
  if (sign == any) return profile;
  if (profile.constant) return sign == positive ? entry.positive() : entry.not_negative();
  profile.filter([entry, sign, axes = profile.in_space ? dimensions : 1](
                     double value, const solvers::Point& point) {
    if (sign == positive ? value > 0 : value >= 0) return value;
    entry.fail(fmt::format("must {}, but is {:.6g} at {}",
                           sign == positive ? "be positive" : "not be negative", value,
                           describe(point, axes)));
  });
  return profile;
}

Profile Reader::initial(const io::Entry& entry, const solvers::Grid& grid) const {
  return entry.is_table() ? data_.initial(entry, grid) : from_formula(entry.otherwise(0.0), "x");
}

Profile Reader::initial(const io::Entry& entry, const Extent& domain, io::Interval own) const {
  return entry.is_table() ? data_.initial(entry, domain, own) : in_space(entry);
}

Profile Reader::in_space(const io::Entry& entry) const {
  if (dimensions == 1 || !entry.is_text()) return from_formula(entry, "x");
  std::vector<std::string> variables{"x", "y", "z"};
  variables.resize(dimensions);
  const io::Formula formula = entry.formula(variables);
  const bool is_along_x = !formula.uses("y") && !formula.uses("z");
  Profile profile =
      is_along_x ? from_formula(entry, "x") : Profile(std::function<double(double)>{});
  if (!profile.constant) profile.relief = formula_relief(formula);
  if (is_along_x) return profile;
  profile.in_space = [entry, formula, axes = dimensions](const solvers::Point& point) {
    const double value = formula.at(point);
    if (std::isfinite(value)) return value;
    entry.fail("is not finite at " + describe(point, axes));
  };
  return profile;
}

Profile Reader::in_time(const io::Entry& entry) const {
  if (entry.is_table()) return data_.in_time(entry, end_);
  Profile profile = from_formula(entry, "t");
  constexpr int kTrials = 256;  // to meet a value that is not finite now, and not late in the run
  for (int trial = 0; trial <= kTrials; ++trial) profile(end_ * trial / kTrials);
  return profile;
}

}  // namespace escrk::host
