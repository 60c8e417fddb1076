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

template <class Visit>
void KdTree::search(Index begin, Index end, Index from, const double& reach,
                    const Visit& visit) const {
  const auto measure = [&](Index point) {
    double sum = 0;
    for (Index axis = 0; axis < dimension_; ++axis) {
      const double difference = at(point, axis) - at(from, axis);
      sum += difference * difference;
    }
    visit(point, sum);
  };
  if (end - begin <= kLeafSize) {
    for (Index i = begin; i < end; ++i) measure(order_[i]);
    return;
  }
  const Index middle = (begin + end) / 2;
  const double offset = at(from, axes_[middle]) - at(order_[middle], axes_[middle]);
  const auto descend = [&](bool below) {
    search(below ? begin : middle + 1, below ? middle : end, from, reach, visit);
  };
  descend(offset < 0);
  if (offset * offset > reach) return;
  measure(order_[middle]);
  descend(offset >= 0);
}

void KdTree::within(Index from, double radius, std::vector<Index>& found) const {
  found.clear();
  const double reach = radius * radius;
  search(0, count(order_), from, reach, [&](Index point, double squared) {
    if (squared <= reach) found.push_back(point);
  });
}

double KdTree::nearest_beyond(Index from, double radius) const {
  double best = kInfinity;
  search(0, count(order_), from, best, [&](Index, double squared) {
    if (squared > radius * radius) best = std::min(best, squared);
  });
  return std::sqrt(best);
}

}  // namespace rbfkit::internal
