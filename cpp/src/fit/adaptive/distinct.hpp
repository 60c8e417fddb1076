/// The distinct rows of a problem with their merged values, and fits to some of those.
#pragma once

#include "fit/fitter.hpp"

namespace rbfkit::internal {

struct DistinctRows {
  DistinctRows(const Input& given, const std::vector<Index>& used, const Input& given_values,
               bool complex, const SettledOptions& options, const Conditions& conditions);

  [[nodiscard]] Index size() const { return table.size(); }

  /// To the listed rows alone, which are then all that it knows of.
  [[nodiscard]] Fit fit(const std::vector<Index>& rows, const Solver& solver) const;
  /// What such a fit leaves of the values at the listed rows, by sums that may add `accuracy` of
  /// their range.
  [[nodiscard]] Array<double> misfits(Fit& fit, const std::vector<Index>& rows,
                                      double accuracy) const;
  /// Makes such a fit the model of the whole problem, with the listed rows as its `chosen` ones.
  void adopt(Fit& fit, const std::vector<Index>& rows);

  ModelData whole;  ///< what every model of the problem has in common
  RowTable table;
  Array<double> places;  ///< in the coordinates of the kernel
  Numbers values;
  std::vector<double> ranges;  ///< of the solution, for each column
  std::vector<Index> exact;    ///< the rows that stand for a constraint

 private:
  template <class T>
  void take(const Input& given, const std::vector<Index>& used, const Input& given_values,
            bool complex, const Conditions& conditions);

  Numbers points_;
  std::optional<detail::Operators> operators_;
  /// Those for the rounds, with a row for each distinct one wherever they have rows.
  SettledOptions options_;
};

}  // namespace rbfkit::internal
