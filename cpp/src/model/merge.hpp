/// Combines the measurements at a repeated point into one.
///
/// A measurement with smoothing s has the weight 1 / s in the least-squares view of a fit. So the
/// weighted mean, with the smoothing 1 / sum(1 / s), gives exactly the fit to all of them. If any
/// has no smoothing, the fit must pass through it, and only those without smoothing count.
#pragma once

#include <rbfkit/options.hpp>
#include <span>

#include "geometry/repeats.hpp"

namespace rbfkit::internal {

template <class T>
class Merger {
 public:
  /// Throws InputError if there are repeats and the options forbid them.
  Merger(const Repeats& repeats, const FitOptions& options);
  Merger(const Merger&) = delete;
  Merger& operator=(const Merger&) = delete;
  ~Merger() = default;

  /// For each site.
  [[nodiscard]] const std::vector<T>& smoothing() const { return smoothing_; }

  struct Values {
    Array<T> merged;  ///< a row for each site; column j is scaled by 2^shifts[j] to a size near 1
    std::vector<int> shifts;
  };

  /// Adds a warning if values that conflict had to be changed.
  Values merge(const Input& values, bool complex, Warnings& warnings) const;

 private:
  struct Measurement {
    Index row;
    T weight;  ///< those of a site sum to 1
  };
  /// Combines the rows of `given`, which has one column, or two for a complex number.
  void combine(std::span<const Measurement> site, const View<T>& given, const View<T>& out) const;

  std::vector<Measurement> measurements_;
  std::vector<std::span<const Measurement>> sites_;
  std::vector<T> smoothing_;
  Duplicates rule_;
};

}  // namespace rbfkit::internal
