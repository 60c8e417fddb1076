/// The entries of a kernel matrix, written straight to where a solver wants them.
#pragma once

#include "evaluation/fused.hpp"
#include "evaluation/tiles.hpp"

namespace rbfkit::internal {

/// In double, the named kernels take the very steps that their sums do. That is three times as
/// quick as a general tile, and a model then meets the same rounding errors that it was solved
/// with.
template <class T>
class ValueTiles {
 public:
  /// For `threads` threads, and tiles that are mostly `rows` high. The plan must outlive it, and
  /// have one output.
  ValueTiles(const Plan<T>& plan, int threads, Index rows, Index dimension)
      : height_(std::clamp<Index>(rows, 1, 512)),
        width_(plan.vectorised ? std::max<Index>(1536 / kWords<T> / height_, 2) : simd::kTile),
        tiles_(plan, threads, height_, width_) {
    if constexpr (kWords<T> == 1) {
      const auto& terms = plan.outputs[0];
      if (plan.order == 0 && terms.size() == 1 && terms[0].factor == 1)
        fused_ = FusedPlan::recognise(plan, dimension);
    }
  }

  /// The rows of x must be followed by padding, as those of an Array are. `row` and `col` say
  /// where their per-point coefficients start.
  void fill(const View<T>& out, const View<T>& x, const View<T>& y, int worker, Index row = 0,
            Index col = 0) {
    if constexpr (kWords<T> == 1) {
      if (fused_) return fused_->fill(out, x, y);
    }
    for (Index j = 0; j < out.cols; j += width_) {
      for (Index i = 0; i < out.rows; i += height_) {
        const View<T> part =
            out.block(i, j, std::min(height_, out.rows - i), std::min(width_, out.cols - j));
        tiles_[worker].prepare(x.row_range(i, part.rows), y.row_range(j, part.cols), row + i,
                               col + j);
        part.assign(tiles_[worker].output(0));
      }
    }
  }

 private:
  Index height_;
  Index width_;
  TilePool<T> tiles_;
  std::optional<FusedPlan> fused_;
};

}  // namespace rbfkit::internal
