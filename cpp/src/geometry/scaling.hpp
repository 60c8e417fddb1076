/// The change of coordinates that a `scale` option asks for.
#pragma once

#include <rbfkit/options.hpp>

#include "geometry/affine.hpp"

namespace rbfkit::internal {

/// Throws InputError unless these are usable factors, or an invertible matrix.
void check_scale(const Numbers& scale, Index dimension);

/// For the points in `box`. Throws InputError if `scale` is not usable.
template <class T>
Affine<T> scaling_map(const Box<T>& box, const Scale& scale);

/// `map(points)`. Throws InputError if distances between the results would overflow or underflow.
template <class T>
Array<T> scaled_points(const Affine<T>& map, const View<T>& points);

}  // namespace rbfkit::internal
