/// The search for measured data.
///
/// The likelihood is the most efficient estimate if the data are like a draw of the process, and it
/// gives the most honest error bars. Errors of prediction need no such faith, but are noisier. So
/// the likelihood chooses among the settings whose predictions are within their own noise of the
/// best; and a difference within the noise of the likelihood goes to the rougher kernel.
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
