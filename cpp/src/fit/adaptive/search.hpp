/// The rows that a search looks at, in a fit with gradients, constraints or `Reduce`.
///
/// Bounds are no measurements, so it never sees them. The noise is that of the values, so a search
/// for the smoothing sees only those. A reduced fit has its centres far apart, so its kernel is
/// chosen on a thin sample.
#pragma once

#include "fit/selection/select.hpp"

namespace rbfkit::internal {

/// As `select`.
Selection select_on_data(const Input& points, const Input& values, const std::vector<Index>& rows,
                         bool complex, const FitOptions& options, const Conditions& conditions);

}  // namespace rbfkit::internal
