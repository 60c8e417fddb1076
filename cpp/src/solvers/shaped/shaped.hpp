/// The dense solver for a shape parameter that differs from centre to centre.
///
/// That matrix is not symmetric, so the whole saddle-point system goes to pivoted LU.
#pragma once

#include "solvers/system.hpp"

namespace rbfkit::internal {

template <class T>
std::unique_ptr<const System<T>> shaped_system(const Problem<T>& problem,
                                               const solvers::Dense& options);

}  // namespace rbfkit::internal
