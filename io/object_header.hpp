// Finds the few words of an HDF5 file's structure that change during a run. The layouts are those
// of the HDF5 File Format Specification 3.0, section IV.A, for version 1 object headers, which
// have no checksums.
#pragma once

#include <string>
#include <vector>

#include "io/file.hpp"

namespace escrk::io {

/// Positions are offsets in the file. Throws std::runtime_error on anything unexpected.
class ObjectHeader {
 public:
  ObjectHeader(const File& file, std::uint64_t address);

  /// The sizes of a dataset's axes, followed by their maxima.
  [[nodiscard]] std::uint64_t shape_position() const;
  /// The address of a contiguous dataset's data, followed by their size in bytes.
  [[nodiscard]] std::uint64_t storage_position() const;
  [[nodiscard]] std::uint64_t attribute_position(const std::string& name) const;

 private:
  struct Message {
    std::uint16_t type;
    std::uint64_t position;
  };
  [[nodiscard]] std::uint64_t find(std::uint16_t type, std::uint8_t version) const;

  const File& file_;
  std::vector<Message> messages_;
};

}  // namespace escrk::io
