// Owned HDF5 handles, and errors as exceptions.
#pragma once

#include <hdf5.h>

#include <filesystem>
#include <stdexcept>
#include <string>
#include <vector>

#include "io/errors.hpp"

namespace escrk::io::hdf5 {

/// Call before any other use. HDF5 prints its errors by default, and its own clean-up at exit
/// crashes after a failed write.
inline void start() {
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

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

class Handle {
 public:
  Handle(hid_t id, const std::string& what) : id_(check(id, what)) {}
  ~Handle() { H5Idec_ref(id_); }
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;

  operator hid_t() const { return id_; }  // NOLINT(google-explicit-constructor)

 private:
  hid_t id_;
};

inline Handle open_to_read(const std::filesystem::path& path) {
  start();
  return {H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT),
          path.string() + ": cannot be read as HDF5"};
}

inline std::vector<hsize_t> shape_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset), "cannot read a shape");
  std::vector<hsize_t> shape(check(H5Sget_simple_extent_ndims(space), "cannot read a shape"));
  H5Sget_simple_extent_dims(space, shape.data(), nullptr);
  return shape;
}

}  // namespace escrk::io::hdf5
