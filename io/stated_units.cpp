#include "io/stated_units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "io/errors.hpp"
#include "io/text.hpp"
#include "io/unit_in_name.hpp"
#include "io/units.hpp"

namespace escrk::io {
namespace {

std::string singular(std::string word) {
  if (word.ends_with("ies")) return word.replace(word.size() - 3, 3, "y");
  if (word.size() > 2 && word.ends_with('s')) word.pop_back();
  return word;
}

bool names_x_axis(const std::string& word) {
  return is_among(singular(word), {"x", "horizontal", "coordinate"});
}

bool names_y_axis(const std::string& word) {
  return is_among(singular(word), {"y", "vertical", "value", "field", "amplitude", "signal"});
}

/// The key of the quantity that a word spells out, or else the word.
std::string key_for(const std::string& word) {
  if (singular(word) == "displacement") return "u";
  if (singular(word) == "velocity") return "v";
  if (singular(word) == "position") return "x";
  return singular(word) == "density" ? "density" : word;
}

/// Finds out what the units in a file mean for one series.
class Converter {
 public:
  Converter(const FoundSeries& found, std::vector<std::string>& warnings)
      : found_(found),
        si_(found.series.unit),
        scale_key_(found.is_coordinate ? "x_scale" : "scale"),
        warnings_(warnings) {}

  double factor(const std::vector<Note>& notes) {
    read_title(found_.title);
    for (const Title& label : found_.labels) read_title(label);

    const std::vector<Mention> mentions = mentions_in(notes);
    for (const Mention& mention : mentions) {
      const bool may_contradict =
          (found_.is_coordinate && mention.unit.is_firm) ||
          (adopted_ && fitting(mention.unit.text) && names_series(mention.subjects));
      if (has_own_ && !may_contradict) continue;
      if (const std::optional<StatedUnit> unit = meant_for_series(mention)) adopt(*unit);
    }
    if (adopted_) return factor_;
    if (doubt_) warn(*doubt_);
    if (has_own_ || doubt_) return 1;

    for (const Mention& mention : mentions) {
      const StatedUnit& unit = mention.unit;
      const bool would_convert = !si_.empty() && fitting(unit.text).value_or(1) != 1;
      const bool is_unknown = unit.is_firm && mention.subjects.empty() && found_.is_coordinate &&
                              !parse_unit(unit.text) && !is_arbitrary_unit(unit.text);
      if ((!would_convert && !is_unknown) || is_only_for_others(mention)) continue;
      warn(fmt::format("{} mentions the unit '{}', but does not say that it is that of {}",
                       unit.place, excerpt(unit.text), found_.series.quantity));
      break;
    }
    return 1;
  }

 private:
  void read_title(const Title& title) {
    const bool is_stated = std::ranges::any_of(
        title.units, [&](const StatedUnit& unit) { return unit.is_firm || fitting(unit.text); });
    const bool has_dimension = !si_.empty() && si_ != "1";
    const auto hidden = is_stated || !has_dimension ? std::nullopt : unit_in_name(title.text, si_);
    if (!hidden) {
      for (const StatedUnit& unit : title.units) adopt(unit);
      has_own_ = has_own_ || !title.units.empty();
    } else if (hidden->is_sure) {
      adopt({hidden->text, title.place});
      has_own_ = true;
    } else if (fitting(hidden->text) != 1) {
      doubt_ = fmt::format("{} has '{}', which may mean that {} is in '{}'", title.place,
                           excerpt(title.text), found_.series.quantity, hidden->text);
    }
  }

  /// The factor of a unit of the right kind.
  [[nodiscard]] std::optional<double> fitting(const std::string& text) const {
    if (lower_case(text) == lower_case(si_)) return 1;
    // A time in "MS" or "NS" is not in siemens.
    if (!si_.empty()) return factor_to(si_, si_ == "s" ? lower_case(text) : text);
    const std::optional<Unit> unit = parse_unit(text);
    return unit ? std::optional(unit->factor) : std::nullopt;
  }

  [[nodiscard]] bool names_series(const std::vector<std::string>& words) const {
    return std::ranges::any_of(words, [&](const std::string& word) {
      return word == lower_case(found_.title.name) ||
             key_for(word) == lower_case(found_.series.quantity);
    });
  }

