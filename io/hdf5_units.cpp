#include "io/hdf5_units.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "io/text.hpp"

namespace escrk::io {
namespace {

class AttributeSorter {
 public:
  AttributeSorter(const std::string& path, FoundSeries& found) : path_(path), found_(found) {}

  void add(const std::string& owner, const std::string& name,
           const std::vector<std::string>& texts) {
    const std::string key = lower_case(name);
    const std::string place =
        fmt::format("the attribute '{}' of {}", excerpt(name), excerpt(owner));
    const bool is_unit = is_among(key, {"unit", "units"});
    const bool has_units = key.find("unit") != std::string::npos;
    const bool is_label = is_among(key, {"long_name", "standard_name", "label", "name", "title"});

    // A matrix may list something for each of its columns.
    const bool is_by_column =
        texts.size() > 1 && found_.number > 0 && found_.number <= texts.size();
    if (owner == path_ && (is_by_column || (texts.size() == 1 && found_.number == 0))) {
      const std::string text = printable(texts[is_by_column ? found_.number - 1 : 0]);
      if (is_unit || (is_by_column && has_units)) {
        found_.title.units.push_back({std::string(trim(text)), place});
        has_unit_ = true;
        return;
      }
      if (is_label || is_by_column) return found_.labels.push_back(parse_label(text, place));
    }
    const bool is_another_dataset = owner != path_ && !owner.ends_with('/');
    if (is_another_dataset && (is_unit || is_label)) return;
    for (const std::string& text : texts) {
      std::istringstream lines(printable(text));
      for (std::string line; std::getline(lines, line);)
        (has_units ? notes_ : remarks_).push_back({place, name + ": " + line, texts.size() > 1});
    }
  }

  /// Remarks count only where the dataset has no unit of its own.
  std::vector<Note> notes() && {
    if (!has_unit_) notes_.insert(notes_.end(), remarks_.begin(), remarks_.end());
    return std::move(notes_);
  }

 private:
  const std::string& path_;
  FoundSeries& found_;
  bool has_unit_ = false;
  std::vector<Note> notes_;
  std::vector<Note> remarks_;
};

}  // namespace

std::vector<Note> read_unit_attributes(hid_t file, const std::string& path,
                                       const std::vector<std::string>& around, FoundSeries& found) {
  std::vector<std::string> owners{path};
  for (const std::string& owner : around) {
    if (std::ranges::count(owners, owner) == 0) owners.push_back(owner);
  }
  AttributeSorter sorter(path, found);
  for (const std::string& owner : owners) {
    const hdf5::Handle object(H5Oopen(file, owner.c_str(), H5P_DEFAULT), "cannot open " + owner);
    for (const std::string& name : hdf5::attribute_names(object))
      sorter.add(owner, name, hdf5::read_texts_attribute(object, name));
  }
  return std::move(sorter).notes();
}

}  // namespace escrk::io
