/// Checks on the arguments of a fit that need no working precision.
#pragma once

#include <rbfkit/detail/api.hpp>

#include "core/convert.hpp"

namespace rbfkit::internal {

/// Throws InputError if an option is impossible for that many points.
void check_fit_options(const FitOptions& options, Index rows, Index dimension, bool collocated);

/// Checks the shapes and the options against the points, and fills in the precision. The degree
/// and epsilon are filled in too, unless they wait on a search.
FitOptions resolve_options(const Input& points, const Input& values, FitOptions options,
                           bool collocated = false);

/// Takes "auto" for double, and throws InputError if the precision is an extended one.
void require_double(FitOptions& options, std::string_view subject);

/// The rows in which nothing is missing. Throws InputError if the policy allows none to be.
std::vector<Index> usable_rows(const Input& points, const Input& values, bool complex,
                               const FitOptions& options);

/// Throws InputError unless the queries have that many coordinates.
void check_queries(const Input& x, Index dimension);

}  // namespace rbfkit::internal
