/// A k-d tree with median splits: O(N log N) to build, in any dimension.
#pragma once

#include <rbfkit/config.hpp>
#include <vector>

namespace rbfkit::internal {

class KdTree {
 public:
  /// `coordinates` holds one point after another.
  KdTree(std::vector<double> coordinates, Index dimension);

  /// Replaces `found` by the points within `radius` of point `from`, itself included.
  void within(Index from, double radius, std::vector<Index>& found) const;

  /// The distance from point `from` to the nearest that is beyond `radius`; infinite if none is.
  [[nodiscard]] double nearest_beyond(Index from, double radius) const;

 private:
  [[nodiscard]] double at(Index point, Index axis) const {
    return coordinates_[point * dimension_ + axis];
  }
  void build(Index begin, Index end);
  /// Calls `visit(point, squared distance)` for at least the points within the square root of
  /// `reach`, which `visit` may lower as it goes.
  template <class Visit>
  void search(Index begin, Index end, Index from, const double& reach, const Visit& visit) const;

  std::vector<double> coordinates_;
  Index dimension_;
  // The tree is implicit. A range of `order_` is split by its middle point, along `axes_` there.
  std::vector<Index> order_;
  std::vector<int> axes_;
};

}  // namespace rbfkit::internal
