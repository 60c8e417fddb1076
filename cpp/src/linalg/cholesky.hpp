/// Blocked, threaded Cholesky factorisation in place, for every precision.
///
/// Double precision could use LAPACK's dpotrf. This is faster (docs/performance.md), needs half
/// the memory, can be cancelled, and is the code that the other precisions need anyway.
#pragma once

#include "linalg/symmetric.hpp"

namespace rbfkit::internal {

/// Overwrites the lower triangle of `a`, which must be padded, with L. Returns how many columns
/// were done, which is less than the size if the matrix is not positive definite.
template <class T>
Index factor_cholesky(const Symmetric<T>& a);

/// Replaces b by the solution of L L^T x = b.
template <class T>
void solve_cholesky(const Symmetric<T>& factor, const View<T>& b);

}  // namespace rbfkit::internal
