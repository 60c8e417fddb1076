/// Solves a problem by conjugate gradients on fast multipole sums.
#pragma once

#include "linalg/householder.hpp"
#include "multipole/multipole.hpp"
#include "solvers/fmm/preconditioner.hpp"

namespace rbfkit::internal::fmm {

/// Safe to use from many threads.
class Iteration {
 public:
  explicit Iteration(const Problem<double>& problem);

  /// About the most memory that one needs, while it solves.
  static double bytes(const Problem<double>& problem);

  struct Outcome {
    Array<double> sums;  ///< A w, without the smoothing
    int steps = 0;       ///< the most for any column
    double misfit = 0;   ///< the largest, over the range of its column
    /// Whether every misfit above the tolerance is no more than rounding the weights accounts for.
    bool at_rounding = true;
  };
  /// As `System::solve` with no moments. It gives up at a column that misses `tol` for any reason
  /// but rounding.
  [[nodiscard]] Outcome solve(const View<double>& values, const View<double>& coefficients,
                              double tol) const;

 private:
  class Sums;
  class Column;

  /// Takes the polynomial that fits it best out of `residual`, and returns its coefficients.
  Array<double> remove_tail(const View<double>& residual) const;

  Preconditioner preconditioner_;
  multipole::Field field_;
  Array<double> points_;
  std::vector<double> smoothing_;
  TallQr<double> tail_;
  double scale_;
  double diagonal_;
};

}  // namespace rbfkit::internal::fmm
