/// What is known of the function: distinct linear functionals, each with its smoothing.
///
/// They are the rows of every method, global or local. There are two ways to build them. Plain
/// values have a row for each distinct point, and repeats are merged (merge.hpp). Equations have a
/// table of operators, and those that others at their point imply are dropped (dependence.hpp).
#pragma once

#include "problem/dependence.hpp"
#include "problem/merge.hpp"
#include "problem/sites.hpp"

namespace rbfkit::internal {

/// All about the rows that needs no working precision.
struct RowTable {
  std::vector<Index> given;  ///< for each, the first of the caller's rows that it stands for
  Index site_count = 0;
  // Only for equations:
  bool reactive = false;  ///< whether one with a derivative has a term in the function itself too
  std::vector<Index> sites;
  std::vector<int> orders;
  std::vector<double> units;  ///< the misfit that would move the solution by about 1

  [[nodiscard]] Index size() const { return count(given); }
  [[nodiscard]] bool are_values() const { return sites.empty(); }
  [[nodiscard]] Index site(Index row) const { return are_values() ? row : sites[row]; }
  [[nodiscard]] int order(Index row) const { return are_values() ? 0 : orders[row]; }
  [[nodiscard]] double unit(Index row) const { return are_values() ? 1 : units[row]; }
};

/// Column j of the values is solved for times 2^shifts[j], which brings it to a size near 1.
struct ColumnScales {
  std::vector<int> shifts;
  /// After that shift, about how much the solution varies. Errors are measured against this.
  std::vector<double> ranges;
  /// After that shift, about how far the solution is from 0. Its rounding goes by this.
  std::vector<double> magnitudes;
  /// After that shift, the least of plain values and how far the greatest is above it. Otherwise 0.
  std::vector<TripleWord> lows = {};
  std::vector<double> extents = {};
};

template <class T>
struct Values {
  Array<T> merged;  ///< a row for each observation, with the columns shifted
  ColumnScales scales;
  Scatter scatter = {};
};

template <class T>
class Observations {
 public:
  /// Takes the listed rows of `points`. Throws InputError if they cannot determine a solution.
  Observations(const Input& points, const std::vector<Index>& used, const SettledOptions& options,
               const Conditions& conditions);

  /// Takes the caller's values, with a row for each of the caller's points.
  Values<T> read(const Input& values, bool complex, Warnings& warnings) const;

  [[nodiscard]] const SettledOptions& options() const { return shared.options; }
  [[nodiscard]] Index size() const { return table.size(); }
  /// Such as "conditions[1].points[5]".
  [[nodiscard]] std::string name(Index row) const;

  Sites<T> sites;
  RowTable table;
  /// In the coordinates of the kernel. Empty for plain values.
  OperatorTable<T> ops;
  /// For each row. In least squares without smoothing, it is one over the number of measurements.
  std::vector<T> smoothing;
  /// Whether it is least squares with smoothing, which is then above 0 in every row.
  bool penalised;
  /// For equations, half the diagonal of the box around the sites.
  double length = 0;
  /// What every model of these rows has in common, so far.
  ModelData shared;

 private:
  void take_equations(const std::vector<Index>& used, const detail::Operators& operators,
                      const Numbers& of_rows);
  void measure_equations(Values<T>& values) const;

  std::optional<Merger<T>> merger_;
  std::optional<Dependence<T>> dependence_;
};

/// Whether the columns are plain kernels on centres of their own, and not the rows themselves.
inline bool is_rectangular(const SettledOptions& options, const Conditions& conditions) {
  return options.centers.size() > 0 || is_method<methods::Kansa>(conditions);
}

/// For plain values, whose columns have been shifted. If the tail has no `constant`, the kernels
/// have to make their level too, and that counts in their range.
template <class T>
ColumnScales scales_of_values(const View<T>& values, const std::vector<int>& shifts, bool complex,
                              bool constant);

}  // namespace rbfkit::internal
