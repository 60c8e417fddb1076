/// The kernel matrix of a set of points with itself.
#pragma once

#include "evaluation/plan.hpp"
#include "linalg/symmetric.hpp"

namespace rbfkit::internal {

/// Fills `matrix` with the plan's only output, which must be symmetric and bounded.
template <class T>
void assemble(const Plan<T>& plan, const Array<T>& points, const Symmetric<T>& matrix);

}  // namespace rbfkit::internal