  /// "u in mm" says nothing of x, whereas "x, u in mm" may.
  [[nodiscard]] bool is_only_for_others(const Mention& mention) const {
    const auto is_other = [&](const std::string& subject) {
      return (found_.is_coordinate ? names_y_axis(subject) : names_x_axis(subject)) ||
             std::ranges::any_of(found_.others, [&](const std::string& other) {
               return lower_case(other) == subject || lower_case(other) == key_for(subject);
             });
    };
    return std::ranges::any_of(mention.subjects, is_other) && !names_series(mention.context);
  }

  [[nodiscard]] std::optional<StatedUnit> meant_for_series(const Mention& mention) const {
    const StatedUnit& unit = mention.unit;
    const bool fits = !si_.empty() && fitting(unit.text);
    if (mention.subjects.empty())
      return fits && (unit.is_firm || !mention.is_aside) ? std::optional(unit) : std::nullopt;
    for (const std::string& subject : mention.subjects) {
      if (subject == lower_case(found_.title.name) || subject == std::to_string(found_.number))
        return unit;
      const bool names_axis = found_.is_coordinate ? names_x_axis(subject) : names_y_axis(subject);
      const bool names_dimension =
          (si_ == "m" &&
           is_among(singular(subject), {"length", "distance", "dimension", "space", "spatial"})) ||
          (si_ == "s" && is_among(singular(subject), {"time", "delay"}));
      const bool spells_quantity = key_for(subject) != subject && names_series({subject});
      if (names_dimension || spells_quantity || (names_axis && found_.is_coordinate)) {
        if (fits || unit.is_firm) return unit;
      } else if (singular(subject) == lower_case(found_.series.quantity)) {
        return unit;
      } else if (names_axis && (fits || unit.is_firm)) {
        // An instrument knows only what reaches its input, such as the volts from a detector.
        return StatedUnit{unit.text, unit.place, false};
      }
    }
    return std::nullopt;
  }

  void adopt(const StatedUnit& unit) {
    if (is_arbitrary_unit(unit.text)) return;
    const std::optional<double> factor = fitting(unit.text);
    if (!factor) {
      const std::string& quantity = found_.series.quantity;
      const std::string reason =
          fmt::format("{} gives {} in '{}', {}", unit.place, described(), excerpt(unit.text),
                      !parse_unit(unit.text) ? "which is not a unit that escrk knows"
                      : si_ == "1"           ? fmt::format("but {} has no unit", quantity)
                                             : fmt::format("but {} is in {}", quantity, si_));
      if (!unit.is_firm) return adopted_ ? void() : warn(reason);
      throw InputError(
          fmt::format("{}; if these are the right data, set {} to the factor that they need",
                      reason, scale_key_));
    }
    if (adopted_ && std::abs(*factor / factor_ - 1) > 1e-12) {
      throw InputError(fmt::format("{} gives {} in '{}', but {} in '{}'; {} would settle it",
                                   adopted_->place, described(), excerpt(adopted_->text),
                                   unit.place, excerpt(unit.text), scale_key_));
    }
    adopted_ = unit;
    factor_ = *factor;
  }

  [[nodiscard]] std::string described() const {
    if (found_.title.name.empty()) return fmt::format("column {}", found_.number);
    return fmt::format("'{}'", excerpt(found_.title.name));
  }

  void warn(const std::string& reason) {
    warnings_.push_back(
        fmt::format("{}. The numbers are taken as they stand; set {} to convert them, or to 1 if "
                    "they are right",
                    reason, scale_key_));
  }

  const FoundSeries& found_;
  const std::string& si_;
  const char* scale_key_;
  std::vector<std::string>& warnings_;
  bool has_own_ = false;  ///< whether a title or a label has a unit, usable or not
  std::optional<std::string> doubt_;
  std::optional<StatedUnit> adopted_;
  double factor_ = 1;
};

}  // namespace

/// A label is free text, so what it has in place of a unit may be none.
Title parse_label(const std::string& text, const std::string& place) {
  Title label = parse_title(trim(text), place);
  std::erase_if(label.units,
                [](const StatedUnit& unit) { return !unit.is_firm && !parse_unit(unit.text); });
  for (StatedUnit& unit : label.units) unit.is_firm = false;
  return label;
}

double factor_for(const FoundSeries& found, const std::vector<Note>& notes,
                  std::vector<std::string>& warnings) {
  return found.series.scale ? *found.series.scale : Converter(found, warnings).factor(notes);
}

}  // namespace escrk::io
