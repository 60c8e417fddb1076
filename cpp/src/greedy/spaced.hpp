/// Choosing a batch of the rows that a fit misses most, far enough apart that each one counts.
///
/// Neighbouring rows miss by about as much, and one centre mends them all. So each cell of a grid
/// first gives up all but its worst row, and only those are sorted. That is O(N) in any dimension.
#pragma once

#include <span>

#include "simd/array.hpp"

namespace rbfkit::internal {

/// Up to `most` rows whose scores are above `threshold`, from the largest score down, with none
/// nearer than `distance` to one before it. The points of those above the threshold must be finite.
std::vector<Index> spaced_peaks(const View<double>& points, std::span<const double> scores,
                                double threshold, Index most, double distance);

}  // namespace rbfkit::internal
