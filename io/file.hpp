// Files by descriptor. Failures throw std::system_error, which names the file and the cause.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>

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
  /// A part of the file as memory, which outlives the descriptor. Writing to it leaves the file be.
  [[nodiscard]] std::shared_ptr<char> map(std::uint64_t offset, std::size_t bytes) const;
  /// A path that leads to this file even if it has been renamed.
  [[nodiscard]] std::filesystem::path lasting_path() const;
  /// Whether the file has lost its last name, by being deleted or replaced.
  [[nodiscard]] bool is_unlinked() const;
  /// Takes the shared lock that HDF5's readers take and its writers fail on, until the file is
  /// closed. False if a writer has the file; true if the file system has no locks.
  [[nodiscard]] bool keep_writers_out() const;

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

/// Whether `path` is /proc/self/fd/N, and leads to a file that has no name and so ends with the
/// process. Nobody else can read, replace or lock such a file.
bool is_anonymous(const std::filesystem::path& path);

/// `path` with `suffix` added to its whole name.
std::filesystem::path beside(const std::filesystem::path& path, const char* suffix);

/// A file that takes the place of `target` all at once, with its permissions, or else is removed.
/// An anonymous target is written in place.
class Replacement {
 public:
  /// Several processes may write the file; only the one that `owns` it moves or removes it.
  Replacement(const std::filesystem::path& target, bool owns);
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

/// The sole right to run on an output. It ends with the process, however that ends. The lock is on
/// a file beside the output, so that others can read that.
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
