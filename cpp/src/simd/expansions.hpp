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

/// A transfer matrix, by strips. The entries shrink quickly, so only its corner needs doubles.
struct Strips {
  const double* const* corner;
  const float* const* whole;
  double factor;  ///< on both
};

/// to += D A D from, where D is the diagonal of `signs`.
struct Transfer {
  const double* from;
  double* to;
  const double* signs;
  /// The least of A that it needs. They are nested, and one later in their array is smaller.
  const Staircase* part;
  const Staircase* corner;  ///< the least of that which it needs in double
  double size;              ///< about the largest entry of `from`
};

/// The most terms in the polynomial of a kernel that is summed in single precision.
constexpr int kMostSingleTerms = 4;

/// A sum of the first derivatives of a kernel too, on either side, or of its second at the queries.
///
/// A *jet* of order 0 is a value. That of order 1 adds the derivative along each axis, and that of
/// order 2 the derivatives along k and l, for each k and then each l >= k.
struct JetSum : FusedSum {
  Radial curvature;
  /// With z = x - y, these turn g and its derivatives into phi, a and b, where the gradient of phi
  /// is a z and its Hessian is a I + b z z^T.
  double factors[3];
  int center_order;  ///< at most 1
  int query_order;   ///< 2 only in up to three dimensions; the two add up to 1 or 2
  /// One jet after another. The jets in `out` are added to, one for each.
  Block jets;
  /// If both orders are 1, the queries may have a jet that acts on the centres. Otherwise null.
  Block query_jets;
  Block reactions;
};

struct Expansions {
  /// Adds to each coefficient the weighted sum over the points of a derivative of its polynomial.
  void (*add_moments)(const Series& series, const int* orders, const Block& points,
                      const double* weights);
  /// Adds a derivative of the series at the points to `out`.
  void (*add_values)(const Series& series, const int* orders, const Block& points, double* out);
  /// Each kind of work space has room for kMostTransfers rows of A.
  void (*transfer)(const Strips& matrix, const Transfer* pairs, Index count, double* work,
                   float* single_work);
  /// The values of a `FusedSum`. With the same evaluations of g, it adds
  /// sum_i query_weights[i] g(u_ij) to reactions[j], which is padded like the centres.
  void (*mutual_sum)(const FusedSum& sum, const double* query_weights, double* reactions);
  /// The same in single precision, and with `reactions` only if they are not null. The coordinates
  /// are first multiplied by `unit`, which must bring the longest distance near 1.
  void (*single_sum)(const FusedSum& sum, double unit, const double* query_weights,
                     double* reactions);
  void (*jet_sum)(const JetSum& sum);
  /// out(i, k) = factor in(i, k) + offsets[k]
  void (*place)(const Block& out, const Block& in, double factor, const double* offsets);
};

/// Those of `target()`.
const Expansions& expansions();

}  // namespace rbfkit::simd
