/// Meeting exact values by interpolating at only some of them.
///
/// Where most points add nothing but rounding to their neighbours, no iteration converges. But then
/// they are not needed: rows are added where the misfit is largest, until all the rest are met.
#pragma once

#include "solvers/fmm/attempt.hpp"

namespace rbfkit::internal::fmm {

struct Effort {
  Index most_factored;  ///< centres
  bool iterate;         ///< whether to iterate on the centres, which allows more of them
};

/// The best that it found. It ignores the smoothing, and gives up early on values that are too
/// rough for the kernel.
Attempt solve_by_thinning(const Equations& equations, const Task& task, Effort effort);

}  // namespace rbfkit::internal::fmm
