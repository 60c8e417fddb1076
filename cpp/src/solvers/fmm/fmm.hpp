/// The global interpolant of many points, without its matrix.
#pragma once

#include "solvers/system.hpp"

namespace rbfkit::internal {

/// About the most memory that it needs to iterate, for a tail of that many terms.
double fmm_bytes(const Kernel& kernel, Index points, Index dimension, Index terms);

/// The matrix must be symmetric and positive definite. Unless the options give a tolerance, a fit
/// that cannot reach the default one is returned if the dense solver is no real alternative.
/// `verify` then warns of it, as it does for a direct solver.
SystemPointer<double> fmm_system(const Problem<double>& problem);

}  // namespace rbfkit::internal
