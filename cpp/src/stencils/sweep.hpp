/// Takes many rows along the fast path, a vector of neighbouring stencils at a time.
#pragma once

#include <span>

#include "core/progress.hpp"
#include "geometry/kdtree.hpp"
#include "stencils/problem.hpp"

namespace rbfkit::internal::stencils {

/// What the fast path found for one row. It lasts until the visit returns.
struct QuickStencil {
  std::span<const Index> nearest;
  std::span<const double> weights;  ///< empty if it found none
  double independence = 0;          ///< these two are as `Batch` has them
  bool round = false;
};

/// Calls `visit(row, stencil, thread)` for each listed row of `problem.at`, on `threads` threads.
/// Rows that follow each other should lie close together. `tree` holds `problem.points`.
template <class T>
void sweep(const Problem<T>& problem, const KdTree& tree, const std::vector<Index>& rows,
           int threads, Stage& stage,
           const std::function<void(Index, const QuickStencil&, int)>& visit);

}  // namespace rbfkit::internal::stencils
