/// Blocked, threaded Cholesky factorisation in place, for every precision.
///
/// Double precision could use LAPACK's dpotrf. This keeps pace with it (docs/performance.md), needs
/// half the memory, can be cancelled, and is the code that the other precisions need anyway.
#pragma once

#include <optional>

#include "linalg/symmetric.hpp"

namespace rbfkit::internal {

/// Overwrites the lower triangle of `a`, which must be padded, with L. Returns how many columns
/// were done, which is less than the size if the matrix is not positive definite.
template <class T>
Index factor_cholesky(const Symmetric<T>& a);

/// Replaces b by the solution of L L^T x = b.
template <class T>
void solve_cholesky(const Symmetric<T>& factor, const View<T>& b);

/// Replaces x by x L^-T, at the speed of the factorisation. Both sides of x must be padded to
/// `simd::kTile`. If it holds rows of the identity, say which comes first, to skip their zeros.
template <class T>
void solve_cholesky_rows(const Symmetric<T>& factor, const View<T>& x,
                         std::optional<Index> first_row = {});

/// A factor in a plain square, for the many small systems that each thread solves by itself.
class SmallCholesky {
 public:
  /// Overwrites the lower triangle of `square`, which must outlive the solves. Its side must be a
  /// multiple of `simd::kTile`. Returns whether it is positive definite.
  bool factor(const View<double>& square);

  [[nodiscard]] const View<double>& lower() const { return lower_; }
  /// Replaces x by x L^-T. Its columns before `first` must be 0.
  void forward(const View<double>& x, Index first = 0) const;
  /// Replaces x by x L^-1.
  void backward(const View<double>& x) const;

 private:
  View<double> lower_{};
  std::vector<double> inverse_diagonal_;
};

}  // namespace rbfkit::internal
