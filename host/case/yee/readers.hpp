// The sections of a Maxwell case in two or three dimensions.
#pragma once

#include <memory>
#include <vector>

#include "host/case/materials.hpp"
#include "solvers/yee/setup.hpp"

namespace escrk::host {

std::unique_ptr<solvers::Problem> read_yee(const Reader& reader);

namespace yee {

using solvers::yee::Setup;

/// A list with an item for each axis.
std::vector<io::Entry> per_axis(const io::Entry& entry, const Setup& setup);
solvers::Point read_point(const io::Entry& entry, const Setup& setup);
/// Within the domain, its edge included.
solvers::Point read_place(const io::Entry& entry, const Setup& setup);
/// The axis whose name is a key of `entry`, or -1. It refuses more than one.
int named_axis(const io::Entry& entry, const Setup& setup);

/// The part of the domain around a shape.
Extent extent_of(const solvers::yee::Shape& shape, const Setup& setup);
/// The [medium], the [[layer]]s and the [[object]]s.
void read_structure(const Reader& reader, MaterialReader& materials, Setup& setup);
/// Returns the light that they send in.
std::vector<Light> read_sources(const Reader& reader, Setup& setup);
/// The [[probe]]s, [[flux]]es and [[dft]]s, and what snapshots keep.
void read_monitors(const Reader& reader, Setup& setup);

}  // namespace yee
}  // namespace escrk::host
