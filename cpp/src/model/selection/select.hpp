/// Choosing the kernel, epsilon, the smoothing and the scale by leave-one-out cross-validation.
#pragma once

#include <rbfkit/detail/api.hpp>

#include "core/convert.hpp"

namespace rbfkit::internal {

struct Selection {
  FitOptions options;  ///< with nothing left to choose
  std::vector<Candidate> candidates;
  Warnings warnings;
  /// For what was chosen on a sample or by another solver, the most that it may be raised to.
  /// Otherwise 0.
  double epsilon_limit = 0;
  double smoothing_limit = 0;

  /// What could fit a sample may be too near singular for the whole. Raises the smoothing, or else
  /// epsilon, after a fit with that `Fit::excess`. Returns whether either could be.
  bool retreat(FitOptions& chosen, double excess) const;
};

/// Whether the options leave anything to be chosen.
bool needs_search(const FitOptions& options);

/// Throws InputError if a search is impossible.
void check_search(const FitOptions& options);

/// The options must have been checked, and have a precision.
Selection select(const Input& points, const Input& values, const std::vector<Index>& rows,
                 bool complex, const FitOptions& options, const detail::Equations& equations);

}  // namespace rbfkit::internal
