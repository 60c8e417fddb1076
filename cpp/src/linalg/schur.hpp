/// Eigenvalues of any real square matrix, by Francis's double-shift QR iteration.
///
/// Large ones in double go to LAPACK. Eigen has this too, but beyond double it would run in
/// software binary128, with no way to cancel it.
#pragma once

#include "core/circle.hpp"
#include "simd/array.hpp"

namespace rbfkit::internal {

/// In no order, with exact conjugate pairs. It destroys `a`, whose entries should be near 1 in
/// size.
template <class T>
std::vector<Complex<T>> general_eigenvalues(const View<T>& a);

}  // namespace rbfkit::internal
