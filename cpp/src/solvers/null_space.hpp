/// Cholesky on the null space of the polynomial constraints: the heart of every direct solver.
///
/// With P = Q [R; 0], the weights are w = Q [z; y], and Q^T A Q = [E F^T; F B] has a positive
/// definite B for every kernel that has its least degree. With Q^T values = [g; h], the system
/// becomes R^T z = moments, B y = h - F z and R c = g - E z - F^T y. That takes half the work and
/// half the memory of pivoting on the saddle-point matrix.
///
/// B is factored where it lies: E and F are copied out, and replaced by a diagonal and zeros.
#pragma once

#include "linalg/factorization.hpp"
#include "linalg/householder.hpp"

namespace rbfkit::internal {

/// A `Problem`, or one block of it. It is needed only while the solver is being made.
template <class T>
struct Constrained {
  /// Of A, without the smoothing.
  SymmetricSource<T> matrix;
  const std::vector<T>& smoothing;
  View<T> monomials;
};

template <class T>
class NullSpaceSolver {
 public:
  NullSpaceSolver(const Constrained<T>& problem, const solvers::Dense& options);

  /// As `FactoredSystem::substitute`.
  int solve(const View<T>& values, const View<T>& coefficients) const;

  /// As `System::inverse_diagonal`.
  [[nodiscard]] std::vector<T> inverse_diagonal() const;

  /// As `System::log_determinant`.
  [[nodiscard]] double log_determinant() const;

  [[nodiscard]] const Conditioning& conditioning() const { return factors_.conditioning(); }
  [[nodiscard]] double row_scale(Index row) const { return balance_.empty() ? 1 : balance_[row]; }

 private:
  Factorization<T> factor(const Constrained<T>& problem, const solvers::Dense& options) const;
  void fill(const Constrained<T>& problem, const Symmetric<T>& matrix) const;

  /// Scales the rows and columns whose smoothing would otherwise swamp the rest. Usually empty.
  std::vector<double> balance_;
  TallQr<T> qr_;
  double log_gram_;    ///< of the monomials without the balance
  Array<T> coupling_;  ///< E above F
  Factorization<T> factors_;
};

}  // namespace rbfkit::internal
