/// What the blocks of rows of a problem are, and the options that they go with.
#pragma once

#include "model/data.hpp"

namespace rbfkit::internal {

/// Whether they have inequalities, or are those of a `fit` with gradients or constraints.
inline bool is_constrained(const Conditions& conditions) {
  return conditions.constraints.of_fit || !conditions.constraints.inequalities.empty();
}

/// Those of the inequalities, ascending.
std::vector<Index> bound_rows(const Conditions& conditions);
/// Of the listed rows, those that are not bounds; and those whose operator is the identity.
std::vector<Index> without_bounds(const Conditions& conditions, const std::vector<Index>& rows);
std::vector<Index> plain_values(const detail::Operators& operators, std::vector<Index> rows);

/// That of the options, but 0 at the bounds; and in `fit`, unless that is by least squares, at all
/// the rows but its values.
Numbers smoothing_of_rows(const SettledOptions& options, const Conditions& conditions);

Index block_of(const Conditions& conditions, Index row);
/// Such as "conditions[1]" or "gradients".
std::string name_of_block(const Conditions& conditions, Index block);
/// A row as the caller knows it, such as "points[5]" or "conditions[1].points[5]".
std::string name_of_row(const Conditions& conditions, Index row, std::string_view member);

/// That of the highest derivative that the method takes of the kernel.
int highest_order(const Conditions& conditions);

/// Whether the kernel has those derivatives at its centre. The second throws InputError if not.
bool is_smooth_enough(const Kernel& kernel, const Conditions& conditions);
void require_smoothness(const Kernel& kernel, const Conditions& conditions);

/// The least odd power of r that has. The second puts it in place of a default that has not.
Kernel least_smooth_kernel(const Conditions& conditions);
void smooth_default_kernel(FitOptions& options, const Conditions& conditions);

/// Throws InputError if the options of `fit` have no meaning with its gradients or constraints.
void check_more_rows(const SettledOptions& options, const Conditions& conditions,
                     bool least_squares);

/// Throws InputError if the options have no meaning together, or for the method. `smoothed` says
/// that the smoothing is yet to be searched for.
void check_method(const SettledOptions& options, const Conditions& conditions, bool smoothed);

}  // namespace rbfkit::internal
