/// Square sparse systems without symmetry, by Eigen's solvers.
///
/// A small one goes to SparseLU. The fill of a large one makes that slow, so it goes to BiCGSTAB
/// with an incomplete LU factorisation, and to SparseLU only if that does not converge.
#pragma once

#include <rbfkit/options.hpp>

#include "linalg/sparse/rows.hpp"

namespace rbfkit::internal {

/// Safe to use from many threads.
class SparseSolver {
 public:
  /// The rows should be of one size, with their columns in ascending order, and row i should have a
  /// large entry in column i. `tol` is the misfit at which to stop, relative to the right side.
  /// Throws SolveError if the matrix is singular.
  SparseSolver(const SparseRows& matrix, double tol);
  SparseSolver(const SparseSolver&) = delete;
  SparseSolver& operator=(const SparseSolver&) = delete;
  ~SparseSolver();

  /// Replaces b by the solution. Fills in the factorisation, the iterations and the condition.
  void solve(const View<double>& b, Report& report) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace rbfkit::internal
