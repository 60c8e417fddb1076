/// The search for measured data. round.hpp says how it chooses.
#pragma once

#include "fit/selection/select.hpp"

namespace rbfkit::internal {

/// Nothing if the criterion is not given, and the choice is rather one for fits: for too few
/// points, or for exact values, whose best kernel is as flat as the solver can bear.
std::optional<Selection> select_by_rehearsal(const Input& points, const Input& values,
                                             const std::vector<Index>& rows, bool complex,
                                             const FitOptions& options);

/// The likeliest of the polyharmonic kernels, and its smoothing. Nothing if none can be scored.
std::optional<SettledOptions> estimate_process(const Input& points, const Input& values,
                                               const std::vector<Index>& rows, bool complex,
                                               const FitOptions& options);

}  // namespace rbfkit::internal
