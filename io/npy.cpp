#include "io/npy.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstring>
#include <fstream>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/errors.hpp"
#include "io/file.hpp"
#include "io/text.hpp"

namespace escrk::io {
namespace {

constexpr std::string_view kNpyMagic = "\x93NUMPY";

[[noreturn]] void refuse_npy(const std::string& how) {
  throw InputError("is a damaged .npy file: " + how);
}

struct NpyType {
  std::string_view code;
  std::size_t bytes;
  double (*decode)(const char*);
};

template <class T>
constexpr NpyType npy_type(std::string_view code) {
  return {code, sizeof(T), [](const char* bytes) {
            T value;
            std::memcpy(&value, bytes, sizeof value);
            return static_cast<double>(value);
          }};
}

constexpr std::array kNpyTypes{
    npy_type<double>("f8"),        npy_type<float>("f4"),        npy_type<std::uint8_t>("b1"),
    npy_type<std::int8_t>("i1"),   npy_type<std::int16_t>("i2"), npy_type<std::int32_t>("i4"),
    npy_type<std::int64_t>("i8"),  npy_type<std::uint8_t>("u1"), npy_type<std::uint16_t>("u2"),
    npy_type<std::uint32_t>("u4"), npy_type<std::uint64_t>("u8")};

/// The header is a Python dict, such as {'descr': '<f8', 'fortran_order': False, 'shape': (3, 4)}.
/// Returns it from the value of a key on.
std::string_view npy_entry(std::string_view header, const std::string& key) {
  for (const char quote : {'\'', '"'}) {
    const std::size_t name = header.find(quote + key + quote);
    const std::size_t colon = name == std::string_view::npos ? name : header.find(':', name);
    if (colon != std::string_view::npos) return trim(header.substr(colon + 1));
  }
  refuse_npy("its header has no " + key);
}

StoredArray::Indices npy_shape(std::string_view text) {
  if (!text.starts_with('(') || text.find(')') == std::string_view::npos)
    refuse_npy("its shape is not a tuple");
  text = trim(text.substr(1, text.find(')') - 1));
  StoredArray::Indices shape;
  while (!text.empty()) {
    const std::string_view item = trim(text.substr(0, text.find(',')));
    const auto [end, error] = std::from_chars(item.begin(), item.end(), shape.emplace_back());
    if (error != std::errc{} || shape.back() < 0 || shape.size() > 64 ||
        !is_among({end, item.end()}, {"", "L"}))
      refuse_npy("its shape is not a tuple of sizes");
    text = trim(text.substr(std::min(text.find(','), text.size() - 1) + 1));
  }
  return shape;
}

const NpyType& npy_type_of(std::string_view descr) {
  for (const NpyType& type : kNpyTypes) {
    if (descr.size() > 4 && descr[0] == descr[4] && descr.substr(2, 2) == type.code &&
        is_among(descr.substr(1, 1), {"<", ">", "|"}))
      return type;
  }
  throw InputError(fmt::format("needs real numbers of 32 or 64 bits, or whole ones, but has {}",
                               excerpt(printable(std::string(descr.substr(0, descr.find(',')))))));
}

}  // namespace

bool is_npy(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::string start(kNpyMagic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == kNpyMagic;
}

StoredArray open_npy(const std::filesystem::path& path) {
  const auto file = std::make_shared<File>(path, File::read_only);
  return open_npy(file->size(), [file](std::uint64_t offset, void* to, std::size_t bytes) {
    file->read(offset, to, bytes);
  });
}

StoredArray open_npy(std::uint64_t size, const ByteReader& read) {
  static_assert(std::endian::native == std::endian::little);
  std::array<char, 12> start{};
  if (size < start.size()) refuse_npy("it is truncated");
  read(0, start.data(), start.size());
  const int version = start[6] & 0xFF;
  if (std::string_view(start.data(), kNpyMagic.size()) != kNpyMagic || version < 1 || version > 3)
    refuse_npy("it does not start as one of versions 1 to 3");
  const std::size_t length_bytes = version == 1 ? 2 : 4;
  std::uint32_t length = 0;
  std::memcpy(&length, &start[8], length_bytes);
  const std::uint64_t first_value = 8 + length_bytes + length;
  if (first_value > size || length > (1U << 20)) refuse_npy("it is truncated");
  std::string header(length, '\0');
  read(8 + length_bytes, header.data(), length);

  const std::string_view descr = npy_entry(header, "descr");
  const NpyType& type = npy_type_of(descr);
  const std::string_view order = npy_entry(header, "fortran_order");
  if (!order.starts_with("True") && !order.starts_with("False"))
    refuse_npy("fortran_order is neither True nor False");
  StoredArray array{.has_first_axis_fastest = order.starts_with("True")};
  const StoredArray::Indices shape = npy_shape(npy_entry(header, "shape"));
  auto bytes = static_cast<double>(type.bytes);
  for (const std::int64_t points : shape) {
    array.dimensions.push_back({points});
    bytes *= static_cast<double>(points);
  }
  if (bytes != static_cast<double>(size - first_value))
    refuse_npy(
        fmt::format("its shape needs {:.0f} bytes, but it has {}", bytes, size - first_value));

  array.read = [=, is_reversed = array.has_first_axis_fastest, is_swapped = descr[1] == '>'](
                   const StoredArray::Indices& from, const StoredArray::Indices& count) {
    const auto stored = [&](StoredArray::Indices indices) {
      if (is_reversed) std::ranges::reverse(indices);
      return indices;
    };
    std::vector<double> values;
    std::vector<char> run;
    for_each_run(
        stored(shape), stored(from), stored(count), [&](std::int64_t offset, std::int64_t points) {
          run.resize(points * type.bytes);
          read(first_value + offset * type.bytes, run.data(), run.size());
          for (char* value = run.data(); value < run.data() + run.size(); value += type.bytes) {
            if (is_swapped) std::reverse(value, value + type.bytes);
            values.push_back(type.decode(value));
          }
        });
    return values;
  };
  return array;
}

}  // namespace escrk::io
