/// Finding the rows that their neighbours contradict, for `robust`.
///
/// Each row is predicted from the others that are still believed, and its error is set against its
/// standard deviation. An outlier also spoils the predictions around it, and the estimate of the
/// noise. So only the worst of a neighbourhood goes at a time, a row that is cleared comes back,
/// and the process is estimated anew until the list settles.
#pragma once

#include "model/data.hpp"

namespace rbfkit::internal {

struct Outliers {
  std::vector<Index> rows = {};  ///< ascending
  Warnings warnings = {};

  /// For the fit that they were left out of.
  void record(Report& report) const;
};

/// Takes them out of `rows`, if the options are robust.
Outliers take_outliers(const Input& points, const Input& values, bool complex,
                       const FitOptions& options, std::vector<Index>& rows);

}  // namespace rbfkit::internal
