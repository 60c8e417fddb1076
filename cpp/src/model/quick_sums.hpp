/// Choosing the way in which a model sums its kernels at many queries.
#pragma once

#include "evaluation/quick_sum.hpp"
#include "model/data.hpp"
#include "operators/table.hpp"

namespace rbfkit::internal {

/// Null if the ordinary sum is the only one. The centres are in the coordinates of the kernel, and
/// column j of the weights is scaled by 2^shifts[j]. Both must outlive the result.
template <class T>
std::unique_ptr<const QuickSum<T>> find_quick_sum(const ModelData& data, const Array<T>& centers,
                                                  const Array<T>& weights,
                                                  const std::vector<int>& shifts);

/// The same for all of a collocated model, whose centres each have an operator. It keeps copies.
std::unique_ptr<const QuickSum<double>> collocated_sum(const ModelData& data,
                                                       const Array<double>& centers,
                                                       const OperatorTable<double>& operators,
                                                       const Array<double>& weights,
                                                       const std::vector<int>& shifts);

}  // namespace rbfkit::internal
