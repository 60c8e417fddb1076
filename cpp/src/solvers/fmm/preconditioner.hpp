/// An approximate inverse of a problem's matrix, on the weights that annihilate its whole tail.
#pragma once

#include "solvers/fmm/newton.hpp"

namespace rbfkit::internal::fmm {

class Preconditioner {
 public:
  Preconditioner(const Equations& equations, Reach reach);

  /// `work` may be empty at first. It is large, and worth keeping for the next call.
  [[nodiscard]] Array<double> operator()(const View<double>& residual, Array<double>& work) const;

 private:
  /// Points in groups, each of which stands in as one point at its centroid.
  struct Merged {
    std::vector<Index> group;   ///< of each point
    std::vector<double> share;  ///< of each point in its group
    Index groups;
    NewtonBasis basis;
  };

  void merge_points(const Equations& equations, Reach reach);
  [[nodiscard]] Array<double> unconstrained(const View<double>& residual,
                                            Array<double>& work) const;

  NewtonBasis basis_;
  std::vector<Merged> merged_;
  /// The terms of the tail beyond the kernel's needs, made orthonormal under `unconstrained`, and
  /// their images under it.
  Array<double> terms_;
  Array<double> images_;
};

}  // namespace rbfkit::internal::fmm
