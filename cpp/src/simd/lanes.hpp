/// Small saddle-point systems, solved one to each lane of a vector:
///
///     [A    P] [w]   [b]
///     [P^T  0] [v] = [c]
///
/// Reflectors take P to triangular form, which fixes the part of w in its range. On the null space
/// of P^T a kernel matrix is positive definite, so L D L^T finds the rest. Neither step pivots, so
/// every lane runs the same instructions. Each reports how near it came to breaking down, and the
/// caller decides which lanes to believe.
#pragma once

#include "simd/routines.hpp"

namespace rbfkit::simd {

/// Word w of entry e of an array, for lane l, is at [kLanes e + l + w plane]. All are overwritten.
struct LaneSystems {
  Index size;   ///< the order of A
  Index terms;  ///< the columns of P, at most `size`
  Index plane;
  double* a;  ///< the lower triangle, row by row
  double* p;  ///< by columns, `p_stride` entries apart
  Index p_stride;
  double* b;  ///< becomes w
  double* c;
  double* work;  ///< 2 `size` entries

  /// For each lane, the least distance of a column of P from the span of those before it.
  double* independence;
  /// For each lane, the length of the shortest w with P^T w = c, over the largest entry of c.
  double* growth;
  /// For each lane, the size of A times an estimate of the norm of its inverse on the null space.
  /// Infinite or NaN if it is not positive definite there.
  double* condition;
};

}  // namespace rbfkit::simd
