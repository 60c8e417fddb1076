/// The dense solver: Cholesky on the null space of the polynomial constraints.
///
/// With P = Q [R; 0], the weights are w = Q [0; y], and Q^T A Q = [E F^T; F B] has a positive
/// definite B for every kernel that has its least degree. With Q^T values = [g; h], the system
/// becomes B y = h and R c = g - F^T y. That takes half the work and half the memory of pivoting on
/// the saddle-point matrix.
///
/// B is factored where it lies: F is copied out, and E and F are replaced by a diagonal and zeros.
#pragma once

#include "linalg/factorization.hpp"
#include "linalg/householder.hpp"
#include "solvers/system.hpp"

namespace rbfkit::internal {

template <class T>
class DenseSystem final : public System<T> {
 public:
  DenseSystem(const Problem<T>& problem, const solvers::Dense& options);

  void solve(const View<T>& values, const View<T>& coefficients, Report& report) const override;
  [[nodiscard]] double row_scale(Index row) const override {
    return balance_.empty() ? 1 : balance_[row];
  }

 private:
  Factorization<T> factor(const Problem<T>& problem, const solvers::Dense& options) const;
  void fill(const Problem<T>& problem, const Symmetric<T>& matrix) const;

  /// Scales the rows and columns whose smoothing would otherwise swamp the rest. Usually empty.
  std::vector<double> balance_;
  TallQr<T> qr_;
  Array<T> coupling_;  ///< F
  Factorization<T> factors_;
};

}  // namespace rbfkit::internal
