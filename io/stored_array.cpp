#include "io/stored_array.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "io/errors.hpp"
#include "io/limits.hpp"
#include "io/stated_units.hpp"
#include "io/text.hpp"
#include "io/unit_text.hpp"

namespace escrk::io {
namespace {

constexpr std::array<const char*, 3> kSpaceNames{"x", "y", "z"};

/// What a dimension stands for, besides the axes 0 to 2.
constexpr int kTimeRole = 3;
constexpr int kNoRole = 4;

int role_of(const std::string& written) {
  std::string name = lower_case(parse_title(written, "").name);
  if (name.ends_with("_half")) name.resize(name.size() - 5);
  if (is_among(name, {"t", "time"})) return kTimeRole;
  const auto axis = std::ranges::find(kSpaceNames, name) - kSpaceNames.begin();
  return axis < 3 ? static_cast<int>(axis) : kNoRole;
}

class RasterBuilder {
 public:
  RasterBuilder(const StoredArray& array, const RasterChoice& choice,
                std::vector<std::string>& warnings)
      : array_(array),
        choice_(choice),
        warnings_(warnings),
        roles_(array.dimensions.size(), kNoRole),
        start_(roles_.size(), 0),
        count_(roles_.size(), 1) {
    for (const StoredArray::Dimension& dimension : array.dimensions)
      shape_.push_back(dimension.size);
    raster_.has_pixels = choice.has_pixels;
  }

  Raster build() && {
    if (std::ranges::count(shape_, 0) > 0 || long_dimensions().empty()) refuse("it holds no array");
    choice_.axes.empty() ? find_roles() : take_given_roles();
    check_roles();
    for (std::size_t i = 0; i < roles_.size(); ++i) {
      if (roles_[i] == kTimeRole) take_snapshot(i);
      if (roles_[i] < choice_.dimensions) take_axis(i, roles_[i]);
    }
    read_values();
    return std::move(raster_);
  }

 private:
  [[noreturn]] void refuse(const std::string& reason) const {
    std::vector<std::string> sizes;
    for (const auto& [size, name, coordinates, factor] : array_.dimensions)
      sizes.push_back(name.empty() ? std::to_string(size)
                                   : fmt::format("{}: {}", excerpt(name), size));
    throw InputError(fmt::format("{}. Its shape is ({})", reason, fmt::join(sizes, ", ")));
  }

  [[nodiscard]] std::string advice() const {
    return fmt::format("say in order what its dimensions are, as axes = [\"y\", \"x\"{}] would",
                       choice_.dimensions == 3 ? ", \"z\"" : "");
  }

  /// Those with several points and no role yet.
  [[nodiscard]] std::vector<std::size_t> long_dimensions() const {
    std::vector<std::size_t> found;
    for (std::size_t i = 0; i < roles_.size(); ++i) {
      if (shape_[i] > 1 && roles_[i] == kNoRole) found.push_back(i);
    }
    return found;
  }

  /// The list may leave out the time and dimensions of one point.
  void take_given_roles() {
    std::vector<std::size_t> named(roles_.size());
    std::iota(named.begin(), named.end(), 0);
    if (choice_.axes.size() != roles_.size()) {
      if (std::ranges::count(choice_.axes, kTimeRole, role_of) == 0) find_time();
      named = long_dimensions();
    }
    if (choice_.axes.size() != named.size())
      refuse(fmt::format("axes has {} names, which is not one for each dimension",
                         choice_.axes.size()));
    for (std::size_t i = 0; i < named.size(); ++i) {
      roles_[named[i]] = role_of(choice_.axes[i]);
      if (roles_[named[i]] == kNoRole)
        refuse(fmt::format("axes has '{}', which is not x, y, z or t", excerpt(choice_.axes[i])));
    }
    for (const std::size_t i : named) {
      const std::string& own = array_.dimensions[i].name;
      if (role_of(own) == roles_[i] || std::ranges::count(roles_, role_of(own)) == 0 ||
          role_of(own) == kNoRole)
        continue;
      return warnings_.push_back(fmt::format(
          "axes takes its dimension '{}' for another axis, and so transposes it", excerpt(own)));
    }
  }

