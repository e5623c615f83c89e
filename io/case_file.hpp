// A case file as a tree of entries that know where they came from.
#pragma once

#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "io/formula.hpp"

namespace escrk::io {

class CaseFile;
struct Document;

/// A key, which may be absent. Reading it as the wrong type, or reading an absent one, throws an
/// InputError that names the file, the line, the key and the value.
class Entry {
 public:
  using Literal = std::variant<bool, std::int64_t, double, std::string, std::vector<double>>;

  Entry operator[](const std::string& key) const;
  explicit operator bool() const;

  /// Writes `value` into the case if the key is absent, so that the case ends up resolved.
  [[nodiscard]] Entry otherwise(const Literal& value) const;
  void set(const Literal& value) const;
  void erase() const;
  /// Refuses any other key in this table, and suggests one that is near.
  void allow(const std::vector<std::string>& keys) const;

  [[nodiscard]] bool is_text() const;
  [[nodiscard]] bool is_table() const;
  [[nodiscard]] bool is_list() const;
  [[nodiscard]] bool is_from_command_line() const;

  /// Finite. A formula without variables, such as "2*pi", counts.
  [[nodiscard]] double number() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] double not_negative() const;
  /// A formula may miss a whole number by its rounding.
  [[nodiscard]] std::int64_t count(std::int64_t least, std::int64_t most) const;
  [[nodiscard]] bool flag() const;
  [[nodiscard]] std::string text() const;
  /// The place of the value among `choices`, in any letter case.
  [[nodiscard]] std::size_t choice(const std::vector<std::string>& choices) const;
  [[nodiscard]] Formula formula(const std::vector<std::string>& variables) const;
  /// The elements of an array; none if it is absent.
  [[nodiscard]] std::vector<Entry> items(std::int64_t most) const;

  [[nodiscard]] std::string name() const;
  /// "case.toml:7: grid.cells = -1"
  [[nodiscard]] std::string describe() const;
  [[noreturn]] void fail(const std::string& reason) const;

 private:
  friend class CaseFile;
  friend struct Document;
  using Step = std::variant<std::string, std::size_t>;

  [[nodiscard]] Entry child(const Step& step) const;
  [[nodiscard]] Entry parent() const;
  [[noreturn]] void expected(const char* what) const;

  std::shared_ptr<Document> document_;
  std::vector<Step> path_;
};

class CaseFile {
 public:
  static CaseFile load(const std::filesystem::path& path);
  /// `path` names the text in messages, and locates its data files.
  CaseFile(const std::string& text, std::filesystem::path path);

  /// Applies "section.key=value". Elements of arrays count from 0, as in "layer[0].to=1".
  void override_with(const std::string& assignment) const;
  /// Evaluates [constants]. From now on, every formula may use them, and those that are built in.
  void define_constants(const std::map<std::string, double>& built_in) const;
  /// From now on, reads formulas as they were read when a version 1 checkpoint's run began.
  void keep_version_1_formulas() const;
  /// Leaves them out of messages.
  void hide_line_numbers() const;

  [[nodiscard]] const Entry& root() const { return root_; }
  /// The entry of a dotted name.
  [[nodiscard]] Entry find(const std::string& name) const;
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  [[nodiscard]] std::string to_toml() const;

 private:
  std::filesystem::path path_;
  Entry root_;
};

}  // namespace escrk::io
