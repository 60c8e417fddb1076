/// A k-d tree with median splits: O(N log N) to build, in any dimension.
///
/// Each subtree keeps the tight box around its points, so a search stays short when the query is
/// far away, or the points lie on a curve or a surface. Searches may run on many threads at once.
/// Squares of distances must be within the range of double.
#pragma once

#include <functional>
#include <rbfkit/config.hpp>
#include <vector>

namespace rbfkit::internal {

struct Neighbor {
  Index index;
  double squared_distance;
};

/// Which points a search may find.
struct Sieve {
  /// Only every so many of `KdTree::order`, which thins the points evenly.
  Index stride = 1;
  /// Only those whose squared distance is above this.
  double beyond = -1;
  /// Only those whose place in that order it accepts, unless it is null.
  std::function<bool(Index)> admits = nullptr;
};

class KdTree {
 public:
  /// `coordinates` holds one point after another.
  KdTree(std::vector<double> coordinates, Index dimension);

  /// Adds to `found` the points within `radius` of point `from`, itself included.
  void within(Index from, double radius, std::vector<Index>& found) const;
  /// Adds to `found` the points within `radius` of the coordinates `at`.
  void within(const double* at, double radius, std::vector<Index>& found) const;

  /// The same, for many searches in a row: writes the points and their squared distances in the
  /// order of `order()`, and returns how many. Gives up and returns -1 if the `room` in the two
  /// arrays may not be enough.
  Index gather(const double* at, double squared_radius, Index room, Index* found,
               double* squares) const;

  /// The tree must not be empty.
  [[nodiscard]] Neighbor nearest(const double* at) const;
  /// Sets `found` to the `k` nearest points, or to all if there are fewer, nearest first.
  void nearest(const double* at, Index k, std::vector<Neighbor>& found) const;
  /// The same among the points that pass the sieve.
  void nearest(const double* at, Index k, const Sieve& sieve, std::vector<Neighbor>& found) const;

  /// The points leaf by leaf. Queries made in this order find their data in the cache.
  [[nodiscard]] const std::vector<Index>& order() const { return order_; }
  /// The inverse of `order`.
  [[nodiscard]] const std::vector<Index>& positions() const { return positions_; }

 private:
  /// A subtree, and its range of `order_`. The children of node i are 2i and 2i + 1.
  struct Node {
    Index number;
    Index begin;
    Index end;
  };
  void build(Node node);
  template <class Collector>
  void search(const double* at, Collector& collector) const;
  template <int D, class Collector>
  void descend(Node node, const double* at, Collector& collector) const;
  template <class Collector>
  void sift(Node node, const double* at, const Sieve& sieve, Collector& collector) const;
  template <int D>
  Index gather_in(const double* at, double squared_radius, Index room, Index* found,
                  double* squares) const;

  std::vector<double> coordinates_;  // in the order of `order_`, once built
  Index dimension_;
  std::vector<Index> order_;
  std::vector<Index> positions_;
  std::vector<double> boxes_;  // for each node, the low corner and then the high one
};

}  // namespace rbfkit::internal
