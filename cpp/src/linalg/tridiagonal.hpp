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

}  // namespace rbfkit::internal
