/// An iteration that `solver="auto"` chose must not cost the user what the dense solver would give.
#pragma once

#include "solvers/system.hpp"

namespace rbfkit::internal {

/// Turns to the dense solver, where that fits in memory, for leave-one-out errors, for a solve on
/// which the iteration fails, and for more than `most_columns` columns at once. If that number is
/// finite, the Lagrange basis goes there too.
std::unique_ptr<const System<double>> backed_by_dense(
    const Problem<double>& problem, std::unique_ptr<const System<double>> iterative,
    double most_columns = kInfinity);

}  // namespace rbfkit::internal
