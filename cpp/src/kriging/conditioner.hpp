/// Conditions the process on up to a few thousand measurements, exactly.
///
/// A few anchors determine the tail. Every other measurement, less the polynomial through the
/// anchors, is a contrast that the tail does not move, and Cholesky's method takes those in their
/// order. So a pivot is the variance of a measurement given the anchors and those before it. And
/// each entry is rounded to its own size, so distant points do not swamp near ones.
#pragma once

#include <span>

#include "evaluation/value_tiles.hpp"
#include "linalg/cholesky.hpp"

namespace rbfkit::internal::kriging {

/// The work space of one thread.
class Conditioner {
 public:
  /// The plan must outlive it.
  Conditioner(const Plan<double>& plan, Index dimension);

  /// `terms` are those of the tail at the points, and `trust` says how fit each is to be an anchor.
  /// Throws SolveError if the kernel is not positive definite on the contrasts.
  void factor(Array<double> points, std::span<const double> smoothing, const View<double>& terms,
              std::vector<double> trust);

  [[nodiscard]] Index size() const { return points_.rows; }
  [[nodiscard]] const std::vector<Index>& anchors() const { return anchors_; }
  [[nodiscard]] bool is_anchor(Index i) const { return std::ranges::count(anchors_, i) > 0; }
  [[nodiscard]] double peak() const { return std::abs(peak_); }
  /// 1 at an anchor.
  [[nodiscard]] double pivot(Index i) const { return std::pow(factor_.lower()(i, i), 2); }
  /// The part of the pivots that are little more than rounding.
  [[nodiscard]] double weak_share() const;

  /// Whitened vectors are rows. The product of two is u^T C v for the inverse C of the matrix, on
  /// the weights that annihilate the tail.
  [[nodiscard]] Array<double> whiten(const View<double>& columns) const;
  /// The same for the unit vectors of the listed measurements.
  [[nodiscard]] Array<double> whiten_units(std::span<const Index> listed) const;
  /// The squares of those: the diagonal of C.
  [[nodiscard]] std::vector<double> inverse_diagonal(std::span<const Index> listed) const;
  /// Times independent normal numbers, it gives a draw of the process that is 0 at the anchors.
  [[nodiscard]] Array<double> square_root() const;

  /// With a row for each query.
  struct Forecast {
    Array<double> whitened;  ///< its covariances with the measurements
    Array<double> lagrange;  ///< the polynomials of the anchors
    std::vector<double> variances;
  };
  [[nodiscard]] Forecast forecast(const Array<double>& x, const View<double>& terms);
  /// The weights of the measurements in each forecast, as rows.
  [[nodiscard]] Array<double> weights(Forecast forecast) const;

 private:
  void reduce(std::span<const double> smoothing);
  void fill(const View<double>& square, std::span<const double> smoothing, double jitter);
  [[nodiscard]] View<double> lagrange() const { return left_.col_range(0, count(anchors_)); }

  ValueTiles<double> tiles_;
  double peak_;  ///< phi(0)
  Array<double> points_;
  std::vector<Index> anchors_;
  Array<double> anchor_points_;
  Array<double> to_lagrange_;  ///< from the terms of the tail
  Array<double> among_;        ///< half the matrix of the anchors
  /// [L B] and [B L], for the Lagrange values L and the B with which A - L B^T - B L^T is reduced.
  Array<double> left_;
  Array<double> right_;
  std::vector<double> increments_;  ///< of the diagonal
  Array<double> space_;
  SmallCholesky factor_;
};

}  // namespace rbfkit::internal::kriging
