/// Small sets of measurements from which to predict one other.
///
/// Every second, fourth, eighth point in the order of a k-d tree is an ever thinner even sample. So
/// that order also ranks the points from coarse to fine: by the power of two that divides a point's
/// place, and then by the place. Most of a neighbourhood is the nearest points that are allowed.
/// The rest come from thinner samples further out, and carry the long waves and the far side of a
/// gap.
#pragma once

#include <span>

#include "geometry/point_tree.hpp"

namespace rbfkit::internal::kriging {

struct Neighborhoods {
  Index size = 0;  ///< of each
  std::vector<Index> targets = {};
  std::vector<Index> members = {};  ///< for one target after another

  [[nodiscard]] std::span<const Index> of(Index t) const {
    return std::span(members).subspan(t * size, size);
  }
};

/// What suits a tail of that many terms.
Index usual_neighbors(Index dimension, Index terms);

class Neighbors {
 public:
  explicit Neighbors(const View<double>& points) : tree_(points), dimension_(points.cols) {}

  [[nodiscard]] const PointTree& tree() const { return tree_; }
  /// All the points, by rank.
  [[nodiscard]] std::vector<Index> coarse_to_fine() const;
  /// About `most` points, spread evenly over the data.
  [[nodiscard]] std::vector<Index> spread(Index most) const;
  /// The same, but also over the ranks from `first` on, with the finest a little favoured.
  [[nodiscard]] std::vector<Index> spread_over_ranks(Index first, Index most) const;

  /// From the points of lower rank, of which each target must have `size`.
  [[nodiscard]] Neighborhoods earlier(std::vector<Index> targets, Index size) const;

  /// What a target may not be predicted from, besides itself. Each list may be empty.
  struct Exclusions {
    std::span<const double> radii = {};  ///< for each target, the points within it
    std::span<const Index> groups = {};  ///< for each point; those of the target's own
    std::span<const char> dropped = {};  ///< for each point, whether it is no use to any
    /// The points of a track share their errors, and cannot vouch for each other. If a target is in
    /// line with its neighbours, this leaves out a narrow cone along that line, both ways.
    bool tracks = false;
  };
  /// Has fewer than `size` members each if it must, and leaves out a target that has far fewer.
  [[nodiscard]] Neighborhoods others(std::vector<Index> targets, Index size,
                                     const Exclusions& exclusions) const;

 private:
  [[nodiscard]] Neighborhoods gather(std::vector<Index> targets, Index size,
                                     const std::function<Sieve(Index)>& sieve_for) const;
  /// A unit vector. Empty if the point is on no line.
  [[nodiscard]] std::vector<double> track_through(Index point) const;
  Index gather_one(Index target, Sieve sieve, std::span<Index> out,
                   std::vector<Neighbor>& found) const;

  PointTree tree_;
  Index dimension_;
};

}  // namespace rbfkit::internal::kriging
