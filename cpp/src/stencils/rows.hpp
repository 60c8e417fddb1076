/// Runs every row through the fast path, and those that it gives up through the careful one.
#pragma once

#include "stencils/problem.hpp"

namespace rbfkit::internal::stencils {

/// Fills in the counts of the report, and its warnings about particular rows.
template <class T>
detail::StencilWeights solve_rows(const Problem<T>& problem);

}  // namespace rbfkit::internal::stencils
