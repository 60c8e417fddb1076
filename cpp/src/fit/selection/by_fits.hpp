/// The search by the leave-one-out errors of whole fits, to all the data or to a sample.
#pragma once

#include "fit/selection/select.hpp"

namespace rbfkit::internal {

Selection select_by_fits(const Input& points, const Input& values, const std::vector<Index>& rows,
                         bool complex, const FitOptions& given, const Conditions& conditions);

}  // namespace rbfkit::internal
