/// An orthonormal basis of the kernels on a growing set of centres, which are some of the rows.
///
/// The first centres are anchors that determine the tail. Taking its Lagrange polynomials out of
/// the kernel on both sides leaves a positive definite one that vanishes at the anchors, as in
/// greedy/newton.hpp. The basis is the Cholesky factor of that, a batch of centres at a time. In
/// place of pivoting, the diagonal is raised by a little more than its rounding.
#pragma once

#include "solvers/fmm/attempt.hpp"

namespace rbfkit::internal::fmm {

class CenterBasis {
 public:
  /// The equations must outlive it. Their smoothing plays no part.
  explicit CenterBasis(const Equations& equations);

  /// None may be a centre yet. Throws SolveError if the kernel is not positive definite.
  void add(const std::vector<Index>& rows);

  /// The anchors, and then the others in the order that they came in.
  [[nodiscard]] const std::vector<Index>& centers() const { return centers_; }
  [[nodiscard]] Index anchors() const { return lagrange_.cols; }
  [[nodiscard]] Index rank() const { return count(centers_) - anchors(); }
  /// At every row, the polynomial that is 1 at each anchor and 0 at the others.
  [[nodiscard]] const Array<double>& lagrange() const { return lagrange_; }
  /// What the last batch had added to its diagonal.
  [[nodiscard]] double increment() const { return increment_; }

  /// The basis at some rows: for each batch, a row for each function and a column for each row.
  using Bands = std::vector<Array<double>>;
  /// Adds the batches that it lacks.
  void extend(Bands& bands, const std::vector<Index>& rows) const;
  /// The sum of the squares that a complete basis would have at each row.
  [[nodiscard]] std::vector<double> diagonal(const std::vector<Index>& rows) const;

  /// The `anchors() + rank()` unknowns of a function are its values at the anchors, and then its
  /// coordinates in the basis. These interpolate the values, which have a row for every row.
  [[nodiscard]] Array<double> interpolate(const View<double>& values) const;
  /// With its `sums` at every row, and with no `weights` but the chosen ones.
  [[nodiscard]] Solution<double> evaluate(const View<double>& unknowns) const;
  /// The transpose of the map from unknowns to values at every row.
  [[nodiscard]] Array<double> transposed(const View<double>& at_rows) const;

 private:
  struct Batch {
    std::vector<Index> rows;
    Index first;  ///< among the unknowns
    Bands earlier;
    Array<double> lower;  ///< padded
  };

  [[nodiscard]] Array<double> reduced(const std::vector<Index>& x,
                                      const std::vector<Index>& y) const;
  [[nodiscard]] static View<double> part_of(const View<double>& unknowns, const Batch& batch) {
    return unknowns.row_range(batch.first, count(batch.rows));
  }
  /// From values at the centres to unknowns.
  void forward(const View<double>& values) const;

  const Equations& equations_;
  std::vector<Index> centers_;
  Array<double> inverse_;  ///< of the monomials at the anchors
  Array<double> lagrange_;
  /// The B for which A - lagrange B^T - B lagrange^T is the reduced kernel.
  Array<double> coupling_;
  std::vector<Batch> batches_;
  double increment_ = 0;
};

/// c -= a^T a, at least on and below the diagonal.
void subtract_lower_gram(const View<double>& c, const View<double>& a);

/// Evaluates weights on some rows at all of them. The coefficients are left to the caller.
Solution<double> on_centers(const Equations& equations, const std::vector<Index>& centers,
                            const View<double>& weights);

}  // namespace rbfkit::internal::fmm
