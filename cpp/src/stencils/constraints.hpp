/// The conditions P^T w = c that make the weights of one stencil exact for polynomials.
///
/// QR with column pivoting finds the monomials that are independent on the stencil. Any other is
/// a combination of those at its points, so the weights treat it as that combination. That is right
/// if the operator does too, as a derivative along a line of points does, and wrong otherwise.
#pragma once

#include "stencils/problem.hpp"

namespace rbfkit::internal::stencils {

/// From best to worst.
enum class Exactness {
  Exact,
  Large,     ///< exact, with weights that more points might make smaller
  Inflated,  ///< exact, but only through huge weights, as the points nearly fail to determine it
  Impossible,
};

template <class T>
class Constraints {
 public:
  Constraints(const Problem<T>& problem, Index row, const View<T>& points);

  /// a <- Q^T a, or Q a, where the first `rank` columns of Q span the range of P.
  void rotate(const View<T>& a, bool transposed) const;

  Exactness exactness = Exactness::Exact;
  Index rank = 0;
  Array<T> fixed;  ///< the first `rank` entries are those of Q^T w

 private:
  /// Fills in P and c, and returns the radius of the stencil.
  double evaluate(const Problem<T>& problem, Index row, const View<T>& points);
  /// Moves the longest of the remaining columns to the front of them, and returns its length.
  double pivot();

  Array<T> p_;  ///< becomes the reflectors
  std::vector<T> taus_;
};

}  // namespace rbfkit::internal::stencils
