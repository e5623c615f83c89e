#include "io/output_file.hpp"

#include <algorithm>

#include "io/checksum.hpp"
#include "io/hdf5.hpp"
#include "io/object_header.hpp"

namespace escrk::io {
namespace {

std::uint64_t header_address(hid_t file, const std::string& path) {
  const std::string failure = "it has no " + path;
#if H5_VERSION_GE(1, 12, 0)
  H5O_info2_t info;
  haddr_t address = 0;
  hdf5::check(H5Oget_info_by_name3(file, path.c_str(), &info, H5O_INFO_BASIC, H5P_DEFAULT),
              failure);
  hdf5::check(H5VLnative_token_to_addr(file, info.token, &address), failure);
  return address;
#else
  H5O_info_t info;
  hdf5::check(H5Oget_info_by_name2(file, path.c_str(), &info, H5O_INFO_BASIC, H5P_DEFAULT),
              failure);
  return info.addr;
#endif
}

}  // namespace

OutputFile::OutputFile(const std::filesystem::path& path, const OutputSpec& spec)
    : file_(path, File::update) {
  const hdf5::Handle file = hdf5::open_to_read(path);
  try {
    const ObjectHeader root(file_, header_address(file, "/"));
    for (const auto& counter : spec.counters) {
      counter_positions_[counter.first] = root.attribute_position(counter.first);
    }
    for (const DatasetSpec& dataset : spec.datasets) {
      const ObjectHeader header(file_, header_address(file, dataset.path));
      std::uint64_t row_bytes = dataset.element_bytes;
      for (std::size_t axis = 1; axis < dataset.shape.size(); ++axis)
        row_bytes *= dataset.shape[axis];
      datasets_.push_back({header.shape_position(), header.storage_position(),
                           file_.read<std::uint64_t>(header.storage_position()),
                           dataset.element_bytes, row_bytes, dataset.shape});
    }
  } catch (const std::runtime_error& error) {
    throw InputError(path.string() + ": cannot be continued: " + error.what());
  }
}

void OutputFile::write(std::size_t dataset, std::uint64_t first, const void* values,
                       std::uint64_t count) const {
  const Dataset& to = datasets_[dataset];
  if ((first + count) * to.element_bytes > to.shape[0] * to.row_bytes) {
    throw std::logic_error("a write falls outside its dataset");
  }
  file_.write(to.data_position + first * to.element_bytes, values, count * to.element_bytes);
}

void OutputFile::publish(std::size_t dataset, std::uint64_t rows) const {
  const Dataset& to = datasets_[dataset];
  std::vector<std::uint64_t> sizes = to.shape;
  sizes.insert(sizes.end(), to.shape.begin(), to.shape.end());
  sizes[0] = sizes[to.shape.size()] = rows;
  const std::uint64_t bytes = rows * to.row_bytes;

  // The storage is never smaller than the shape, whichever way the count moves.
  const bool grows = bytes >= file_.read<std::uint64_t>(to.storage_position + 8);
  if (grows) file_.write(to.storage_position + 8, &bytes, sizeof bytes);
  file_.write(to.shape_position, sizes.data(), sizes.size() * sizeof rows);
  if (!grows) file_.write(to.storage_position + 8, &bytes, sizeof bytes);
}

std::uint64_t OutputFile::rows(std::size_t dataset) const {
  return file_.read<std::uint64_t>(datasets_[dataset].shape_position);
}

void OutputFile::copy_rows(const OutputFile& from, std::size_t dataset, std::uint64_t rows) const {
  const std::uint64_t bytes = rows * datasets_[dataset].row_bytes;
  std::vector<char> piece(std::min<std::uint64_t>(bytes, 4 << 20));
  for (std::uint64_t done = 0; done < bytes; done += piece.size()) {
    const std::size_t length = std::min<std::uint64_t>(piece.size(), bytes - done);
    from.file_.read(from.datasets_[dataset].data_position + done, piece.data(), length);
    file_.write(datasets_[dataset].data_position + done, piece.data(), length);
  }
  publish(dataset, rows);
}

void OutputFile::set_counter(const std::string& name, std::int64_t value) const {
  file_.write(counter_positions_.at(name), &value, sizeof value);
}

std::int64_t OutputFile::storage_id() const {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < datasets_.size(); ++i)
    sum += checksum(&datasets_[i].data_position, 8, 8 * i);
  return static_cast<std::int64_t>(sum >> 1U);
}

}  // namespace escrk::io
