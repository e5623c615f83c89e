#include "io/output_file.hpp"

#include <stdexcept>
#include <utility>

#include "io/checksum.hpp"
#include "io/hdf5.hpp"

namespace escrk::io {
namespace {

constexpr std::uint64_t kNoAddress = ~std::uint64_t{0};

}  // namespace

OutputFile::OutputFile(const std::filesystem::path& path, OutputSpec spec)
    : path_(path), spec_(std::move(spec)), file_(path, File::update) {
  if (!file_.keep_writers_out())
    throw InputError(path.string() + ": another program has it open for writing");
  try {
    data_positions_ = read_structure();
  } catch (const std::runtime_error& error) {
    throw InputError(path.string() + ": cannot be continued: " + error.what());
  }
}

/// Returns where the data lie.
std::vector<std::uint64_t> OutputFile::read_structure() {
  const hdf5::Handle file = hdf5::open_to_read(file_.lasting_path());
  root_.emplace(file_, hdf5::address_of(file, "/"));
  for (const auto& counter : spec_.counters)
    static_cast<void>(root_->attribute_position(counter.first));
  headers_.clear();
  std::vector<std::uint64_t> positions;
  for (const DatasetSpec& dataset : spec_.datasets) {
    const ObjectHeader& header = headers_.emplace_back(file_, hdf5::address_of(file, dataset.path));
    static_cast<void>(header.shape_position());
    const auto address = header.get<std::uint64_t>(header.storage_position());
    positions.push_back(address != kNoAddress
                            ? address
                            : header.get<std::uint64_t>(header.attribute_position(kStorageOffset)));
  }
  return positions;
}

void OutputFile::review() {
  if (is_anonymous(path_)) return;
  try {
    if (file_.is_unlinked()) throw std::runtime_error("it was deleted or replaced");
    if (read_structure() != data_positions_) throw std::runtime_error("its data were moved");
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(path_.string() +
                             ": another program changed it during the run: " + error.what());
  }
  for (const auto& published : published_rows_) patch_rows(published.first);
  for (const auto& published : published_counters_) patch_counter(published.first);
}

void OutputFile::write(std::size_t dataset, std::uint64_t first, const void* values,
                       std::uint64_t count) const {
  const DatasetSpec& to = spec_.datasets[dataset];
  if (first + count > to.shape[0] * to.row_elements())
    throw std::logic_error("a write falls outside its dataset");
  file_.write(data_positions_[dataset] + first * to.element_bytes, values,
              count * to.element_bytes);
}

void OutputFile::publish(std::size_t dataset, std::uint64_t rows) {
  if (!headers_[dataset].is_current(file_)) review();
  published_rows_[dataset] = rows;
  patch_rows(dataset);
}

void OutputFile::set_counter(const std::string& name, std::int64_t value) {
  if (!root_->is_current(file_)) review();
  published_counters_[name] = value;
  patch_counter(name);
}

void OutputFile::patch_rows(std::size_t dataset) {
  const DatasetSpec& to = spec_.datasets[dataset];
  ObjectHeader& header = headers_[dataset];
  const std::uint64_t rows = published_rows_[dataset];
  ObjectHeader::Patch shape{header.shape_position(), to.shape};
  shape.words.insert(shape.words.end(), to.shape.begin(), to.shape.end());
  shape.words[0] = shape.words[to.shape.size()] = rows;
  const ObjectHeader::Patch storage{header.storage_position(),
                                    {rows == 0 ? kNoAddress : data_positions_[dataset],
                                     rows * to.row_elements() * to.element_bytes}};

  // The storage is never smaller than the shape, whichever way the count moves.
  const bool grows = rows >= header.get<std::uint64_t>(shape.position);
  header.apply(file_, grows ? std::vector{storage, shape} : std::vector{shape, storage});
}

void OutputFile::patch_counter(const std::string& name) {
  root_->apply(file_, {{root_->attribute_position(name),
                        {static_cast<std::uint64_t>(published_counters_[name])}}});
}

std::int64_t OutputFile::storage_id() const {
  std::uint64_t sum = 0;
  for (std::size_t i = 0; i < data_positions_.size(); ++i)
    sum += checksum(&data_positions_[i], 8, 8 * i);
  return static_cast<std::int64_t>(sum >> 1U);
}

}  // namespace escrk::io
