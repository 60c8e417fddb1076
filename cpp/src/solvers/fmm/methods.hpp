/// The order in which this solver tries its methods.
///
/// It iterates on all the rows if it can (iteration.hpp). A kernel that is too flat for that is met
/// by fewer centres, for exact values (thinning.hpp) or with smoothing (low_rank.hpp). Values that
/// the kernel cannot meet in double get a raised diagonal, as they would from the dense solver.
#pragma once

#include <mutex>

#include "solvers/fmm/iteration.hpp"

namespace rbfkit::internal::fmm {

/// Safe to use from many threads.
class Methods {
 public:
  /// The equations must outlive it. With `thin_first`, it tries a few centres before it iterates.
  Methods(const Equations& equations, bool thin_first)
      : equations_(equations), thin_first_(thin_first) {}

  /// The first attempt that meets the tolerance, or else the best. Unless it is `patient`, it tries
  /// only what is quick. Throws SolveError if none gives a result.
  [[nodiscard]] Attempt solve(const Task& task, const Array<double>* guess, bool patient) const;

 private:
  class Trials;
  /// It is made when it is first needed. Throws SolveError if it cannot be.
  [[nodiscard]] std::shared_ptr<const Iteration> iteration() const;
  void try_increments(Trials& trials) const;

  const Equations& equations_;
  bool thin_first_;
  mutable std::mutex mutex_;
  mutable std::shared_ptr<const Iteration> iteration_;
  mutable std::string failure_;  ///< why there can be none
};

}  // namespace rbfkit::internal::fmm
