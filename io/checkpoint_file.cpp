#include "io/checkpoint_file.hpp"

#include <fmt/core.h>

#include <array>
#include <bit>

#include "io/checksum.hpp"
#include "io/errors.hpp"

namespace escrk::io {
namespace {

static_assert(std::endian::native == std::endian::little, "files are little-endian");

constexpr std::array<char, 8> kMagic{'E', 'S', 'C', 'R', 'K', 'C', 'K', 'P'};

struct Preamble {
  std::array<char, 8> magic = kMagic;
  std::uint64_t version = kCheckpointVersion;
  std::uint64_t payload_bytes = 0;
  std::uint64_t payload_checksum = 0;
  std::uint64_t description_bytes = 0;
  std::uint64_t description_checksum = 0;
  std::uint64_t reserved = 0;
  std::uint64_t own_checksum = 0;

  [[nodiscard]] std::uint64_t sum() const {
    return checksum(this, offsetof(Preamble, own_checksum));
  }
};
static_assert(sizeof(Preamble) == kCheckpointPayload);

}  // namespace

void refuse_damaged_checkpoint(const std::filesystem::path& path, const std::string& how) {
  throw InputError(fmt::format(
      "{}: the checkpoint is damaged ({}), and is not used; restore it, or run the case again",
      path.string(), how));
}

void seal_checkpoint(const File& file, const CheckpointContents& contents) {
  const std::string& description = contents.description;
  Preamble preamble{.payload_bytes = contents.payload_bytes,
                    .payload_checksum = contents.payload_checksum,
                    .description_bytes = description.size(),
                    .description_checksum = checksum(description.data(), description.size())};
  preamble.own_checksum = preamble.sum();
  file.write(kCheckpointPayload + contents.payload_bytes, description.data(), description.size());
  file.write(0, &preamble, sizeof preamble);
  file.sync();
}

CheckpointContents open_checkpoint(const std::filesystem::path& path) {
  const File file(path, File::read_only);
  if (file.size() < sizeof(Preamble)) refuse_damaged_checkpoint(path, "it is truncated");
  const auto preamble = file.read<Preamble>(0);
  if (preamble.magic != kMagic) refuse_damaged_checkpoint(path, "it does not start as one");
  if (preamble.version > kCheckpointVersion) {
    throw InputError(
        fmt::format("{}: has format version {}, but this escrk reads up to {}; use a newer escrk",
                    path.string(), preamble.version, kCheckpointVersion));
  }
  if (preamble.own_checksum != preamble.sum()) refuse_damaged_checkpoint(path, "a checksum fails");
  const std::uint64_t rest = file.size() - kCheckpointPayload;
  if (preamble.payload_bytes > rest ||
      preamble.description_bytes != rest - preamble.payload_bytes) {
    refuse_damaged_checkpoint(path, "it is truncated, or has grown");
  }
  std::string description(preamble.description_bytes, '\0');
  file.read(kCheckpointPayload + preamble.payload_bytes, description.data(), description.size());
  if (checksum(description.data(), description.size()) != preamble.description_checksum) {
    refuse_damaged_checkpoint(path, "a checksum fails");
  }
  return {std::move(description), preamble.payload_bytes, preamble.payload_checksum};
}

}  // namespace escrk::io
