/// A w + B c = values with P^T w = 0, where A has at least as many rows as columns and no symmetry.
///
/// With P = Q [R; 0], the weights are Q [0; y]. So the first columns of A Q are not needed, and B
/// takes their place. That leaves a matrix of the shape of A: for LU if it is square, and for least
/// squares by QR if not.
#pragma once

#include "linalg/factorization.hpp"
#include "linalg/qr.hpp"

namespace rbfkit::internal {

template <class T>
class KansaBlock {
 public:
  /// `scale` is the size of the entries of A, and `rounding` how many times their rounding it has.
  KansaBlock(Array<T> a, const View<T>& b, const View<T>& p, const solvers::Dense& options,
             double scale, double rounding);

  /// Replaces `values` by their misfits, which are 0 if A is square. Returns Riley's steps.
  int solve(const View<T>& values, const View<T>& weights, const View<T>& coefficients) const;

  /// For a square A, the diagonal of the map from values to weights.
  [[nodiscard]] std::vector<T> weight_diagonal() const;
  /// The diagonal of the map from values to misfits.
  [[nodiscard]] std::vector<T> misfit_diagonal() const;

  [[nodiscard]] const Conditioning& conditioning() const { return conditioning_; }

 private:
  Index rows_;
  double tail_scale_;  ///< brings B to the size of A
  TallQr<T> constraints_;
  std::optional<Factorization<T>> square_;
  std::optional<Qr<T>> tall_;
  Conditioning conditioning_;
};

}  // namespace rbfkit::internal
