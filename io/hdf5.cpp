#include "io/hdf5.hpp"

#include <hdf5_hl.h>
#include <pthread.h>

#include <algorithm>
#include <cstdlib>
#include <mutex>
#include <type_traits>

#include "io/file.hpp"

namespace escrk::io::hdf5 {
namespace {

constexpr const char* kReadingAttribute = "cannot read an attribute";

std::mutex library_guard;
thread_local int turns_held = 0;
H5E_auto2_t their_handler = nullptr;
void* their_handler_data = nullptr;

/// A child must not inherit the library halfway through another thread's turn.
[[maybe_unused]] const int fork_waits_for_its_turn = [] {
  const auto release = [] {
    if (turns_held == 0) library_guard.unlock();
  };
  return pthread_atfork(
      [] {
        if (turns_held == 0) library_guard.lock();
      },
      release, release);
}();

template <class Info>
herr_t collect_name(hid_t /*object*/, const char* name, const Info* /*info*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

bool holds_one_value(hid_t attribute) {
  return H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute), kReadingAttribute)) == 1;
}

}  // namespace

Turn::Turn() {
  if (turns_held++ > 0) return;
  library_guard.lock();
  H5dont_atexit();  // its own clean-up crashes after a failed write
  H5Eget_auto2(H5E_DEFAULT, &their_handler, &their_handler_data);
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Turn::~Turn() {
  if (--turns_held > 0) return;
  H5Eset_auto2(H5E_DEFAULT, their_handler, their_handler_data);
  library_guard.unlock();
}

FileAccess::FileAccess(const std::filesystem::path& path)
    : Handle((Turn(), H5Pcreate(H5P_FILE_ACCESS)), "cannot start HDF5") {
  // The default driver insists on finding the file's real name.
  if (is_anonymous(path)) check(H5Pset_fapl_stdio(*this), "cannot start HDF5");
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  check(H5Pset_file_locking(*this, false, true), "cannot start HDF5");
#else
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
#endif
}

Handle open_to_read(const std::filesystem::path& path) {
  if (!File(path, File::read_only).keep_writers_out())
    throw std::runtime_error(path.string() + ": another program has it open for writing");
  const FileAccess access;
  // HDF5 shares an open file, with its cache, among those who use one driver. h5py may be another.
  check(H5Pset_fapl_stdio(access), "cannot start HDF5");
  return {H5Fopen(path.c_str(), H5F_ACC_RDONLY, access),
          path.string() + ": cannot be read as HDF5"};
}

std::vector<hsize_t> shape_of(hid_t dataset) {
  const Handle space(H5Dget_space(dataset), "cannot read a shape");
  std::vector<hsize_t> shape(check(H5Sget_simple_extent_ndims(space), "cannot read a shape"));
  H5Sget_simple_extent_dims(space, shape.data(), nullptr);
  return shape;
}

std::string path_of(hid_t object) {
  std::string path(std::max<ssize_t>(H5Iget_name(object, nullptr, 0), 0), '\0');
  H5Iget_name(object, path.data(), path.size() + 1);
  return path;
}

std::uint64_t address_of(hid_t location, const std::string& path) {
  const std::string failure = "it has no " + path;
#if H5_VERSION_GE(1, 12, 0)
  H5O_info2_t info;
  haddr_t address = 0;
  check(H5Oget_info_by_name3(location, path.c_str(), &info, H5O_INFO_BASIC, H5P_DEFAULT), failure);
  check(H5VLnative_token_to_addr(location, info.token, &address), failure);
  return address;
#else
  H5O_info_t info;
  check(H5Oget_info_by_name2(location, path.c_str(), &info, H5O_INFO_BASIC, H5P_DEFAULT), failure);
  return info.addr;
#endif
}

std::vector<std::string> link_names(hid_t group) {
  std::vector<std::string> names;
  check(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect_name<H5L_info_t>, &names),
        "cannot list a group");
  return names;
}

std::vector<std::string> attribute_names(hid_t object) {
  std::vector<std::string> names;
  check(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, collect_name<H5A_info_t>, &names),
        "cannot list attributes");
  return names;
}

std::vector<std::string> read_texts_attribute(hid_t object, const std::string& name) {
  if (H5Aexists(object, name.c_str()) <= 0) return {};
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT), kReadingAttribute);
  const Handle type(H5Aget_type(attribute), kReadingAttribute);
  const hssize_t count =
      H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute), kReadingAttribute));
  if (H5Tget_class(type) != H5T_STRING || count <= 0) return {};
  std::vector<std::string> texts;
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> all(count);
    check(H5Aread(attribute, type, static_cast<void*>(all.data())), kReadingAttribute);
    for (char* letters : all) {
      texts.emplace_back(letters ? letters : "");
      H5free_memory(letters);
    }
    return texts;
  }
  const std::size_t length = H5Tget_size(type);
  std::string all(count * length, '\0');
  check(H5Aread(attribute, type, all.data()), kReadingAttribute);
  for (std::size_t at = 0; at < all.size(); at += length) {
    const std::string text = all.substr(at, length);
    texts.push_back(text.substr(0, text.find('\0')));
  }
  return texts;
}

std::optional<std::string> read_text_attribute(hid_t object, const std::string& name) {
  std::vector<std::string> texts = read_texts_attribute(object, name);
  return texts.size() == 1 ? std::optional(std::move(texts[0])) : std::nullopt;
}

template <class Number>
std::optional<Number> read_number_attribute(hid_t object, const std::string& name) {
  if (H5Aexists(object, name.c_str()) <= 0) return std::nullopt;
  const Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT), kReadingAttribute);
  const hid_t type = std::is_same_v<Number, double> ? H5T_NATIVE_DOUBLE : H5T_NATIVE_INT64;
  Number value{};
  if (!holds_one_value(attribute) || H5Aread(attribute, type, &value) < 0) return std::nullopt;
  return value;
}

template std::optional<double> read_number_attribute(hid_t, const std::string&);
template std::optional<std::int64_t> read_number_attribute(hid_t, const std::string&);

std::vector<std::string> scales_of(hid_t dataset, unsigned axis) {
  std::vector<std::string> paths;
  const auto collect = [](hid_t, unsigned, hid_t scale, void* all) -> herr_t {
    if (const std::string path = path_of(scale); !path.empty())
      static_cast<std::vector<std::string>*>(all)->push_back(path);
    return 0;
  };
  if (H5DSget_num_scales(dataset, axis) > 0)
    H5DSiterate_scales(dataset, axis, nullptr, collect, &paths);
  return paths;
}

}  // namespace escrk::io::hdf5
