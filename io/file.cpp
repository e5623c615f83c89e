#include "io/file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <cstring>
#include <string>
#include <system_error>
#include <utility>

#include "io/errors.hpp"

namespace escrk::io {
namespace {

/// Access control lists are among them. Those that cannot be copied are left out.
void copy_extended_attributes(const char* from, const char* to) {
  constexpr std::size_t kLinuxLimit = 65536;
  std::string names(kLinuxLimit, '\0');
  std::string value(kLinuxLimit, '\0');
  const ssize_t length = listxattr(from, names.data(), names.size());
  for (const char* name = names.data(); name < names.data() + length;
       name += std::strlen(name) + 1) {
    const ssize_t size = getxattr(from, name, value.data(), value.size());
    if (size >= 0) setxattr(to, name, value.data(), size, 0);
  }
}

/// Gives `to` the owner, group and mode of `from`, as far as this process and file system can.
void copy_permissions(const char* from, const char* to) {
  struct stat status{};
  if (stat(from, &status) != 0) return;
  const bool has_group = chown(to, status.st_uid, status.st_gid) == 0 ||
                         chown(to, static_cast<uid_t>(-1), status.st_gid) == 0;
  copy_extended_attributes(from, to);
  chmod(to, status.st_mode & (has_group ? 0777U : 0707U));
}

}  // namespace

File::File(std::filesystem::path path, Mode mode)
    : path_(std::move(path)),
      descriptor_(open(path_.c_str(),
                       O_CLOEXEC | (mode == read_only ? O_RDONLY : O_RDWR) |
                           (mode == create ? O_CREAT | O_TRUNC : 0),
                       0666)) {
  if (descriptor_ < 0) fail("open");
}

File::~File() { close(descriptor_); }

void File::fail(const char* action) const {
  const int error = errno;
  throw std::system_error(error, std::generic_category(),
                          std::string("cannot ") + action + " " + path_.string());
}

void File::read(std::uint64_t offset, void* data, std::size_t bytes) const {
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t count = pread(descriptor_, static_cast<char*>(data) + done, bytes - done,
                                static_cast<off_t>(offset + done));
    if (count == 0) errno = ENODATA;
    if (count <= 0 && errno != EINTR) fail("read");
    if (count > 0) done += count;
  }
}

void File::write(std::uint64_t offset, const void* data, std::size_t bytes) const {
  for (std::size_t done = 0; done < bytes;) {
    const ssize_t count = pwrite(descriptor_, static_cast<const char*>(data) + done, bytes - done,
                                 static_cast<off_t>(offset + done));
    if (count < 0 && errno != EINTR) fail("write");
    if (count > 0) done += count;
  }
}

void File::resize(std::uint64_t bytes) const {
  if (ftruncate(descriptor_, static_cast<off_t>(bytes)) != 0) fail("write");
}

void File::sync() const {
  if (fdatasync(descriptor_) != 0 && errno != EINVAL) fail("write");
}

std::uint64_t File::size() const {
  struct stat status{};
  if (fstat(descriptor_, &status) != 0) fail("read");
  return status.st_size;
}

std::shared_ptr<char> File::map(std::uint64_t offset, std::size_t bytes) const {
  if (offset + bytes > size()) {
    errno = ENODATA;
    fail("read");
  }
  const std::size_t before = offset % sysconf(_SC_PAGESIZE);
  void* pages = mmap(nullptr, before + bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_NORESERVE,
                     descriptor_, static_cast<off_t>(offset - before));
  if (pages == MAP_FAILED) fail("read");
  return {static_cast<char*>(pages) + before, [=](char*) { munmap(pages, before + bytes); }};
}

std::filesystem::path File::lasting_path() const {
  std::error_code error;
  const std::filesystem::path path =
      std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(descriptor_), error);
  return error || is_anonymous(path_) ? path_ : path;
}

bool File::is_unlinked() const {
  struct stat status{};
  return fstat(descriptor_, &status) == 0 && status.st_nlink == 0;
}

bool File::keep_writers_out() const {
  return flock(descriptor_, LOCK_SH | LOCK_NB) == 0 || errno != EWOULDBLOCK;
}

bool is_anonymous(const std::filesystem::path& path) {
  struct stat status{};
  return path.parent_path() == "/proc/self/fd" && stat(path.c_str(), &status) == 0 &&
         S_ISREG(status.st_mode) && status.st_nlink == 0;
}

std::filesystem::path beside(const std::filesystem::path& path, const char* suffix) {
  return path.string() + suffix;
}

Replacement::Replacement(const std::filesystem::path& target, bool owns)
    : target_(target),
      path_(is_anonymous(target) ? target : beside(target, ".partial")),
      owns_(owns && path_ != target_) {
  if (!owns_) return;
  unlink(path_.c_str());
  // The new file is private until it has the old one's permissions. If it cannot be made, whoever
  // writes it says why.
  if (access(target_.c_str(), F_OK) == 0) {
    const int descriptor = open(path_.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (descriptor >= 0) close(descriptor);
  }
}

Replacement::~Replacement() {
  if (owns_) unlink(path_.c_str());
}

void Replacement::commit() const {
  if (!owns_) return;
  copy_permissions(target_.c_str(), path_.c_str());
  std::filesystem::rename(path_, target_);
  File(std::filesystem::absolute(target_).parent_path(), File::read_only).sync();
}

Lock::Lock(const std::filesystem::path& output) : path_(beside(output, ".lock")) {
  // The last holder may remove the file between our open and our lock. Then try again.
  for (struct stat status{}; status.st_nlink == 0;) {
    if (descriptor_ >= 0) close(descriptor_);
    descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (descriptor_ < 0) {
      const int error = errno;
      const std::string message = output.string() + ": cannot be written";
      if (error == ENOSPC || error == EDQUOT)
        throw std::system_error(error, std::generic_category(), message);
      throw InputError(message + ": " + std::strerror(error));
    }
    if (flock(descriptor_, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
      close(descriptor_);
      throw InputError(output.string() + ": another run is writing this output");
    }
    if (fstat(descriptor_, &status) != 0) break;
  }
}

Lock::~Lock() {
  unlink(path_.c_str());
  close(descriptor_);
}

}  // namespace escrk::io
