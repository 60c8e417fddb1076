/// The hot loops of the fast multipole sum, under the rules of routines.hpp.
#pragma once

#include "simd/routines.hpp"

namespace rbfkit::simd {

constexpr Index kMaxSeriesOrder = 32;

/// A Chebyshev series on a cube in up to three dimensions. The coefficient of T_a T_b T_c is at
/// a + order (b + order c).
struct Series {
  double* coefficients;
  Index order;
  const double* centre;
  double half;  ///< of the cube's side
};

/// to += D A D from, in the first `rank` entries or more, where D is the diagonal of `signs`.
struct Transfer {
  const double* from;
  double* to;
  const double* signs;
  Index rank;  ///< a multiple of kLanes
};

struct Expansions {
  /// Adds to each coefficient the weighted sum of its polynomial over the points.
  void (*add_moments)(const Series& series, const Block& points, const double* weights);
  /// Adds the series at the points to column 0 of `out`, and its gradient to any further columns.
  void (*add_values)(const Series& series, const Block& points, const Block& out);
  /// A is `factor` times `matrix`. `work` has room for kLanes of its columns.
  void (*transfer)(const Block& matrix, double factor, const Transfer* pairs, Index count,
                   double* work);
  /// out(i, k) = factor in(i, k) + offsets[k]
  void (*place)(const Block& out, const Block& in, double factor, const double* offsets);
};

/// Those of `target()`.
const Expansions& expansions();

}  // namespace rbfkit::simd
