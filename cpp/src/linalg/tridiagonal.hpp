/// Eigenvalues of a symmetric tridiagonal matrix, by Eigen's implicit QR iteration.
#pragma once

#include "core/scalar.hpp"

namespace rbfkit::internal {

/// Ascending. `beside` has one entry fewer than `diagonal`.
template <class T>
std::vector<T> tridiagonal_eigenvalues(const std::vector<T>& diagonal,
                                       const std::vector<T>& beside);

}  // namespace rbfkit::internal
