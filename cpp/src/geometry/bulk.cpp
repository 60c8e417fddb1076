#include "geometry/bulk.hpp"

#include "core/spread.hpp"

namespace rbfkit::internal {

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

std::vector<Index> far_rows(const View<double>& points) {
  constexpr Index kFewest = 1000;
  std::vector<Index> far;
  if (points.rows < kFewest) return far;
  const Box<double> bulk = bulk_of(points);
  for (Index i = 0; i < points.rows; ++i) {
    bool outside = false;
    for (Index k = 0; k < points.cols; ++k)
      outside = outside || points(i, k) < bulk.low[k] || points(i, k) > bulk.high[k];
    if (outside) far.push_back(i);
  }
  return far;
}

}  // namespace rbfkit::internal
