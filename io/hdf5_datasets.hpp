// Finds datasets in other programs' files, and reads their numbers.
#pragma once

#include <string>
#include <vector>

#include "io/hdf5.hpp"

namespace escrk::io::hdf5 {

bool is_dataset(hid_t file, const std::string& path);
/// netCDF gives a dimension without coordinates a scale that holds nothing.
bool holds_coordinates(hid_t file, const std::string& path);
/// "/E (11 x 100), /x (100)", for messages.
std::string list_datasets(hid_t file);
/// `key` is the one that chooses another.
Handle open_dataset(hid_t file, const std::string& path, const char* key);
/// Unpacked by netCDF's convention, if the dataset follows it. What is missing is not a number.
std::vector<double> read_block(hid_t dataset, const std::vector<hsize_t>& start,
                               const std::vector<hsize_t>& count);

}  // namespace escrk::io::hdf5
