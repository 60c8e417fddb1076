/// Whether a model keeps its bounds only by slipping between their points.
///
/// Rows at different points never contradict each other. So if the data fall where a slope is to be
/// positive, the model is level at each bound and falls between them. Where the bounds are closer
/// together than the data, they were meant for the region, and the model is probed there: half way
/// from an active bound to the next, and at any equation that is as near.
#pragma once

#include "fit/adaptive/pieces.hpp"
#include "fit/verify/verify.hpp"

namespace rbfkit::internal {

struct Evasion {
  Index row = -1;     ///< of the bound beside which the model is farthest outside
  double excess = 0;  ///< as `excess_of`
};

/// `fitted` has the model at each of the bounds, which are over that `range`.
Evasion find_evasion(const Fit& fit, const Pieces& pieces, const std::vector<Bound>& bounds,
                     const Numbers& fitted, double range);

}  // namespace rbfkit::internal
