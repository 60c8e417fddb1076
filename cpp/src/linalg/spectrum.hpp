/// Eigenvalues and singular values, with an error of a few epsilons times the largest.
///
/// Reflectors reduce the matrix to a tridiagonal one, by LAPACK's panels where that pays, and the
/// QL iteration finishes. Both functions destroy their argument, whose entries should be near 1 in
/// size.
#pragma once

#include "simd/array.hpp"

namespace rbfkit::internal {

/// Ascending. Both triangles of `a` must be filled.
template <class T>
std::vector<T> symmetric_eigenvalues(const View<T>& a);

/// Ascending. `a` must have at least as many rows as columns.
template <class T>
std::vector<T> singular_values(const View<T>& a);

}  // namespace rbfkit::internal
