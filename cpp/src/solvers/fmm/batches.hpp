/// Taking rows in growing batches: those of the largest scores, kept apart by a shrinking distance.
#pragma once

#include "geometry/affine.hpp"
#include "greedy/spaced.hpp"

namespace rbfkit::internal::fmm {

class Batches {
 public:
  /// The points must outlive it.
  explicit Batches(const View<double>& points)
      : points_(points), distance_(Box<double>(points).diagonal() / 8) {}

  /// Up to `most` rows whose scores are above `threshold`, ascending.
  std::vector<Index> next(const std::vector<double>& scores, double threshold, Index most) {
    const auto above = std::ranges::count_if(scores, [&](double one) { return one > threshold; });
    for (int tries = 0;; ++tries) {
      std::vector<Index> rows = spaced_peaks(points_, scores, threshold, most, distance_);
      if (count(rows) < most) distance_ *= kShrink;
      if (count(rows) < std::min(most / 8, above / 32) && tries < kMostTries) continue;
      std::ranges::sort(rows);
      return rows;
    }
  }

 private:
  static constexpr double kShrink = 0.75;
  static constexpr int kMostTries = 80;

  View<double> points_;
  double distance_;
};

}  // namespace rbfkit::internal::fmm
