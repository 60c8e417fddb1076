/// The smoothed fit with a kernel so flat that a few centres span all the others.
///
/// In an orthonormal basis of their kernels, the fit minimises sum_i r_i^2 / smoothing_i plus the
/// squares of its coordinates. Conjugate gradients solve that, preconditioned by the same problem
/// on a pool of rows that each stand for those around them. So the cost is that of a factorisation
/// on the centres, and some tens of sums from them to every row.
///
/// The weights r_i / smoothing_i on all the rows would give the very same function if the centres
/// were enough. What they differ by is the misfit, and shows where more centres are needed.
#pragma once

#include "solvers/fmm/attempt.hpp"

namespace rbfkit::internal::fmm {

/// Every row must have smoothing. It gives up if the kernel needs over `most_centers`. If the
/// smoothing is a mere `increment`, the fit on the centres is as good as that on all the rows, and
/// is not compared with it.
Attempt solve_in_low_rank(const Equations& equations, const Task& task, Index most_centers,
                          bool increment);

}  // namespace rbfkit::internal::fmm
