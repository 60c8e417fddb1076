/// A model in one dimension that is evaluated from the pieces of its spline, and not its kernels.
#pragma once

#include "model/expansion.hpp"

namespace rbfkit::internal {

/// The rows of a column, from its least entry up.
std::vector<Index> ascending_rows(const View<double>& column);

/// The model must have `KernelExpansion::pieces`. Otherwise as `global_expansion`.
std::unique_ptr<const Expansion<double>> spline_expansion(const ModelData& data,
                                                          const Centers<double>& centers,
                                                          const std::vector<int>& shifts);

}  // namespace rbfkit::internal