  void find_time() {
    for (std::size_t i = 0; i < roles_.size(); ++i) {
      if (role_of(array_.dimensions[i].name) == kTimeRole) roles_[i] = kTimeRole;
    }
    if (choice_.snapshot && std::ranges::count(roles_, kTimeRole) == 0 &&
        array_.dimensions[0].name.empty())
      roles_[0] = kTimeRole;
  }

  void find_roles() {
    for (std::size_t i = 0; i < roles_.size(); ++i) roles_[i] = role_of(array_.dimensions[i].name);
    find_time();
    std::vector<std::size_t> open = long_dimensions();
    if (open.empty()) return;
    const auto is_named = [&](std::size_t i) { return !array_.dimensions[i].name.empty(); };
    if (std::ranges::any_of(open, is_named) || std::ranges::min(roles_) < kTimeRole ||
        std::ssize(open) != choice_.dimensions)
      refuse("it is not clear which dimension is which axis; " + advice());

    // Coordinates beside the array may fit it in only one way.
    std::vector<std::size_t> chosen = open;
    int fits = 0;
    do {
      int axis = 0;
      const auto is_as_long = [&](std::size_t i) {
        return shape_[i] == array_.beside[axis++].size;
      };
      if (std::ranges::all_of(open, is_as_long) && fits++ == 0) chosen = open;
    } while (std::ranges::next_permutation(open).found);
    for (int axis = 0; axis < choice_.dimensions; ++axis) roles_[chosen[axis]] = axis;
    if (fits == 1) return;
    std::vector<const char*> order;
    for (const std::size_t i : open) order.push_back(kSpaceNames[roles_[i]]);
    warnings_.push_back(fmt::format(
        "nothing says which dimension is which axis, so they are taken as axes = [\"{}\"]. Give "
        "that key to confirm it; an image, or meshgrid's default, has y first",
        fmt::join(order, "\", \"")));
  }

  void check_roles() const {
    for (std::size_t i = 0; i < roles_.size(); ++i) {
      const int role = roles_[i];
      if (role == kNoRole) continue;
      if (std::ranges::count(roles_, role) > 1)
        refuse("two of its dimensions are one axis; " + advice());
      if (role != kTimeRole && role >= choice_.dimensions && shape_[i] > 1)
        refuse(fmt::format("it varies along {}, which the case does not have", kSpaceNames[role]));
    }
    if (std::ranges::min(roles_) >= choice_.dimensions) refuse("it has no axis of space");
    if (choice_.snapshot && std::ranges::count(roles_, kTimeRole) == 0)
      refuse("it has no dimension of time, and so no snapshots");
  }

  void take_snapshot(std::size_t i) {
    const std::int64_t asked = choice_.snapshot.value_or(-1);
    start_[i] = asked < 0 ? shape_[i] + asked : asked;
    if (start_[i] < 0 || start_[i] >= shape_[i])
      refuse(fmt::format("there is no snapshot {} among its {}", asked, shape_[i]));
  }

