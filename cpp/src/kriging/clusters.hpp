/// A tree of measurements, in which each cluster can stand in for its points as one measurement:
/// their weighted mean, at their centroid, with the smaller noise of a mean.
#pragma once

#include <span>

#include "kriging/process.hpp"

namespace rbfkit::internal::kriging {

class ClusterTree {
 public:
  /// The points must be distinct.
  explicit ClusterTree(const Measurements& measurements);

  struct Cluster {
    Index begin;  ///< with `size`, its range of `order`
    Index size;
    Index second;  ///< its second child. The first is the next cluster, and the root is 0
    double radius;
    double smoothing;
  };
  [[nodiscard]] const Cluster& operator[](Index cluster) const { return clusters_[cluster]; }
  [[nodiscard]] const double* centroid(Index cluster) const { return &means_[cluster * width_]; }
  [[nodiscard]] const std::vector<Index>& order() const { return order_; }
  [[nodiscard]] Index dimension() const { return dimension_; }

  /// Whether a cluster's points tell more than their mean does, or noise hides the difference.
  [[nodiscard]] bool is_resolved(Index cluster, const Variogram& variogram, double epsilon) const;

  /// The listed clusters, as measurements.
  [[nodiscard]] Measurements merged(std::span<const Index> listed) const;

  struct Ranked {
    double urgency;
    Index cluster;
    bool operator<(const Ranked& other) const { return urgency < other.urgency; }
  };
  /// Splits every cluster of infinite urgency, and then `more` times the most urgent. A child's
  /// urgency is `rank(child, that of its parent)`. Returns the clusters that are left.
  [[nodiscard]] std::vector<Index> refine(const std::vector<Ranked>& start, Index more,
                                          const std::function<double(Index, double)>& rank) const;

 private:
  /// With `put_off`, the subtrees `depth` below go there instead, and are not summed.
  void split(Index cluster, const Measurements& measurements, int depth,
             std::vector<Index>* put_off);
  void sum(Index cluster, const Measurements& measurements, int depth);

  Index dimension_;
  Index width_;  ///< of a row of `means_`: the coordinates, then the values
  std::vector<Index> order_;
  std::vector<double> coordinates_;  ///< one point after another, in that order
  std::vector<Cluster> clusters_;
  std::vector<double> means_;
};

}  // namespace rbfkit::internal::kriging
