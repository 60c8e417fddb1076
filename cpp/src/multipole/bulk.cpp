#include "multipole/bulk.hpp"

#include "core/spread.hpp"

namespace rbfkit::internal::multipole {

Box<double> bulk_of(const View<double>& points) {
  constexpr Index kSampled = 256;
  constexpr Index kTrimmed = 4;
  constexpr double kFar = 16;
  Box<double> whole(points);
  Box<double> middle = whole;
  std::vector<double> sample(kSampled);
  for (Index k = 0; k < points.cols; ++k) {
    for (Index s = 0; s < kSampled; ++s) sample[s] = points(spread_row(s, points.rows), k);
    std::ranges::sort(sample);
    middle.low[k] = sample[kTrimmed];
    middle.high[k] = sample[kSampled - 1 - kTrimmed];
  }
  const double limit = kFar * middle.diagonal();
  if (limit == 0 || whole.diagonal() <= limit) return whole;
  Box<double> bulk = middle;
  for (Index i = 0; i < points.rows; ++i) {
    if (farthest_in(middle, points, i) <= limit) bulk.include(points.row_range(i, 1));
  }
  return bulk;
}

}  // namespace rbfkit::internal::multipole
