/// Choosing a given number of centres among the points.
#pragma once

#include "model/data.hpp"

namespace rbfkit::internal {

/// Returns `options.center_count` of the listed rows, ascending, and makes their points the
/// `centers` of the options. Each is the farthest from those before it, so they cover the data
/// evenly however those are clustered. That is O(N) for each, which is far less than the fit.
std::vector<Index> spread_centers(const Input& points, const std::vector<Index>& rows,
                                  FitOptions& options);

}  // namespace rbfkit::internal
