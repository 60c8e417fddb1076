/// The edges of closed outlines, in a tree of boxes over runs of consecutive edges.
#pragma once

#include "geometry/nodes/curve.hpp"

namespace rbfkit::internal::nodes {

class Edges {
 public:
  Edges() = default;
  explicit Edges(const std::vector<Outline>& outlines);

  /// Whether an odd number of outlines surround the point, not counting number `skip`.
  [[nodiscard]] bool surround(const Point& point, Index skip = -1) const;

  struct Meeting {
    Index first;
    Index second;
    Point near;
  };
  /// Two outlines that cross or touch, or the same one twice.
  [[nodiscard]] std::optional<Meeting> meeting() const;

 private:
  struct Edge {
    Point from;
    Point to;
    Index outline;
  };
  /// A range of edges. The children of run i are 2i and 2i + 1.
  struct Run {
    Index number;
    Index begin;
    Index end;

    [[nodiscard]] Run left() const { return {2 * number, begin, (begin + end) / 2}; }
    [[nodiscard]] Run right() const { return {2 * number + 1, (begin + end) / 2, end}; }
  };
  void build(Run run);
  [[nodiscard]] bool odd_crossings(Run run, const Point& point, Index skip) const;
  [[nodiscard]] std::optional<Index> met_by(Run run, Index edge) const;

  std::vector<Edge> edges_;
  std::vector<Point> starts_;  // of each outline
  std::vector<Bounds> boxes_;
};

}  // namespace rbfkit::internal::nodes
