/// Predicts each target from its neighbourhood, one to each lane of a vector, for one process after
/// another.
///
/// A system holds its target too. With C for its inverse, the target's variance given the others is
/// 1 / C_tt, and its error is (C y)_t / C_tt.
#pragma once

#include "kriging/neighborhoods.hpp"
#include "kriging/process.hpp"

namespace rbfkit::internal::kriging {

/// A process to try on the same measurements.
struct Trial {
  Kernel kernel;
  double epsilon;
  double smoothing;  ///< multiplies that of each measurement
  /// Of the mean, with a row for each measurement. A neighbourhood annihilates the first `needed`.
  View<double> terms;
  Index needed;
  /// Unless it is empty, the kernel sees the points times this matrix.
  View<double> metric = {};
};

/// With a row for each target. One whose neighbours cannot determine the mean there has NaN.
struct Predictions {
  std::vector<double> variances;  ///< with the target's own noise
  /// Of the values, and then of the other terms of the mean, as if those were values.
  Array<double> errors;
  /// The part of the variances that are little more than rounding.
  double weak_share = 0;

  /// The coefficients of those terms are the same everywhere, and follow from the weighted
  /// regression of the first `values` columns on the rest. Returns them, and leaves only the errors
  /// that they do not explain.
  Array<double> remove_mean(Index values);
};

/// If `weights` is not null, it receives those of the members, laid out as they are.
Predictions predict(const Measurements& measurements, const Neighborhoods& neighborhoods,
                    const Trial& trial, std::vector<double>* weights = nullptr);

}  // namespace rbfkit::internal::kriging
