/// Spreads nodes over a plane region, a surface or a solid, and then evens them out.
///
/// Each node proposes neighbours at its own spacing, and a proposal stands if no node is too near.
/// The front moves a whole wave at a time, so that the user's functions are called in batches. In
/// two dimensions the first proposals continue a hexagonal lattice, which lays rows of nodes along
/// the boundary. The cost is O(N log N) for any variation in the spacing.
#pragma once

#include "geometry/nodes/function.hpp"

namespace rbfkit::internal::nodes {

/// Where nodes may go.
struct Medium {
  Index dimension;  ///< 2 for a surface
  Spacing spacing;
  /// Returns which of the spots are in the medium, after moving them onto it if it is a surface.
  std::function<std::vector<bool>(std::vector<Spot>&)> admit;
};

/// The growing set of nodes, in a k-d tree that splits a cell in half when it fills.
class Front {
 public:
  Front(Medium medium, Random& random);

  [[nodiscard]] bool has_room(const Point& at, double radius) const { return clear(0, at, radius); }
  void add(const Spot& node);

  /// Grows from node `first` and those after it, until there is no room or there are `limit`
  /// nodes. `tightness` scales the spacing. Below 1, the nodes propose in a random order.
  void advance(Index first, Index limit, double tightness = 1);

  std::vector<Spot> nodes;

 private:
  struct Cell {
    Bounds box;
    std::vector<Point> points = {};  ///< of a leaf
    Index children = 0;              ///< the lower one, which the upper follows
    int axis = 0;
    double cut = 0;
  };
  [[nodiscard]] bool clear(Index cell, const Point& at, double radius) const;
  void split(Index cell);
  [[nodiscard]] std::vector<Spot> propose(const std::vector<Index>& parents, double tightness);

  Medium medium_;
  Random& random_;
  std::vector<Cell> cells_;
};

/// Lets the nodes after the first `fixed` repel their neighbours. The fixed ones are the boundary.
void relax(std::vector<Spot>& nodes, Index fixed, const Medium& medium);

}  // namespace rbfkit::internal::nodes
