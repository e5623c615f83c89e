// The .npy files that numpy.save writes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <functional>

#include "io/stored_array.hpp"

namespace escrk::io {

/// Copies bytes from an offset.
using ByteReader = std::function<void(std::uint64_t offset, void* to, std::size_t bytes)>;

bool is_npy(const std::filesystem::path& path);
/// These read the header only, and throw InputError if it does not describe the rest.
StoredArray open_npy(const std::filesystem::path& path);
StoredArray open_npy(std::uint64_t size, const ByteReader& read);

}  // namespace escrk::io
