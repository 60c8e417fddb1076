/// How well a fit predicts data that it has not seen, and whether its error bars say so.
#pragma once

#include <rbfkit/model.hpp>

namespace rbfkit {

struct ValidationOptions {
  /// For each point, a label such as its survey line. By default only repeats stay together.
  std::vector<Index> groups = {};
  /// With fewer groups than this, each is a fold.
  Index folds = 10;
};

/// The matrices have a row for each point, which is NaN if that was omitted.
template <class T = double>
struct Validation {
  Matrix<T> errors;         ///< each value less its prediction from the other folds
  Matrix<T> std;            ///< of that error, noise included. NaN if the fit has no power function
  Vector<double> rms;       ///< for each column
  Vector<double> coverage;  ///< the part of its errors that are inside their 95% intervals
  std::vector<Index> folds;  ///< of each row, or -1
  Warnings warnings;
};

/// Fits each fold's complement anew, with any search.
template <class T = double>
Validation<T> cross_validate(const detail::Argument& points, const detail::Argument& values,
                             FitOptions options = {}, const ValidationOptions& plan = {}) {
  options.precision = detail::working<T>(options.precision, points, values);
  options.resolution = std::max(options.resolution, points.resolution());
  const detail::Validation found =
      detail::cross_validate(points.view(), values.view(), false, options, plan.groups, plan.folds);
  Validation<T> result{detail::to_matrix<T>(found.errors),
                       detail::to_matrix<T>(found.deviations),
                       detail::to_matrix<double>(found.rms).transpose(),
                       detail::to_matrix<double>(found.coverage).transpose(),
                       found.folds,
                       {}};
  detail::deliver(found.warnings, &result.warnings);
  return result;
}

}  // namespace rbfkit
