/// Searching for the best setting of one kernel. The Judge keeps the result.
///
/// Every range is set by the spacing of the points or the size of the kernel, and every step is a
/// ratio. So the search takes the same path in any units.
#pragma once

#include "fit/selection/judge.hpp"
#include "fit/selection/minimize.hpp"
#include "problem/sites.hpp"

namespace rbfkit::internal {

/// Where a search for the scale starts: from "range", or for a rotation from the units as they are,
/// unless those plainly differ. It has no scale if none is searched for.
Setting starting_scale(const Input& points, const std::vector<Index>& rows,
                       const FitOptions& options);

class Tuner {
 public:
  /// The sites are at the scale of `start`. The options must outlive it.
  Tuner(const Sites<double>& sites, const std::vector<Index>& rows, const FitOptions& options,
        const Setting& start);

  /// For the same sites.
  Tuner(const Tuner& other, const FitOptions& options) : Tuner(other) { options_ = &options; }

  /// Epsilon and the smoothing, as far as they are free.
  void tune(Judge& judge, const Kernel& kernel) const;
  /// Moves the scale together with those, from the best so far.
  void tune_scale(Judge& judge, const Kernel& kernel) const;

  /// The narrowest and least smoothed. It has a number for each of those that is free.
  [[nodiscard]] Setting plainest(const Kernel& kernel) const;
  [[nodiscard]] Interval epsilon_range(const Kernel& kernel) const;
  [[nodiscard]] Interval smoothing_range(const Setting& setting) const;
  [[nodiscard]] bool bounds_epsilon() const;
  [[nodiscard]] bool bounds_smoothing() const;
  [[nodiscard]] bool may_interpolate() const;
  [[nodiscard]] double given_epsilon() const { return options_->epsilon.value_or(1.0).as(); }
  [[nodiscard]] double spacing() const { return spacing_; }
  [[nodiscard]] double diameter() const { return diameter_; }
  /// The median square of sigma, or 1.
  [[nodiscard]] double typical_variance() const { return typical_variance_; }

 private:
  void try_interpolating(Judge& judge, const Kernel& kernel) const;
  [[nodiscard]] double size_of(const Setting& setting) const;

  const FitOptions* options_;
  double spacing_;
  double diameter_;
  double typical_variance_ = 1;
  Setting start_;
  std::vector<Index> varying_;      ///< the axes on which the points differ
  std::vector<Index> axis_groups_;  ///< for each axis, the one whose factor it takes
};

}  // namespace rbfkit::internal
