/// LU factorisation with partial pivoting. Large ones in double use LAPACK a panel at a time, so
/// that they can be cancelled.
#pragma once

#include "linalg/multiply.hpp"

namespace rbfkit::internal {

template <class T>
class Lu {
 public:
  /// Throws SolveError if a pivot is exactly zero.
  explicit Lu(Array<T> matrix);

  /// Replaces b by the solution of A x = b, or of A^T x = b.
  void solve(const View<T>& b, bool transposed = false) const;

 private:
  Array<T> factors_;
  std::vector<Index> pivots_;  ///< row i was exchanged with row pivots_[i]
};

}  // namespace rbfkit::internal
