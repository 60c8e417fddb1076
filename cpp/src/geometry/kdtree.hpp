/// A k-d tree with median splits: O(N log N) to build, in any dimension.
#pragma once

#include <rbfkit/config.hpp>
#include <vector>

namespace rbfkit::internal {

class KdTree {
 public:
  /// `coordinates` holds one point after another.
  KdTree(std::vector<double> coordinates, Index dimension);

  /// Adds to `found` the points within `radius` of point `from`, itself included.
  void within(Index from, double radius, std::vector<Index>& found) const;

 private:
  [[nodiscard]] double at(Index point, Index axis) const {
    return coordinates_[point * dimension_ + axis];
  }
  void build(Index begin, Index end);
  void search(Index begin, Index end, Index from, double radius, std::vector<Index>& found) const;

  std::vector<double> coordinates_;
  Index dimension_;
  // The tree is implicit. A range of `order_` is split by its middle point, along `axes_` there.
  std::vector<Index> order_;
  std::vector<int> axes_;
};

}  // namespace rbfkit::internal
