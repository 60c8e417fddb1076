/// Solves a problem by conjugate gradients on fast multipole sums.
#pragma once

#include "linalg/householder.hpp"
#include "solvers/fmm/attempt.hpp"
#include "solvers/fmm/preconditioner.hpp"

namespace rbfkit::internal::fmm {

/// Safe to use from many threads.
class Iteration {
 public:
  /// The equations must outlive it. Throws SolveError if it can make no preconditioner.
  explicit Iteration(const Equations& equations, Reach reach = Reach::Usual);

  /// Starts from any `guess` at the weights. It gives up at a column that misses for any reason but
  /// rounding, and as soon as it is plain that `most_steps` will not do.
  [[nodiscard]] Attempt solve(const Task& task, int most_steps, const Array<double>* guess) const;

 private:
  class Column;

  const Equations& equations_;
  Preconditioner preconditioner_;
  TallQr<double> tail_;
};

}  // namespace rbfkit::internal::fmm
