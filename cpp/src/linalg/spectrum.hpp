/// Eigenvalues and singular values, with an error of a few epsilons times the largest.
///
/// Reflectors reduce the matrix to a tridiagonal one, by LAPACK's panels where that pays, and the
/// QL iteration finishes. The functions destroy their argument, whose entries should be near 1 in
/// size.
#pragma once

#include "simd/array.hpp"

namespace rbfkit::internal {

/// The O(N^3) half of the work, done. The rest is serial, so several of these may share the
/// threads.
template <class T>
struct Reduced {
  std::vector<T> diagonal;
  std::vector<T> beside;
  Index wanted = 0;  ///< how many of the largest eigenvalues

  /// Ascending.
  [[nodiscard]] std::vector<T> values() const;
  /// Numbers whose least and greatest magnitudes are those of `values`.
  [[nodiscard]] std::vector<T> extremes() const;
};

/// Both triangles of `a` must be filled. Unless it runs `alone`, LAPACK and its threads stay out.
template <class T>
Reduced<T> reduce_symmetric(const View<T>& a, bool alone = true);

/// `a` must have at least as many rows as columns.
template <class T>
Reduced<T> reduce_general(const View<T>& a);

template <class T>
std::vector<T> symmetric_eigenvalues(const View<T>& a) {
  return reduce_symmetric(a).values();
}

template <class T>
std::vector<T> singular_values(const View<T>& a) {
  return reduce_general(a).values();
}

}  // namespace rbfkit::internal
