/// Finds the balls, of any sizes, that a point lies in.
#pragma once

#include <rbfkit/config.hpp>
#include <vector>

namespace rbfkit::internal {

class BallTree {
 public:
  /// Each ball is its centre and then its radius, and the next starts `stride` numbers on. They
  /// must outlive it.
  BallTree(const double* balls, Index count, Index dimension, Index stride);

  /// Adds to `found` those that have `at` strictly inside.
  void containing(const double* at, std::vector<Index>& found) const;

 private:
  /// The children of node i are 2i and 2i + 1, and share its range of `order_` equally.
  void build(Index node, Index begin, Index end);
  void search(Index node, Index begin, Index end, const double* at,
              std::vector<Index>& found) const;

  const double* balls_;
  Index dimension_;
  Index stride_;
  std::vector<Index> order_;
  std::vector<double> boxes_;  // for each node, the low and the high end of each axis
};

}  // namespace rbfkit::internal
