/// Combines the measurements at a repeated point into one.
///
/// A measurement with smoothing s has the weight 1 / s in the least-squares view of a fit. So the
/// weighted mean, with the smoothing 1 / sum(1 / s), gives exactly the fit to all of them. If any
/// has no smoothing, the fit must pass through it, and only those without smoothing count.
#pragma once

#include <span>

#include "geometry/repeats.hpp"
#include "model/data.hpp"

namespace rbfkit::internal {

/// What the means of repeats with smoothing leave out. Only `Duplicates::Mean` has any.
struct Scatter {
  /// For each column, the sum of r^2 / smoothing over what the repeats differ from their mean by.
  std::vector<double> squares;
  /// Its degrees of freedom. A repeat with the very values of the first is a copy, and adds none.
  Index replicates = 0;

  /// For columns that were shifted so.
  void store(const std::vector<int>& shifts, Amplitude& amplitude) const;
};

template <class T>
class Merger {
 public:
  /// `smoothing` is as the user gives it. Writes that of each site to `merged_smoothing`. Throws
  /// InputError if there are repeats and the rule forbids them.
  Merger(const Repeats& repeats, const Numbers& smoothing, Duplicates rule, Conditions conditions,
         std::vector<T>& merged_smoothing);
  Merger(const Merger&) = delete;
  Merger& operator=(const Merger&) = delete;
  ~Merger() = default;

  /// Returns a row for each site, with column j times 2^shifts[j]. Adds a warning if values that
  /// conflict had to be changed.
  Array<T> merge(const Input& values, const std::vector<int>& shifts, bool complex,
                 Warnings& warnings, Scatter& scatter) const;

 private:
  struct Measurement {
    Index row;
    T weight;  ///< those of a site sum to 1
  };
  /// Combines the rows of `given`, which has one column, or two for a complex number.
  void combine(std::span<const Measurement> site, const View<T>& given, const View<T>& out) const;
  void add_scatter(Index site, const View<T>& given, const View<T>& mean, Scatter& scatter) const;

  std::vector<Measurement> measurements_;
  std::vector<std::span<const Measurement>> sites_;
  std::vector<double> smoothing_;  ///< of each site
  Duplicates rule_;
  Conditions conditions_;  ///< by which messages name the rows
};

}  // namespace rbfkit::internal
