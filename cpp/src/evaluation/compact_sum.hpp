/// Sums of a kernel of compact support, over the centres that are within reach of each query.
#pragma once

#include <rbfkit/kernel.hpp>

#include "evaluation/quick_sum.hpp"

namespace rbfkit::internal {

/// Whether the kernel vanishes from r = 1.
bool is_compact(const Kernel& kernel);

/// The fraction of the points that the kernel reaches from one of them, on a sample.
double share_within_reach(const View<double>& points, double epsilon);

/// Null if too many centres are within reach to gain by it. The arrays must outlive it.
std::unique_ptr<const QuickSum<double>> compact_sum(const Kernel& kernel, double epsilon,
                                                    const Array<double>& centers,
                                                    const Array<double>& weights);

}  // namespace rbfkit::internal
