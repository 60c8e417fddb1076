/// An odd power of r in one dimension, whose fit is a natural spline, in O(N).
///
/// The model keeps the spline's polynomial pieces. Its kernels alone would not do: among many noisy
/// values some are so close that the weights exceed them by more digits than double has.
#pragma once

#include "solvers/system.hpp"

namespace rbfkit::internal {

/// The coefficients in each piece, or 0 if the kernel and the degree make no natural spline.
Index spline_order(const Kernel& kernel, int degree);

double spline_bytes(Index points, Index order);

/// The rows must be plain values.
SystemPointer<double> spline_system(const Problem<double>& problem);

}  // namespace rbfkit::internal
