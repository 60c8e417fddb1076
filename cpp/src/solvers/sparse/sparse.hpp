/// The solver for kernels of compact support.
#pragma once

#include "solvers/system.hpp"

namespace rbfkit::internal {

/// Whether it can solve the problem, and is quicker than the dense solver.
bool prefers_sparse(const Problem<double>& problem);

std::unique_ptr<const System<double>> sparse_system(const Problem<double>& problem,
                                                    const solvers::Sparse& options);

}  // namespace rbfkit::internal
