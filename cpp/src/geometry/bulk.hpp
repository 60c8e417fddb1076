/// Telling a few far points from the bulk of the rest.
#pragma once

#include "simd/array.hpp"

namespace rbfkit::internal {

struct Bulk {
  explicit Bulk(const View<double>& points);

  std::vector<Index> far;  ///< ascending
  double diameter = 0;     ///< of a ball around the rest, if any are far
};

}  // namespace rbfkit::internal
