/// Checks on the arguments of a fit that need no working precision.
#pragma once

#include "model/data.hpp"

namespace rbfkit::internal {

/// Checks the shapes and the options against the points, and fills in the precision. Whether the
/// options go together is for `check_method` and the table of solvers to say.
FitOptions check_options(const Input& points, const Input& values, FitOptions options);

/// The norm, the criterion and the groups that the searches of a fit go by.
Search shared_search(const Searches& search);

/// Throws InputError unless there is a label for each row, and two that differ.
void check_groups(const std::vector<Index>& groups, Index rows);
/// Throws InputError unless it is positive there.
void check_sigma_in_row(const Numbers& sigma, Index row);

/// Takes "auto" for double, and throws InputError if the precision is an extended one.
void require_double(FitOptions& options, std::string_view subject, std::string_view reason);

/// Throws InputError unless there is a row of values for each point.
void check_values(const Input& points, const Input& values);

/// The rows in which nothing is missing. Throws InputError if the policy allows none to be.
std::vector<Index> usable_rows(const Input& points, const Input& values, bool complex,
                               const SettledOptions& options);

}  // namespace rbfkit::internal
