#include "kriging/clusters.hpp"

#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "core/rows.hpp"
#include "geometry/point_tree.hpp"

namespace rbfkit::internal::kriging {

ClusterTree::ClusterTree(const Measurements& measurements)
    : dimension_(measurements.points.cols),
      width_(dimension_ + measurements.values.cols),
      order_(first_indices(measurements.size())),
      coordinates_(PointTree::by_rows(measurements.points)) {
  constexpr int kShared = 3;  // the levels above the subtrees that the threads take
  const Index n = measurements.size();
  grow_polling(clusters_, 2 * n - 1);
  grow_polling(means_, clusters_.size() * width_);
  clusters_[0] = {0, n, 0, 0, 0};
  std::vector<Index> subtrees;
  split(0, measurements, kShared, &subtrees);
  parallel_for(count(subtrees), threads_for(1000 * static_cast<double>(n)), [&](Index i, int) {
    split(subtrees[i], measurements, -1, nullptr);
    sum(subtrees[i], measurements, -1);
  });
  sum(0, measurements, kShared);
  coordinates_ = {};
}

/// At the middle of the widest axis, so that clusters are round and keep to one side of a gap.
void ClusterTree::split(Index cluster, const Measurements& measurements, int depth,
                        std::vector<Index>* put_off) {
  if (depth == 0) return put_off->push_back(cluster);
  const Index begin = clusters_[cluster].begin;
  const Index size = clusters_[cluster].size;
  if (size == 1) return;
  if (size > 50'000) poll();
  double* const points = &coordinates_[begin * dimension_];
  Index axis = 0;
  double widest = -1;
  double middle = 0;
  for (Index k = 0; k < dimension_; ++k) {
    double low = points[k];
    double high = low;
    for (Index i = 1; i < size; ++i) {
      low = std::min(low, points[i * dimension_ + k]);
      high = std::max(high, points[i * dimension_ + k]);
    }
    if (high - low > widest)
      std::tie(axis, widest, middle) = std::tuple(k, high - low, (low + high) / 2);
  }
  Index below = 0;
  for (Index i = 0; i < size; ++i) {
    const bool moves = points[i * dimension_ + axis] < middle;
    for (Index k = 0; k < dimension_; ++k)
      std::swap(points[i * dimension_ + k], points[below * dimension_ + k]);
    std::swap(order_[begin + i], order_[begin + below]);
    below += moves ? 1 : 0;
  }
  if (below == 0) below = size / 2;  // they differ only in their last bits
  const Index second = clusters_[cluster].second = cluster + 2 * below;
  clusters_[cluster + 1] = {begin, below, 0, 0, 0};
  clusters_[second] = {begin + below, size - below, 0, 0, 0};
  for (const Index child : {cluster + 1, second}) split(child, measurements, depth - 1, put_off);
}

void ClusterTree::sum(Index cluster, const Measurements& measurements, int depth) {
  if (depth == 0) return;
  Cluster& own = clusters_[cluster];
  double* const mean = &means_[cluster * width_];
  if (own.size == 1) {
    const Index row = order_[own.begin];
    std::copy_n(&coordinates_[own.begin * dimension_], dimension_, mean);
    for (Index j = dimension_; j < width_; ++j) mean[j] = measurements.values(row, j - dimension_);
    own.smoothing = measurements.smoothing[row];
    return;
  }
  for (const Index child : {cluster + 1, own.second}) sum(child, measurements, depth - 1);
  const Cluster& first = clusters_[cluster + 1];
  const Cluster& second = clusters_[own.second];
  const double both = first.smoothing + second.smoothing;
  const double share = both > 0 ? first.smoothing / both
                                : static_cast<double>(second.size) / static_cast<double>(own.size);
  own.smoothing = share * second.smoothing;
  const double* const from = centroid(cluster + 1);
  const double* const to = centroid(own.second);
  for (Index j = 0; j < width_; ++j) mean[j] = from[j] + share * (to[j] - from[j]);
  double most = 0;
  for (Index i = own.begin; i < own.begin + own.size; ++i) {
    double square = 0;
    for (Index k = 0; k < dimension_; ++k)
      square += std::pow(coordinates_[i * dimension_ + k] - mean[k], 2);
    most = std::max(most, square);
  }
  own.radius = std::sqrt(most);
}

bool ClusterTree::is_resolved(Index cluster, const Variogram& variogram, double epsilon) const {
  // The process must vary by less than this part of the mean's noise, over so many radii.
  constexpr double kHidden = 0.2;
  constexpr double kRadii = 3;
  const Cluster& own = clusters_[cluster];
  return own.size > 1 &&
         (own.smoothing == 0 || variogram(epsilon * kRadii * own.radius) > kHidden * own.smoothing);
}

Measurements ClusterTree::merged(std::span<const Index> listed) const {
  const Index n = count(listed);
  Measurements result{{n, dimension_}, std::vector<double>(n), {n, width_ - dimension_}};
  for (Index i = 0; i < n; ++i) {
    const double* const mean = centroid(listed[i]);
    for (Index k = 0; k < dimension_; ++k) result.points.set(i, k, mean[k]);
    for (Index j = dimension_; j < width_; ++j) result.values.set(i, j - dimension_, mean[j]);
    result.smoothing[i] = clusters_[listed[i]].smoothing;
  }
  return result;
}

std::vector<Index> ClusterTree::refine(const std::vector<Ranked>& start, Index more,
                                       const std::function<double(Index, double)>& rank) const {
  std::vector<Index> left;
  std::vector<Ranked> heap;
  const auto add = [&](Index cluster, const auto& urgency) {
    if (clusters_[cluster].size == 1) return left.push_back(cluster);
    heap.push_back({urgency(), cluster});
    std::push_heap(heap.begin(), heap.end());
  };
  for (const Ranked& one : start) add(one.cluster, [&] { return one.urgency; });
  while (!heap.empty() && (std::isinf(heap[0].urgency) || more-- > 0)) {
    std::pop_heap(heap.begin(), heap.end());
    const Ranked parent = heap.back();
    heap.pop_back();
    for (const Index child : {parent.cluster + 1, clusters_[parent.cluster].second})
      add(child, [&] { return rank(child, parent.urgency); });
  }
  for (const Ranked& one : heap) left.push_back(one.cluster);
  return left;
}

}  // namespace rbfkit::internal::kriging
