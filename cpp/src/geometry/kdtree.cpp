#include "geometry/kdtree.hpp"

#include <algorithm>
#include <numeric>

#include "core/progress.hpp"
#include "core/scalar.hpp"

namespace rbfkit::internal {
namespace {

constexpr Index kLeafSize = 8;

}  // namespace

KdTree::KdTree(std::vector<double> coordinates, Index dimension)
    : coordinates_(std::move(coordinates)),
      dimension_(dimension),
      order_(count(coordinates_) / dimension),
      axes_(order_.size()) {
  std::iota(order_.begin(), order_.end(), 0);
  build(0, count(order_));
}

void KdTree::build(Index begin, Index end) {
  if (end - begin <= kLeafSize) return;
  if (end - begin > 10000) poll();
  int widest = 0;
  double widest_extent = -1;
  for (int axis = 0; axis < dimension_; ++axis) {
    double low = kInfinity;
    double high = -kInfinity;
    for (Index i = begin; i < end; ++i) {
      low = std::min(low, at(order_[i], axis));
      high = std::max(high, at(order_[i], axis));
    }
    if (high - low > widest_extent) {
      widest = axis;
      widest_extent = high - low;
    }
  }
  const Index middle = (begin + end) / 2;
  std::nth_element(order_.begin() + begin, order_.begin() + middle, order_.begin() + end,
                   [&](Index a, Index b) { return at(a, widest) < at(b, widest); });
  axes_[middle] = widest;
  build(begin, middle);
  build(middle + 1, end);
}

void KdTree::search(Index begin, Index end, Index from, double radius,
                    std::vector<Index>& found) const {
  const auto test = [&](Index point) {
    double sum = 0;
    for (Index axis = 0; axis < dimension_; ++axis) {
      const double difference = at(point, axis) - at(from, axis);
      sum += difference * difference;
    }
    if (sum <= radius * radius) found.push_back(point);
  };
  if (end - begin <= kLeafSize) {
    for (Index i = begin; i < end; ++i) test(order_[i]);
    return;
  }
  const Index middle = (begin + end) / 2;
  const double offset = at(from, axes_[middle]) - at(order_[middle], axes_[middle]);
  if (std::abs(offset) <= radius) test(order_[middle]);
  if (offset <= radius) search(begin, middle, from, radius, found);
  if (offset >= -radius) search(middle + 1, end, from, radius, found);
}

void KdTree::within(Index from, double radius, std::vector<Index>& found) const {
  search(0, count(order_), from, radius, found);
}

}  // namespace rbfkit::internal
