/// The nearest points to each of a run of queries that are close together.
///
/// A little more than the radius that served one query holds enough points for the next. Ranking
/// those few by distance, and then by index, takes vector comparisons and no sorting.
#pragma once

#include "geometry/kdtree.hpp"

namespace rbfkit::internal::stencils {

class NeighborSearch {
 public:
  /// The tree must have at least `size` points.
  NeighborSearch(const KdTree& tree, Index size);

  /// Forgets the last query, which may decide between points at equal distances from the next.
  void restart() { squared_radius_ = 0; }

  /// Writes the `size` nearest points in ascending order of index.
  void find(const double* at, Index* nearest);

 private:
  bool find_nearby(const double* at, Index* nearest);

  const KdTree& tree_;
  Index size_;
  double squared_radius_ = 0;
  std::vector<Index> found_;
  std::vector<double> keys_;
  std::vector<Index> ranks_;
  std::vector<Neighbor> sorted_;
};

}  // namespace rbfkit::internal::stencils
