/// Unsymmetric collocation: operators on the rows, and plain kernels on the columns.
#pragma once

#include "evaluation/functionals.hpp"
#include "solvers/kansa/block.hpp"
#include "solvers/structured/split_tail.hpp"

namespace rbfkit::internal {

/// It is needed only while the solver is being made.
template <class T>
struct KansaProblem {
  Plan<T> kernel;
  const Functionals<T>& rows;
  const Functionals<T>& centers;
  View<T> tail;       ///< the rows applied to the monomials
  View<T> monomials;  ///< at the centres
  double scale;
  /// Both or neither.
  const Orbits* row_orbits;
  const Orbits* center_orbits;
};

/// Safe to use from many threads.
template <class T>
class KansaSolver {
 public:
  KansaSolver(const KansaProblem<T>& problem, const solvers::Dense& options);

  /// False also if the tail lacks the symmetry of the rest.
  [[nodiscard]] bool uses_symmetry() const { return modes_ != nullptr; }

  /// As `KansaBlock` has them.
  void solve(const View<T>& values, const View<T>& weights, const View<T>& coefficients,
             Report& report) const;
  /// Of the map to the weights, for which row i must be at centre i; or else to the misfits.
  [[nodiscard]] std::vector<T> diagonal(bool weights) const;

 private:
  struct Modes {
    ModeBasis<T> rows;
    ModeBasis<T> cols;
    SplitTail<T> tail;
  };
  void factor_modes(const Modes& modes, const KansaProblem<T>& problem,
                    const solvers::Dense& options);

  std::unique_ptr<const Modes> modes_;
  std::vector<std::unique_ptr<const KansaBlock<T>>> blocks_;
};

}  // namespace rbfkit::internal
