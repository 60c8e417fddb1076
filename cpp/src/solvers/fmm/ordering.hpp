/// Points ranked from coarse to fine, and the search for a point's nearest predecessors.
///
/// Each level adds points that are at least some distance from all before them, until no more can
/// be, and the distance then shrinks. So any leading part is evenly spread, however the points
/// cluster, and near repeats come last. Within a level, consecutive points are mostly close.
///
/// For the effect of the order on Vecchia's approximation, see [Guinness 2018].
#pragma once

#include <array>

#include "simd/array.hpp"

namespace rbfkit::internal::fmm {

/// Points are named by their place in a k-d tree, which keeps neighbours close in memory. The tree
/// knows only the three widest axes: with more, even a tree of them all would prune little.
class Ordering {
 public:
  /// The rows listed in `seeds` come first. Those that are marked `late` follow all the others.
  Ordering(const View<double>& points, const std::vector<Index>& seeds,
           const std::vector<char>& late = {});

  [[nodiscard]] Index size() const { return count(entries_); }
  /// The row that each point was given in.
  [[nodiscard]] std::vector<Index> rows() const;
  [[nodiscard]] Index with_rank(Index rank) const { return ranked_[rank]; }

  struct Found {
    double square;  ///< of the distance
    Index point;
  };
  /// One thread's searches. Each starts from the radius that the last one needed.
  struct Search {
    std::vector<Found> found;
    double square = 0;
  };
  /// Puts the `k` nearest points of lower rank first in `search.found`. There must be so many, and
  /// no more than three dimensions.
  void predecessors(Index point, Index k, Search& search) const;

 private:
  using Place = std::array<double, 3>;
  struct Entry {
    Place at;
    Index row;
    Index rank;
  };
  struct Bounds {
    Place low;
    Place high;
    Index least_rank;
  };
  /// A subtree, and its range of the entries. The children of node i are 2i and 2i + 1.
  struct Node {
    Index number;
    Index begin;
    Index end;
  };

  void build(Node node, int depth, std::vector<Node>* put_off);
  /// `square` is the part of that along the axes of the tree. It may stop at any sum over `limit`.
  [[nodiscard]] double whole_square(double square, Index point, Index other, double limit) const;
  /// Each level goes through the points in the order of the `sweep`.
  void assign_ranks(const std::vector<Index>& seeds, const std::vector<char>& late,
                    const std::vector<Index>& sweep);
  Index record_ranks(Node node);
  /// Calls `visit(begin, end)` on the leaves near enough, that have a rank below `rank`.
  template <class Visit>
  void for_each_leaf(const Place& at, double square, Index rank, const Visit& visit) const;

  std::vector<Entry> entries_;
  Array<double> beyond_;  ///< a column for each entry, of its coordinates on the other axes
  double diagonal_ = 0;   ///< the square of that of the points' box
  std::vector<Bounds> bounds_;
  std::vector<Index> ranked_;
};

}  // namespace rbfkit::internal::fmm
