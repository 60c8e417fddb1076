/// Where most of the points are. A few far ones must not set the scale for the rest.
#pragma once

#include "geometry/affine.hpp"

namespace rbfkit::internal {

/// The box around the points, without any few that are many times its size away.
Box<double> bulk_of(const View<double>& points);

/// The rows that lie outside that box. Among under a thousand points, none counts as far.
std::vector<Index> far_rows(const View<double>& points);

/// The distance from a point to the farthest corner of the box.
inline double farthest_in(const Box<double>& box, const View<double>& points, Index row) {
  double square = 0;
  for (Index k = 0; k < points.cols; ++k) {
    const double gap = std::max(points(row, k) - box.low[k], box.high[k] - points(row, k));
    square += gap * gap;
  }
  return std::sqrt(square);
}

}  // namespace rbfkit::internal