  [[nodiscard]] std::vector<double> coordinates_of(std::size_t i, int axis) const {
    if (shape_[i] > limits::kTableRows) refuse("it is too long");
    std::vector<double> x(shape_[i]);
    double factor = choice_.coordinate_scale.value_or(1);
    if (!choice_.extent.empty()) {
      const double inset = choice_.has_pixels ? 0.5 : 0;
      const double steps = static_cast<double>(x.size()) - 1 + 2 * inset;
      for (std::size_t k = 0; k < x.size(); ++k)
        x[k] = std::lerp(choice_.extent[axis].from, choice_.extent[axis].to,
                         (static_cast<double>(k) + inset) / steps);
    } else if (!choice_.spacings.empty()) {
      for (std::size_t k = 0; k < x.size(); ++k)
        x[k] = static_cast<double>(k) * choice_.spacings[axis];
    } else {
      const StoredArray::Dimension& own = array_.dimensions[i];
      const StoredArray::Dimension& found = own.coordinates.empty() ? array_.beside[axis] : own;
      if (found.coordinates.size() != x.size()) {
        refuse(fmt::format(
            "it has no {} for each of its {} points along that axis; give extent = [[x0, x1], [y0, "
            "y1]{}], or spacing",
            kSpaceNames[axis], x.size(), choice_.dimensions == 3 ? ", [z0, z1]" : ""));
      }
      x = found.coordinates;
      if (found.factor && !choice_.coordinate_scale)
        factor = found.factor({kSpaceNames[axis], "m"}, warnings_);
    }
    for (double& value : x)
      value = factor * value + (choice_.shifts.empty() ? 0 : choice_.shifts[axis]);
    return x;
  }

  void check_coordinates(const std::vector<double>& x, int axis) const {
    const char* name = kSpaceNames[axis];
    const Interval needed = choice_.needed[axis];
    const auto spacing = [&](std::size_t k) { return x[k + 1] - x[k]; };
    for (std::size_t k = 0; k + 1 < x.size(); ++k) {
      if (!(spacing(k) > 0) || !std::isfinite(spacing(k)))
        refuse(fmt::format("{0} must rise, or fall, all the way, but has {1:.12g} beside {2:.12g}",
                           name, x[k], x[k + 1]));
    }
    const bool is_fine = x.size() >= 16;
    for (std::size_t k = 1; is_fine && !choice_.has_pixels && k + 2 < x.size(); ++k) {
      const double mean = (x.back() - x.front()) / static_cast<double>(x.size() - 1);
      if (x[k + 1] > needed.from && x[k] < needed.to && spacing(k) > mean &&
          spacing(k) > kAbruptSpacing * std::max(spacing(k - 1), spacing(k + 1)))
        refuse(fmt::format("there is a gap in the data, from {} = {:.12g} to {:.12g}", name, x[k],
                           x[k + 1]));
    }
    // Fine data may stop one spacing short, as those on another periodic or staggered grid do.
    const auto slack = [&](double last) {
      const double share = is_fine || last <= 1.001 * choice_.cell[axis] ? 1
                           : choice_.has_pixels                          ? 0.5
                                                                         : 0;
      return (share + 0.001) * last;
    };
    if (x.front() - slack(spacing(0)) > needed.from ||
        x.back() + slack(spacing(x.size() - 2)) < needed.to) {
      refuse(fmt::format(
          "the data run from {} = {:.9g} to {:.9g}, and so do not cover {:.9g} to {:.9g}{}", name,
          x.front(), x.back(), needed.from, needed.to,
          choice_.has_pixels ? "; those are the pixels' centres, and extent gives their edges"
                             : ""));
    }
  }

  void take_axis(std::size_t i, int axis) {
    Interval part = choice_.needed[axis];
    if (shape_[i] == 1) {
      if (part.to - part.from <= 1.001 * choice_.cell[axis]) return;
      refuse(
          fmt::format("it has only one point along {}. To have it hold all along that axis, "
                      "name just the others in axes",
                      kSpaceNames[axis]));
    }
    std::vector<double> x = coordinates_of(i, axis);
    is_descending_[axis] = x[1] < x[0];
    if (is_descending_[axis]) std::ranges::reverse(x);
    check_coordinates(x, axis);

    if (axis == 0)
      part = {std::max(part.from, choice_.own.from), std::min(part.to, choice_.own.to)};
    constexpr std::int64_t kMargin = 6;  // as far as any interpolation reaches
    const auto below = [&](double position) {
      return std::ranges::lower_bound(x, position) - x.begin();
    };
    const std::int64_t first = std::max<std::int64_t>(below(part.from) - kMargin, 0);
    const std::int64_t end = std::min<std::int64_t>(below(part.to) + kMargin, shape_[i]);
    raster_.axes[axis].assign(x.begin() + first, x.begin() + end);
    start_[i] = is_descending_[axis] ? shape_[i] - end : first;
    count_[i] = end - first;
  }

