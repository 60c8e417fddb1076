/// Choosing the bounds that hold a model in its next round.
///
/// Adding the rows that are outside their bounds and dropping those whose multipliers have the
/// wrong sign takes many rounds, and may cycle. Instead, the quadratic programme is solved on a
/// piece around each such row, and the bounds in the middle of the piece do as it says. A small
/// problem is one piece. Bounds that are far denser than the data are thinned, and come in coarse
/// to fine.
#pragma once

#include "fit/adaptive/pieces.hpp"

namespace rbfkit::internal {

/// How far the model is outside the bound, in the unit of its row. Negative if it is inside.
inline double excess_of(const Bound& bound, const Pieces& pieces) {
  return std::max(bound.low, -bound.high) / pieces.units[bound.row];
}

class Revision {
 public:
  explicit Revision(const Pieces& pieces) : pieces_(pieces) {}

  /// The rounds that have lowered neither the faults nor the worst of them by much.
  [[nodiscard]] int stalls() const { return stalls_; }

  /// Changes the sides, and returns whether any did. None does if the model is within `tolerance`
  /// of its bounds and of the optimum, or if no piece can bring it there.
  bool revise(std::vector<Bound>& bounds, double tolerance);

 private:
  const Pieces& pieces_;
  std::vector<bool> once_held_;  ///< for each bound
  Index fewest_faults_ = std::numeric_limits<Index>::max();
  double least_excess_ = kInfinity;
  int stalls_ = 0;  ///< each makes the pieces larger
};

}  // namespace rbfkit::internal
