/// Eigenvalues of a symmetric tridiagonal matrix, by the implicit QL iteration with Wilkinson's
/// shift.
///
/// Eigen has this too, but beyond double it would run in software binary128, several times slower
/// and with no way to cancel it.
#pragma once

#include "core/scalar.hpp"

namespace rbfkit::internal {

/// Ascending. `beside` has one entry fewer than `diagonal`. The largest entry should be near 1.
template <class T>
std::vector<T> tridiagonal_eigenvalues(std::vector<T> diagonal, std::vector<T> beside);

/// The magnitude of one eigenvalue, where `rank` 0 is the least, by bisection on Sturm's count.
template <class T>
T tridiagonal_magnitude(const std::vector<T>& diagonal, const std::vector<T>& beside, Index rank);

}  // namespace rbfkit::internal