  void read_values() {
    std::array<std::int64_t, 3> counts{1, 1, 1};
    std::array<std::int64_t, 3> strides{};
    std::int64_t origin = 0;
    std::int64_t total = 1;
    for (std::size_t k = 0; k < roles_.size(); ++k) {
      const std::size_t i = array_.has_first_axis_fastest ? k : roles_.size() - 1 - k;
      if (count_[i] == 1) continue;
      const int axis = roles_[i];
      counts[axis] = count_[i];
      strides[axis] = is_descending_[axis] ? -total : total;
      origin += is_descending_[axis] ? (count_[i] - 1) * total : 0;
      total *= count_[i];
      if (total > limits::kTableRows)
        refuse(fmt::format("its points are over the limit of {}", limits::kTableRows));
    }
    const double factor = array_.factor && !choice_.values.scale
                              ? array_.factor(choice_.values, warnings_)
                              : choice_.values.scale.value_or(1);
    const std::vector<double> stored = array_.read(start_, count_);
    raster_.values.reserve(stored.size());
    for (std::int64_t x = 0; x < counts[0]; ++x) {
      for (std::int64_t y = 0; y < counts[1]; ++y) {
        for (std::int64_t z = 0; z < counts[2]; ++z) {
          raster_.values.push_back(
              factor * stored[origin + x * strides[0] + y * strides[1] + z * strides[2]]);
          if (!std::isfinite(raster_.values.back())) refuse_value({x, y, z});
        }
      }
    }
  }

  [[noreturn]] void refuse_value(const std::array<std::int64_t, 3>& index) const {
    std::vector<std::string> place;
    for (int axis = 0; axis < 3; ++axis) {
      if (!raster_.axes[axis].empty())
        place.push_back(
            fmt::format("{} = {:.9g}", kSpaceNames[axis], raster_.axes[axis][index[axis]]));
    }
    refuse(fmt::format("the value at {} is missing or not finite", fmt::join(place, ", ")));
  }

  const StoredArray& array_;
  const RasterChoice& choice_;
  std::vector<std::string>& warnings_;
  std::vector<int> roles_;  ///< this and the next three have an item for each dimension
  StoredArray::Indices shape_;
  StoredArray::Indices start_;
  StoredArray::Indices count_;
  std::array<bool, 3> is_descending_{};
  Raster raster_;
};

}  // namespace

Raster to_raster(const StoredArray& array, const RasterChoice& choice,
                 std::vector<std::string>& warnings) {
  return RasterBuilder(array, choice, warnings).build();
}

StoredArray::Factor factor_of_unit(std::string unit, std::string label, bool is_coordinate) {
  return [unit = std::move(unit), label = std::move(label), is_coordinate](
             const Series& series, std::vector<std::string>& warnings) {
    FoundSeries found{series, is_coordinate, {series.quantity, series.quantity}};
    if (!unit.empty()) found.title.units.push_back({unit, "the attribute 'units'"});
    if (!label.empty()) found.labels.push_back(parse_label(label, "its label"));
    return unit.empty() && label.empty() ? 1 : factor_for(found, {}, warnings);
  };
}

void for_each_run(const StoredArray::Indices& shape, const StoredArray::Indices& start,
                  const StoredArray::Indices& count,
                  const std::function<void(std::int64_t, std::int64_t)>& copy) {
  const std::function<void(std::size_t, std::int64_t)> from = [&](std::size_t i,
                                                                  std::int64_t offset) {
    offset = offset * shape[i] + start[i];
    if (i + 1 == shape.size()) return copy(offset, count[i]);
    for (std::int64_t k = 0; k < count[i]; ++k) from(i + 1, offset + k);
  };
  from(0, 0);
}

}  // namespace escrk::io
