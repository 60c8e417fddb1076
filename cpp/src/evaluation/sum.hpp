/// sum_j w_j L phi(epsilon |x - y_j|) at many x, without ever forming the matrix.
#pragma once

#include "evaluation/fused.hpp"
#include "evaluation/tiles.hpp"

namespace rbfkit::internal {

/// A plan, with the fastest way to sum it. It points into itself, so it stays where it is made.
template <class T>
class KernelSum {
 public:
  /// The most queries in a block.
  static constexpr Index kRows = 96;

  /// The arrays must outlive it, and the padding of `centers` must repeat one of the centres.
  KernelSum(Plan<T> plan, const Array<T>& centers, const Array<T>& weights);
  KernelSum(const KernelSum&) = delete;
  KernelSum& operator=(const KernelSum&) = delete;
  ~KernelSum() = default;

  [[nodiscard]] const Plan<T>& plan() const { return plan_; }
  [[nodiscard]] int threads(Index queries) const;
  [[nodiscard]] TilePool<T> work_space(Index queries, int threads) const;

  /// Adds the sum for output l and column c of the weights to column l `weights.cols` + c of `out`.
  /// x is the block of queries from row `first`. Returns its rows at which an output is unbounded.
  std::vector<Index> add(const Array<T>& x, Index first, const View<T>& out, TilePool<T>& tiles,
                         int worker) const;

 private:
  Plan<T> plan_;
  const Array<T>& centers_;
  const Array<T>& weights_;
  std::optional<FusedPlan> fused_;
  Index width_;
};

/// Repeats the first point in the padding. A point at the origin might overflow the kernel.
template <class T>
void pad_points(const Array<T>& points) {
  for (Index i = points.rows; i % simd::kLanes != 0; ++i) {
    points.row_range(i, 1).assign(points.row_range(0, 1));
  }
}

}  // namespace rbfkit::internal
