#include "io/object_header.hpp"

#include <stdexcept>

namespace escrk::io {
namespace {

constexpr std::uint16_t kDataspace = 0x01;
constexpr std::uint16_t kLayout = 0x08;
constexpr std::uint16_t kAttribute = 0x0C;
constexpr std::uint16_t kContinuation = 0x10;

void require(bool condition) {
  if (!condition) throw std::runtime_error("its structure is not as escrk wrote it");
}

}  // namespace

ObjectHeader::ObjectHeader(const File& file, std::uint64_t address) : file_(file) {
  struct Chunk {
    std::uint64_t position;
    std::uint64_t bytes;
  };
  require(file.read<std::uint8_t>(address) == 1);
  const std::size_t count = file.read<std::uint16_t>(address + 2);
  std::vector<Chunk> chunks{{address + 16, file.read<std::uint32_t>(address + 8)}};
  for (std::size_t i = 0; i < chunks.size(); ++i) {
    const Chunk chunk = chunks[i];
    for (std::uint64_t at = chunk.position;
         at + 8 <= chunk.position + chunk.bytes && messages_.size() < count;
         at += 8 + file.read<std::uint16_t>(at + 2)) {
      messages_.push_back({file.read<std::uint16_t>(at), at + 8});
      if (messages_.back().type == kContinuation) chunks.push_back(file.read<Chunk>(at + 8));
    }
  }
}

std::uint64_t ObjectHeader::find(std::uint16_t type, std::uint8_t version) const {
  std::uint64_t found = 0;
  for (const Message& message : messages_) {
    if (message.type == type) found = message.position;
  }
  require(found != 0 && file_.read<std::uint8_t>(found) == version);
  return found;
}

std::uint64_t ObjectHeader::shape_position() const {
  constexpr std::uint8_t kHasMaxima = 1;
  const std::uint64_t message = find(kDataspace, 1);
  require(file_.read<std::uint8_t>(message + 2) == kHasMaxima);
  return message + 8;
}

std::uint64_t ObjectHeader::storage_position() const {
  constexpr std::uint8_t kContiguous = 1;
  const std::uint64_t message = find(kLayout, 3);
  require(file_.read<std::uint8_t>(message + 1) == kContiguous);
  return message + 2;
}

std::uint64_t ObjectHeader::attribute_position(const std::string& name) const {
  std::uint64_t found = 0;
  for (const auto [type, position] : messages_) {
    if (type != kAttribute || file_.read<std::uint8_t>(position) != 1) continue;
    std::string its_name(file_.read<std::uint16_t>(position + 2), '\0');
    file_.read(position + 8, its_name.data(), its_name.size());
    if (its_name != name + '\0') continue;
    found = position + 8;
    for (const int size : {2, 4, 6}) {  // of the name, the type and the shape, each padded to 8
      found += (file_.read<std::uint16_t>(position + size) + 7U) / 8 * std::uint64_t{8};
    }
  }
  require(found != 0);
  return found;
}

}  // namespace escrk::io
