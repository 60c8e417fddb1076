/// Checks on the arguments of a fit that need no working precision.
#pragma once

#include <rbfkit/detail/api.hpp>

#include "core/convert.hpp"

namespace rbfkit::internal {

/// Checks the shapes and the options against the points, and fills in the precision. The degree
/// and epsilon are filled in too, unless they wait on a search.
FitOptions resolve_options(const Input& points, const Input& values, FitOptions options);

/// Takes "auto" for double, and throws InputError if the precision is an extended one.
void require_double(FitOptions& options, std::string_view subject);

/// The rows in which nothing is missing. Throws InputError if the policy allows none to be.
std::vector<Index> usable_rows(const Input& points, const Input& values, bool complex,
                               const FitOptions& options);

/// Throws InputError unless the queries have that many coordinates.
void check_queries(const Input& x, Index dimension);

/// Throws InputError unless the parts of a restored model agree with each other.
void check_model(const detail::ModelData& data);

}  // namespace rbfkit::internal
