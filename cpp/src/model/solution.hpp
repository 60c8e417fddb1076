/// The weights and coefficients of a fit in working precision: storing them, and checking them.
#pragma once

#include "geometry/affine.hpp"
#include "model/fitter.hpp"
#include "solvers/system.hpp"

namespace rbfkit::internal {

/// A row for each site, or for each monomial. Column j of each part is scaled by 2^shifts[j].
template <class T>
struct Solution {
  View<T> values;
  const Box<T>& range;  ///< of the values
  View<T> weights;
  View<T> coefficients;
  const std::vector<int>& shifts;
};

/// What the solver was given.
template <class T>
struct Equations {
  const Array<T>& points;
  const std::vector<T>& smoothing;
  const System<T>& system;
};

/// Completes `data` with the solution, then evaluates that model as a user would, to find its
/// residual and any reason to doubt it.
template <class T>
Fit store_and_check(const Solution<T>& solution, const Equations<T>& equations,
                    detail::ModelData data);

}  // namespace rbfkit::internal
