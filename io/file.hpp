// Files by descriptor. Failures throw std::system_error, which names the file and the cause.
#pragma once

#include <cstdint>
#include <filesystem>

namespace escrk::io {

class File {
 public:
  enum Mode : std::uint8_t { read_only, update, create };

  File(std::filesystem::path path, Mode mode);
  ~File();
  File(const File&) = delete;
  File& operator=(const File&) = delete;

  void read(std::uint64_t offset, void* data, std::size_t bytes) const;
  void write(std::uint64_t offset, const void* data, std::size_t bytes) const;
  void resize(std::uint64_t bytes) const;
  /// Returns once what was written is on the disk.
  void sync() const;
  [[nodiscard]] std::uint64_t size() const;

  template <class T>
  [[nodiscard]] T read(std::uint64_t offset) const {
    T value{};
    read(offset, &value, sizeof value);
    return value;
  }

 private:
  [[noreturn]] void fail(const char* action) const;

  std::filesystem::path path_;
  int descriptor_;
};

/// `path` with `suffix` added to its whole name.
std::filesystem::path beside(const std::filesystem::path& path, const char* suffix);

/// A file that takes the place of `target` all at once, or else is removed.
class Replacement {
 public:
  /// Several processes may write the file; only the one that `owns` it moves or removes it.
  Replacement(const std::filesystem::path& target, bool owns)
      : target_(target), path_(beside(target, ".partial")), owns_(owns) {}
  ~Replacement();
  Replacement(const Replacement&) = delete;
  Replacement& operator=(const Replacement&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  void commit() const;

 private:
  std::filesystem::path target_;
  std::filesystem::path path_;
  bool owns_;
};

/// The sole right to write an output. It ends with the process, however that ends. The output
/// itself stays unlocked, so that others can read it.
class Lock {
 public:
  /// Throws InputError if another process has the right, or the folder cannot be written.
  explicit Lock(const std::filesystem::path& output);
  ~Lock();
  Lock(const Lock&) = delete;
  Lock& operator=(const Lock&) = delete;

 private:
  std::filesystem::path path_;
  int descriptor_ = -1;
};

}  // namespace escrk::io
