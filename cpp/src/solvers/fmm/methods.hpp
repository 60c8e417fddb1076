/// The order in which this solver tries its methods.
///
/// It iterates on all the rows if it can (iteration.hpp). A kernel that is too flat for that is met
/// by fewer centres, for exact values (thinning.hpp) or with smoothing (low_rank.hpp). Values that
/// the kernel cannot meet in double get a raised diagonal, as they would from the dense solver.
#pragma once

#include "solvers/fmm/iteration.hpp"

namespace rbfkit::internal::fmm {

/// Safe to use from many threads.
class Methods {
 public:
  /// The equations must outlive it.
  explicit Methods(const Equations& equations);

  /// The first attempt that meets the tolerance, or else the best. Unless it is `patient`, it tries
  /// only what is quick. Throws SolveError if none gives a result.
  [[nodiscard]] Attempt solve(const Task& task, const Array<double>* guess, bool patient) const;

 private:
  class Trials;
  void try_increments(Trials& trials) const;

  const Equations& equations_;
  std::optional<Iteration> iteration_;
  std::string failure_;  ///< why there is none
};

}  // namespace rbfkit::internal::fmm
