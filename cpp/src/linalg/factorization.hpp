/// Solves (A + mu I) x = b for matrices that may be singular to working precision.
///
/// A symmetric matrix is tried by Cholesky. Kernel matrices are often so ill-conditioned that
/// rounding makes them indefinite, and a diagonal increment mu at the level of that rounding cures
/// it at little cost in accuracy. What is still indefinite, or not symmetric, goes to LU.
#pragma once

#include <optional>
#include <rbfkit/options.hpp>

#include "linalg/lu.hpp"
#include "linalg/symmetric.hpp"

namespace rbfkit::internal {

/// Throws InputError if an option is impossible.
void check_options(const solvers::Dense& options);

template <class T>
struct SymmetricSource {
  Index size;
  /// The size of the entries, which sets that of their rounding errors.
  double scale;
  /// False if the matrix is known not to be positive definite.
  bool maybe_definite;
  /// Writes every stored entry. Each attempt calls it afresh, so that no copy has to be kept.
  std::function<void(const Symmetric<T>&)> fill;
};

template <class T>
class Factorization {
 public:
  /// The matrix is 2^shift times the one that `options.mu` was meant for.
  Factorization(const SymmetricSource<T>& source, const solvers::Dense& options, int shift = 0);
  Factorization(Array<T> matrix, const solvers::Dense& options, int shift = 0);

  /// Replaces b by the solution. Returns the number of steps of Riley's iteration.
  int solve(const View<T>& b) const;

  /// Fills in the factorisation, mu and the condition number.
  void describe(Report& report) const;

  /// Null if LU was used.
  [[nodiscard]] const Symmetric<T>* cholesky() const { return cholesky_ ? &*cholesky_ : nullptr; }

 private:
  void set_increment(double scale);
  double fill(const SymmetricSource<T>& source, const Symmetric<T>& matrix) const;
  bool try_cholesky(const SymmetricSource<T>& source);
  void apply_inverse(const View<T>& b, bool transposed = false) const;
  [[nodiscard]] double inverse_norm() const;

  solvers::Dense options_;
  int shift_;
  Index size_;
  T mu_ = 0.0;
  double norm_ = 0;
  double condition_ = 0;
  std::optional<Symmetric<T>> cholesky_;
  std::optional<Lu<T>> lu_;
};

}  // namespace rbfkit::internal
