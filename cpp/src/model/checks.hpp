/// Checks on the arguments of a fit that need no working precision.
#pragma once

#include <rbfkit/detail/api.hpp>

#include "core/convert.hpp"

namespace rbfkit::internal {

/// Checks the shapes and the options against the points, and fills in the degree and the precision.
/// Epsilon is filled in unless the kernel needs one, which is reported once the spacing is known.
FitOptions resolve_options(const Input& points, const Input& values, FitOptions options);

/// The rows in which nothing is missing. Throws InputError if the policy allows none to be.
std::vector<Index> usable_rows(const Input& points, const Input& values, bool complex,
                               const FitOptions& options);

/// Throws InputError unless the parts of a restored model agree with each other.
void check_model(const detail::ModelData& data);

}  // namespace rbfkit::internal
