#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>

namespace escrk::io {

/// The sum of a hash of each 32-bit word with its place. The checksums of the pieces of a file add
/// up to that of the whole, however ranks share it. `offset` is a multiple of 4.
inline std::uint64_t checksum(const void* data, std::size_t bytes, std::uint64_t offset = 0) {
  // The finaliser of SplitMix64 is a bijection, so any change to one word changes the sum.
  const auto hash = [](std::uint64_t place, std::uint64_t word) {
    std::uint64_t z = (place + 1) * 0x9E3779B97F4A7C15U + word;
    z = (z ^ (z >> 30U)) * 0xBF58476D1CE4E5B9U;
    z = (z ^ (z >> 27U)) * 0x94D049BB133111EBU;
    return z ^ (z >> 31U);
  };
  std::uint64_t sum = 0;
  const auto add = [&](std::size_t at, std::size_t length) {
    std::uint32_t word = 0;
    std::memcpy(&word, static_cast<const char*>(data) + at, length);
    sum += hash((offset + at) / 4, word);
  };
  for (std::size_t at = 0; at + 4 <= bytes; at += 4) add(at, 4);
  if (bytes % 4 != 0) add(bytes - bytes % 4, bytes % 4);
  return sum;
}

}  // namespace escrk::io
