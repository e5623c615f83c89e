// The parts of an output that go through the HDF5 library.
#include <fmt/core.h>
#include <hdf5_hl.h>

#include <functional>
#include <numeric>

#include "io/earlier_output.hpp"
#include "io/hdf5.hpp"
#include "io/output_file.hpp"

namespace escrk::io {
namespace {

using hdf5::check;
using hdf5::Handle;

constexpr const char* kLayingOut = "cannot lay out the output";

void write_attribute(hid_t object, const std::string& name, hid_t type, const void* value) {
  const Handle space(H5Screate(H5S_SCALAR), kLayingOut);
  const Handle attribute(H5Acreate2(object, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT),
                         kLayingOut);
  check(H5Awrite(attribute, type, value), kLayingOut);
}

void write_text(hid_t object, const std::string& name, const std::string& text) {
  const Handle type(H5Tcopy(H5T_C_S1), kLayingOut);
  check(H5Tset_size(type, H5T_VARIABLE), kLayingOut);
  check(H5Tset_cset(type, H5T_CSET_UTF8), kLayingOut);
  const char* letters = text.c_str();
  write_attribute(object, name, type, static_cast<const void*>(&letters));
}

void create_dataset(hid_t file, const DatasetSpec& spec) {
  const Handle links(H5Pcreate(H5P_LINK_CREATE), kLayingOut);
  check(H5Pset_create_intermediate_group(links, 1), kLayingOut);
  const Handle options(H5Pcreate(H5P_DATASET_CREATE), kLayingOut);
  check(H5Pset_alloc_time(options, H5D_ALLOC_TIME_EARLY), kLayingOut);
  check(H5Pset_fill_time(options, H5D_FILL_TIME_NEVER), kLayingOut);
  check(H5Pset_obj_track_times(options, false), kLayingOut);
  const std::vector<hsize_t> shape(spec.shape.begin(), spec.shape.end());
  const Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), shape.data()),
                     kLayingOut);
  const Handle dataset(
      H5Dcreate2(file, spec.path.c_str(), spec.element_bytes == 4 ? H5T_IEEE_F32LE : H5T_IEEE_F64LE,
                 space, links, options, H5P_DEFAULT),
      kLayingOut);
  write_text(dataset, "units", spec.units);
  const std::uint64_t offset = H5Dget_offset(dataset);
  write_attribute(dataset, kStorageOffset, H5T_STD_U64LE, &offset);
  if (spec.scales.empty()) {
    check(H5DSset_scale(dataset, spec.path.substr(spec.path.rfind('/') + 1).c_str()), kLayingOut);
  }
  for (unsigned axis = 0; axis < spec.scales.size(); ++axis) {
    const Handle scale(H5Dopen2(file, spec.scales[axis].c_str(), H5P_DEFAULT), kLayingOut);
    check(H5DSattach_scale(dataset, scale, axis), kLayingOut);
  }
}

void lay_out(const std::filesystem::path& path, const OutputSpec& spec,
             const EarlierOutput* earlier) {
  // The oldest format has the object headers that ObjectHeader reads, and every reader knows it.
  const hdf5::FileAccess access(path);
  check(H5Pset_libver_bounds(access, H5F_LIBVER_EARLIEST, H5F_LIBVER_LATEST), kLayingOut);
  const std::string failure = "cannot write " + path.string();
  const Handle file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, access), failure);
  write_attribute(file, "format_version", H5T_STD_I64LE, &kOutputVersion);
  for (const auto& [name, value] : spec.counters)
    write_attribute(file, name, H5T_STD_I64LE, &value);
  for (const auto& [name, text] : spec.texts) write_text(file, name, text);
  for (const DatasetSpec& dataset : spec.datasets) create_dataset(file, dataset);
  if (earlier) earlier->copy_additions(file, spec);
  check(H5Fflush(file, H5F_SCOPE_LOCAL), failure);
}

}  // namespace

double DatasetSpec::bytes() const {
  auto total = static_cast<double>(element_bytes);
  for (const std::uint64_t size : shape) total *= static_cast<double>(size);
  return total;
}

std::uint64_t DatasetSpec::row_elements() const {
  return std::accumulate(shape.begin() + 1, shape.end(), std::uint64_t{1}, std::multiplies{});
}

double OutputSpec::bytes() const {
  double total = 0;
  for (const DatasetSpec& dataset : datasets) total += dataset.bytes();
  return total;
}

void create_output(const std::filesystem::path& path, const OutputSpec& spec,
                   const EarlierOutput* earlier) {
  // The system names a file-size limit more clearly than the library does.
  File(path, File::create).resize(static_cast<std::uint64_t>(spec.bytes()));
  lay_out(path, spec, earlier);
  OutputFile output(path, spec);
  for (std::size_t dataset = 0; dataset < spec.datasets.size(); ++dataset)
    output.publish(dataset, 0);
}

std::map<std::string, std::int64_t> read_counters(const std::filesystem::path& path) {
  std::map<std::string, std::int64_t> counters;
  try {
    const Handle file = hdf5::open_to_read(path);
    for (const std::string& name : hdf5::attribute_names(file)) {
      if (const auto value = hdf5::read_number_attribute<std::int64_t>(file, name))
        counters[name] = *value;
    }
  } catch (const std::runtime_error& error) {
    throw InputError(error.what());
  }
  if (!counters.contains("format_version"))
    throw InputError(path.string() + ": is not an output of escrk");
  if (counters["format_version"] > kOutputVersion) {
    throw InputError(
        fmt::format("{}: has format version {}, but this escrk reads up to {}; use a newer escrk",
                    path.string(), counters["format_version"], kOutputVersion));
  }
  return counters;
}

}  // namespace escrk::io
