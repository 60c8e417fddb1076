/// The Newton basis of one subdomain.
///
/// For each of its own points this gives weights z on that point and those before it. They
/// annihilate the polynomials, make a function that vanishes at the earlier points, and have
/// z^T A z = 1. They are rows of the inverse Cholesky factor of A on the null space.
///
/// That space is spanned by e_i - sum_a l_a(x_i) e_a, for the Lagrange polynomials l_a of a few
/// anchors. This keeps the basis triangular, which reflectors would not.
#pragma once

#include "solvers/fmm/local_tiles.hpp"
#include "solvers/fmm/subdomains.hpp"

namespace rbfkit::internal::fmm {

/// Counts points by what they add to the ones before them.
struct Tally {
  Index weak = 0;   ///< little more than rounding
  Index noisy = 0;  ///< little more than their own smoothing
};

/// The work space of one thread.
class LocalFactor {
 public:
  /// For subdomains of up to `most` points. The `seeds` determine the polynomials, and precede
  /// all other points. It annihilates up to `terms` monomials. The rows of the equations are the
  /// points of an `Ordering`. The arguments must outlive it.
  LocalFactor(const Equations& equations, const std::vector<Index>& seeds, Index most, Index terms);

  /// Puts the anchors first among the points, adding seeds if it has to. Writes the weights to
  /// `out`, a column of `points.size()` for each own point, and counts those in `tally`.
  void factor(Subdomain& subdomain, double* out, Tally& tally);

 private:
  void anchor(Subdomain& subdomain);
  void reduce(const std::vector<Index>& points);
  /// Returns false if a pivot is not positive.
  bool cholesky(const std::vector<Index>& points, double jitter);
  bool factor_panel(Index first, Index width, double jitter);
  void invert(Index own, double* out);

  const Equations& equations_;
  const std::vector<Index>& seeds_;
  LocalTiles tiles_;
  Index anchors_ = 0;
  Index free_ = 0;  ///< the other points
  Array<double> monomials_;
  Array<double> among_anchors_;
  /// [L B] and [B L], for the Lagrange values L and the B with which A - L B^T - B L^T is reduced.
  Array<double> left_;
  Array<double> right_;
  std::vector<double> rounding_;  ///< of each diagonal entry
  Array<double> lower_;
  Array<double> inverses_;  ///< of the diagonal blocks of `lower_`, side by side
  Array<double> panel_;
  Array<double> rows_;
};

}  // namespace rbfkit::internal::fmm
