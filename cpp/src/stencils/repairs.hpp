/// Puts the stencils of the careful path into the matrix, and reports on them.
#pragma once

#include "core/tally.hpp"
#include "stencils/careful.hpp"

namespace rbfkit::internal::stencils {

class Repairs {
 public:
  /// Every row of `matrix` has `size` entries so far.
  Repairs(detail::StencilWeights& matrix, Index size, Precision precision)
      : matrix_(matrix), size_(size), precision_(precision) {}

  /// In any order.
  void add(Index row, Stencil stencil);
  void finish(const Recipe& recipe);

 private:
  void widen_rows();

  detail::StencilWeights& matrix_;
  Index size_;
  Precision precision_;
  std::map<Index, Stencil> widened_;
  Tally inflated_;
  Tally ill_conditioned_;
  double condition_ = 0;
};

}  // namespace rbfkit::internal::stencils
