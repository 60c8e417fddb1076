/// The hot loops, as plain functions of pointers and counts.
///
/// The files in target/ are compiled once per instruction set. The linker may keep the AVX-512 copy
/// of any inline function that they share with other code, so they use nothing from `std`, Eigen
/// or Boost, keep to a namespace of their own, and have no static initialisers.
#pragma once

#include <rbfkit/config.hpp>

namespace rbfkit::simd {

/// Every vector width divides this.
constexpr Index kLanes = 8;
/// Every register tile's height and width divide this.
constexpr Index kTile = 24;
/// The largest radix of a Fourier transform. Beyond it, a convolution is quicker.
constexpr Index kMaxRadix = 43;

/// A column-major matrix. Word w of entry (i, j) is at data[i + j stride + w plane].
struct Block {
  double* data;
  Index rows;
  Index cols;
  Index stride;
  Index plane;
};

/// A matrix that is read one entry at a time, so that either index may be the contiguous one.
struct Strided {
  const double* data;
  Index row_stride;
  Index col_stride;
  Index plane;
};

/// A constant, of which each precision reads as many words as it uses.
struct Words {
  double word[3];
};

/// The shapes that kernels and their derivatives take, as functions of t = r^2.
/// P is the polynomial with the coefficients p_0, p_1, ...
enum class Form {
  Gaussian,      ///< exp(-t) P(t)
  ShiftedPower,  ///< p_0 (1 + t)^power
  Power,         ///< t^power P(log t)
  Exponential,   ///< exp(-r) P(r) / r^pole
  Compact,       ///< (1 - r)^power P(r) / r^pole for r < 1, and 0 beyond
  Continued,     ///< the same formula for every r
};

struct Radial {
  Form form;
  Words power;
  int pole;
  const Words* coefficients;
  int terms;
  /// The result is 0 where t is below this. It keeps a form that is singular at 0 from overflowing.
  double floor;
};

struct LaneSystems;

/// One precision's routines. Where a block's rows must be `padded`, they are a multiple of kLanes.
struct Routines {
  /// c += sign a b
  void (*product)(const Block& c, const Block& a, const Strided& b, double sign);
  /// c += sign a^T b
  void (*inner_product)(const Block& c, const Block& a, const Block& b, double sign);
  /// a *= factor
  void (*scale)(const Block& a, const Words& factor);

  /// How many doubles `pack` writes for each entry of a panel, to `left` and to `right`.
  Index left_size;
  Index right_size;
  /// Copies rows of a panel, a multiple of kTile of them, into the form that `downdate` reads.
  /// `scales` gets one number per row.
  void (*pack)(const Block& panel, double* left, double* right, double* scales);
  /// c -= a b^T for packed panels of `depth` columns. With `lower`, what lies above the diagonal
  /// of c may be skipped.
  void (*downdate)(const Block& c, Index depth, const double* left, const double* left_scales,
                   const double* right, const double* right_scales, bool lower);

  /// out(i, j) = factor |x_i - y_j|^2, for points that are rows. Padded.
  void (*squared_distances)(const Block& out, const Block& x, const Block& y, const Words& factor);
  /// out(i, j) = factor (x_i - y_j), for single columns. Padded.
  void (*differences)(const Block& out, const Block& x, const Block& y, const Words& factor);
  /// out = radial(t). Padded and contiguous.
  void (*radial)(const Block& out, const Block& t, const Radial& radial);
  /// out = factor times the entrywise product of `count` blocks, plus out itself if `add`.
  /// Padded and contiguous.
  void (*monomial)(const Block& out, const Words& factor, const Block* blocks, int count, bool add);

  /// One pass of Stockham's transform along each row, after passes whose radices multiply to
  /// `done`. Real and imaginary parts alternate, in the columns and in `roots`, which holds
  /// exp(-2 pi i j / n) word by word. The radix is 2, 4 or odd. The rows are followed by padding.
  void (*butterflies)(const Block& out, const Block& in, Index radix, Index done,
                      const double* roots);
  /// out = in times a complex factor for each column, plus out itself if `add`. Laid out likewise.
  void (*rotate)(const Block& out, const Block& in, const double* factors, bool add);

  /// Column i (i + 1) / 2 + j of out is factor |x_i - x_j|^2 for j <= i, in each of kLanes sets of
  /// points. Point i of set l is row kLanes i + l of x.
  void (*lane_distances)(const Block& out, const Block& x, const Words& factor);
  /// See lanes.hpp.
  void (*solve_lanes)(const LaneSystems& systems);
};

/// Kernels whose sum in double precision never leaves the registers. With u = shift + |x - y|^2:
enum class Fused {
  Inverse,        ///< 1 / u
  InverseSquare,  ///< 1 / u^2
  InverseRoot,    ///< u^(-1/2)
  Root,           ///< u^(1/2)
  Root3,          ///< u^(3/2)
  Root5,          ///< u^(5/2)
  Root7,          ///< u^(7/2)
  ThinPlate,      ///< u log(scale u)
  ThinPlate2,     ///< u^2 log(scale u)
  Gaussian,       ///< exp(-scale u)
  Laguerre,       ///< `value` and `slope` at t = scale u
  Exponential,    ///< likewise
  Compact,        ///< likewise
};

constexpr Index kMaxFusedDimension = 32;
/// The centres and weights of a fused sum are padded to a multiple of this, with zero weights.
constexpr Index kFusedPadding = kLanes;

/// out(i, 0) = sum_j w_j g(u_ij), where g is the function named by `kind`. With `gradient`, also
/// out(i, 1 + k) = sum_j w_j h(u_ij) (x_ik - y_jk), where h is g' without its constant factor.
/// With no weights, out(j, i) = g(u_ij) for as many centres and queries as `out` has room for.
struct FusedSum {
  Fused kind;
  double shift;
  double scale;
  Radial value;
  Radial slope;
  Block centers;
  const double* weights;
  Block queries;
  Block out;
  bool gradient;
};

/// The sums of the magnitudes of some numbers, and of their squares.
struct Measure {
  double sum;
  double squares;
};

struct Target {
  const char* name;
  Index width;                  ///< of its vectors
  const Routines* routines[3];  ///< by the number of words, less one
  void (*fused_sum)(const FusedSum& sum);
  /// c += sign a b, by way of a copy of `a` that is read in one stream. `work` has room for `depth`
  /// columns, each padded to kTile.
  void (*packed_product)(const Block& c, const Strided& a, const Strided& b, Index depth,
                         double sign, double* work);
  /// y += a x and v += a^T u, in one pass over `a`.
  void (*two_way_product)(const Block& a, const double* x, double* y, const double* u, double* v);
  /// Also adds each magnitude to its entry of `totals`.
  Measure (*measure)(const double* values, Index count, double* totals);
  /// How many of the keys are below each. Both arrays are followed by padding.
  void (*rank)(const double* keys, Index count, Index* ranks);
};

/// The widest target that this processor runs, or the one that `RBFKIT_ISA` names.
const Target& target();

}  // namespace rbfkit::simd
