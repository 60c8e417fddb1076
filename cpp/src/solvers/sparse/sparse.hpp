/// The solver for kernels of compact support.
#pragma once

#include "solvers/system.hpp"

namespace rbfkit::internal {

/// Whether it can solve the problem, and is quicker than the dense solver.
bool prefers_sparse(const Problem<double>& problem);

/// Without options it aims at the default tolerance, but like a direct solver returns what rounding
/// allows, for the fit to judge.
std::unique_ptr<const System<double>> sparse_system(const Problem<double>& problem,
                                                    const std::optional<solvers::Sparse>& options);

}  // namespace rbfkit::internal
