/// The hot loops of the fast multipole sum, under the rules of routines.hpp.
#pragma once

#include "simd/routines.hpp"

namespace rbfkit::simd {

constexpr Index kMaxSeriesOrder = 32;

/// A Chebyshev series on a cube in up to three dimensions. The coefficient of T_a T_b T_c is at
/// a + order (b + order c). Those with a + b + c above `degree` are left out.
struct Series {
  double* coefficients;
  Index order;
  Index degree;
  const double* centre;
  double half;  ///< of the cube's side
};

/// The height of a strip of a transfer matrix, which is stored by columns.
constexpr Index kStrip = 16;
/// No target takes more transfers at once than this.
constexpr Index kMostTransfers = 8;

/// The part of a matrix that matters at some accuracy: the leading columns of its leading strips.
struct Staircase {
  const int* widths;  ///< of each strip; multiples of kLanes that never grow
  Index strips;
};

/// to += D A D from, where D is the diagonal of `signs`.
struct Transfer {
  const double* from;
  double* to;
  const double* signs;
  /// The least of A that it needs. They are nested, and one later in their array is smaller.
  const Staircase* part;
};

struct Expansions {
  /// Adds to each coefficient the weighted sum of its polynomial over the points.
  void (*add_moments)(const Series& series, const Block& points, const double* weights);
  /// Adds the series at the points to column 0 of `out`, and its gradient to any further columns.
  void (*add_values)(const Series& series, const Block& points, const Block& out);
  /// A is `factor` times the matrix of the `strips`. `work` has room for kMostTransfers rows.
  void (*transfer)(const double* const* strips, double factor, const Transfer* pairs, Index count,
                   double* work);
  /// The values of a `FusedSum`, in up to three dimensions. With the same evaluations of g, it adds
  /// sum_i query_weights[i] g(u_ij) to reactions[j], which is padded like the centres.
  void (*mutual_sum)(const FusedSum& sum, const double* query_weights, double* reactions);
  /// out(i, k) = factor in(i, k) + offsets[k]
  void (*place)(const Block& out, const Block& in, double factor, const double* offsets);
};

/// Those of `target()`.
const Expansions& expansions();

}  // namespace rbfkit::simd
