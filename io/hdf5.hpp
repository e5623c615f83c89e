// Owned HDF5 handles, and errors as exceptions.
#pragma once

#include <hdf5.h>

#include <cstdint>
#include <filesystem>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "io/errors.hpp"

namespace escrk::io::hdf5 {

/// The use of the library, which one thread has at a time, since not every build of HDF5 is
/// thread-safe. It also keeps HDF5 from printing its errors, and afterwards gives back the error
/// handler, which may be h5py's.
class Turn {
 public:
  Turn();
  ~Turn();
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
};

template <class Status>
Status check(Status status, const std::string& what) {
  if (status >= 0) return status;
  std::string cause;
  const auto innermost = [](unsigned depth, const H5E_error2_t* error, void* text) -> herr_t {
    if (depth == 0 && error->desc) *static_cast<std::string*>(text) = error->desc;
    return 0;
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, innermost, &cause);
  throw std::runtime_error(what + " (HDF5: " + cause + ")");
}

/// Every use of the library begins with a FileAccess, and goes on while some handle lives. So
/// each holds a turn, and must end on the thread that made it.
class Handle {
 public:
  Handle(hid_t id, const std::string& what) : id_(check(id, what)) {}
  ~Handle() { H5Idec_ref(id_); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

 private:
  Turn turn_;
  hid_t id_;
};

/// File access without HDF5's own lock, which stops it on file systems that have no flock.
class FileAccess : public Handle {
 public:
  /// `path` matters only if it is that of an anonymous file.
  explicit FileAccess(const std::filesystem::path& path = {});
};

/// Throws if another program has the file open for writing.
Handle open_to_read(const std::filesystem::path& path);

std::vector<hsize_t> shape_of(hid_t dataset);
/// Empty if the object has none.
std::string path_of(hid_t object);
/// Of the object's header, which identifies it in its file.
std::uint64_t address_of(hid_t location, const std::string& path);

std::vector<std::string> link_names(hid_t group);
std::vector<std::string> attribute_names(hid_t object);
/// Empty unless there is such an attribute, and it holds one string.
std::optional<std::string> read_text_attribute(hid_t object, const std::string& name);
/// All the strings that an attribute holds, if any.
std::vector<std::string> read_texts_attribute(hid_t object, const std::string& name);
/// Empty unless the attribute holds one number. Number is double or std::int64_t.
template <class Number>
std::optional<Number> read_number_attribute(hid_t object, const std::string& name);

/// The paths of the dimension scales that are attached to an axis.
std::vector<std::string> scales_of(hid_t dataset, unsigned axis);

}  // namespace escrk::io::hdf5
