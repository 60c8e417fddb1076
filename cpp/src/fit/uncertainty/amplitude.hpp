/// The factor sigma that turns the power function into a standard deviation, and the likelihood
/// that it maximises. sigma^2 is w . values over the degrees of freedom that the tail leaves.
#pragma once

#include "fit/state.hpp"

namespace rbfkit::internal {

struct Sigma {
  /// Throws InputError if the model has no power function, or too few points.
  explicit Sigma(const ModelState& state);

  /// If it rests on very few points.
  [[nodiscard]] Warnings doubts() const;

  /// That of column j is sizes[j] times 2^-shifts[j].
  std::vector<TripleWord> sizes;
  std::vector<int> shifts;
  Index freedom;
};

/// The smoothing of a measurement whose sigma is 1. If each row has its own, their median.
TripleWord usual_smoothing(const ModelState& state);

/// What the repeats add to the logarithm of the determinant of the distinct points.
double log_determinant_of_repeats(const ModelState& state);

}  // namespace rbfkit::internal
