/// Finds the points that are so close that no solver could tell them apart.
#pragma once

#include <optional>

#include "geometry/affine.hpp"

namespace rbfkit::internal {

struct Repeats {
  /// The points of site s are members[starts[s]] up to members[starts[s + 1]], in ascending order.
  /// Sites are in the order of their first points.
  std::vector<Index> members;
  std::vector<Index> starts;
  /// The median distance from a site to its nearest neighbour, on a sample. Infinite for one site.
  double spacing = kInfinity;

  [[nodiscard]] Index sites() const { return count(starts) - 1; }
  [[nodiscard]] Index first_row(Index site) const { return members[starts[site]]; }
  /// The first two points of the first site that has several.
  [[nodiscard]] std::optional<std::pair<Index, Index>> first_repeat() const {
    for (Index s = 0; s < sites(); ++s) {
      if (starts[s + 1] - starts[s] > 1) return std::pair(first_row(s), members[starts[s] + 1]);
    }
    return {};
  }
};

/// The fraction of the extent within which points count as one. A few far points add nothing to
/// that extent.
template <class T>
double repeat_tolerance() {
  return std::cbrt(kEpsilon<T> * kEpsilon<T>);
}

/// Each point joins the first earlier site within the tolerance, or starts one. O(N log N).
template <class T>
Repeats find_repeats(const View<T>& points, const Box<T>& box);

}  // namespace rbfkit::internal
