/// What each prediction costs a setting, from which come its score and the noise of that score.
#pragma once

#include "kriging/predictor.hpp"
#include "problem/merge.hpp"

namespace rbfkit::internal {

struct Losses {
  /// For each target, with nearby targets together. NaN where it has no prediction.
  std::vector<double> terms = {};
  /// Their mean, with what is not any one target's. Infinite if rounding has spoilt the
  /// predictions.
  double mean = kInfinity;
  /// A typical error, over the range of the values.
  double score = kInfinity;

  /// Squares of the errors.
  static Losses of_errors(const kriging::Predictions& predictions, Norm norm);
  /// Minus the logarithm of the likelihood, at the sigma that is best for each column. `scatter`
  /// is for a smoothing of 1, and counts by the `share` of the points that are targets.
  static Losses of_likelihood(const kriging::Predictions& predictions, const Scatter& scatter,
                              double smoothing, double share);

  /// The standard error of the difference between the means of two.
  [[nodiscard]] double noise_against(const Losses& other) const;
};

}  // namespace rbfkit::internal
