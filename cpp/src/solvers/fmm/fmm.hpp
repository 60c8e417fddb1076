/// The global interpolant of many points in up to three dimensions, in O(N) time and memory.
#pragma once

#include "solvers/system.hpp"

namespace rbfkit::internal {

/// Throws InputError if the problem is not one for this solver.
std::unique_ptr<const System<double>> fmm_system(const Problem<double>& problem,
                                                 const solvers::FMM& options);

/// Whether `solver="auto"` is to take it, over a direct solver that uses `problem.symmetry`.
bool prefers_fmm(const Problem<double>& problem);

/// For `solver="auto"`. It turns to the dense solver, where that fits in memory, for whatever the
/// iteration cannot do, or would do more slowly.
std::unique_ptr<const System<double>> fmm_or_dense_system(const Problem<double>& problem);

}  // namespace rbfkit::internal
