/// LU with partial pivoting, for a square matrix of small blocks that each overlap the next.
///
/// The unknowns come in groups of an even `width`. Half that many equations hold the first group
/// alone, `width` equations join each group to the next, and the rest hold the last group alone.
#pragma once

#include <functional>

#include "simd/array.hpp"

namespace rbfkit::internal {

class StaircaseLu {
 public:
  /// Writes the equations on groups i - 1 and i, for i from 0 to `groups`, to a block of zeros.
  using Fill = std::function<void(Index i, const View<double>& block)>;

  /// `fill` is kept, for the residuals. Throws SolveError if the matrix is singular.
  StaircaseLu(Index groups, Index width, Fill fill);

  /// With iterative refinement, which makes up for unknowns of very different sizes.
  [[nodiscard]] std::vector<double> solve(const std::vector<double>& right) const;

 private:
  /// The factors of the equations that hold group i, of which the first `width` are its pivots.
  [[nodiscard]] View<double> step(Index i) const;
  [[nodiscard]] Index height(Index i) const { return i == 0 || i == groups_ ? width_ / 2 : width_; }
  void eliminate(Index i);
  void substitute(std::vector<double>& x) const;

  Index groups_;
  Index width_;
  Fill fill_;
  Buffer factors_;
  std::vector<unsigned char> pivots_;
};

}  // namespace rbfkit::internal
