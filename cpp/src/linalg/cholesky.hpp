/// Blocked, threaded Cholesky factorisation in place, for every precision.
///
/// Double precision could use LAPACK's dpotrf. This keeps pace with it (docs/performance.md), needs
/// half the memory, can be cancelled, and is the code that the other precisions need anyway.
#pragma once

#include <optional>

#include "linalg/symmetric.hpp"

namespace rbfkit::internal {

/// Overwrites the lower triangle of `a`, which must be padded, with L. Returns how many columns
/// were done, which is less than the size if the matrix is not positive definite.
template <class T>
Index factor_cholesky(const Symmetric<T>& a);

/// Replaces b by the solution of L L^T x = b.
template <class T>
void solve_cholesky(const Symmetric<T>& factor, const View<T>& b);

/// Replaces x by x L^-T, at the speed of the factorisation. Both sides of x must be padded to
/// `simd::kTile`. If it holds rows of the identity, say which comes first, to skip their zeros.
template <class T>
void solve_cholesky_rows(const Symmetric<T>& factor, const View<T>& x,
                         std::optional<Index> first_row = {});

}  // namespace rbfkit::internal
