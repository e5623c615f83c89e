// Means of a profile over a box that may hold jumps and thin films.
#pragma once

#include <functional>

#include "solvers/yee/texture.hpp"

namespace escrk::solvers::yee {

/// The relief is that of `f`.
Texture::Means means_in(const Volume& box, int dimensions, const Relief& relief,
                        const std::function<double(const Point&)>& f);

}  // namespace escrk::solvers::yee
