#include "geometry/nodes/edges.hpp"

#include <bit>

#include "core/progress.hpp"

namespace rbfkit::internal::nodes {
namespace {

constexpr Index kLeafSize = 4;

/// Whether a and b are strictly on the same side of the line through `from` and `to`.
bool on_one_side(const Point& from, const Point& to, const Point& a, const Point& b) {
  const double first = cross(to - from, a - from)[2];
  const double second = cross(to - from, b - from)[2];
  return (first > 0 && second > 0) || (first < 0 && second < 0);
}

bool apart(const Bounds& box, const Point& from, const Point& to) {
  return std::max(from[0], to[0]) < box.low[0] || std::min(from[0], to[0]) > box.high[0] ||
         std::max(from[1], to[1]) < box.low[1] || std::min(from[1], to[1]) > box.high[1];
}

}  // namespace

Edges::Edges(const std::vector<Outline>& outlines) {
  for (const Outline& outline : outlines) starts_.push_back(outline[0].at);
  // Outlines that are near each other go together, so that the boxes overlap little.
  const KdTree tree = tree_of(starts_, 2);
  for (const Index k : tree.order()) {
    const Outline& outline = outlines[k];
    for (Index i = 0; i < count(outline); ++i) {
      edges_.push_back({outline[i].at, outline[(i + 1) % count(outline)].at, k});
    }
  }
  boxes_.resize(2 * std::bit_ceil(static_cast<std::size_t>(ceil_div(count(edges_), kLeafSize))));
  build({1, 0, count(edges_)});
}

void Edges::build(Run run) {
  for (Index i = run.begin; i < run.end; ++i) {
    boxes_[run.number].include(edges_[i].from);
    boxes_[run.number].include(edges_[i].to);
  }
  if (run.end - run.begin <= kLeafSize) return;
  build(run.left());
  build(run.right());
}

/// Of the ray that goes right from the point.
bool Edges::odd_crossings(Run run, const Point& point, Index skip) const {
  const Bounds& box = boxes_[run.number];
  if (point[1] < box.low[1] || point[1] >= box.high[1] || point[0] > box.high[0]) return false;
  const auto straddle = [&](const Point& a, const Point& b) {
    return (a[1] > point[1]) != (b[1] > point[1]);
  };
  if (point[0] < box.low[0]) {
    // Only the ends of a chain matter, and the whole outlines between these two cancel.
    const Edge& first = edges_[run.begin];
    const Edge& last = edges_[run.end - 1];
    return (first.outline != skip && straddle(first.from, starts_[first.outline])) !=
           (last.outline != skip && straddle(starts_[last.outline], last.to));
  }
  if (run.end - run.begin > kLeafSize) {
    return odd_crossings(run.left(), point, skip) != odd_crossings(run.right(), point, skip);
  }
  bool odd = false;
  for (Index i = run.begin; i < run.end; ++i) {
    const auto& [from, to, outline] = edges_[i];
    if (outline == skip || !straddle(from, to)) continue;
    odd = odd != ((cross(to - from, point - from)[2] > 0) == (to[1] > from[1]));
  }
  return odd;
}

bool Edges::surround(const Point& point, Index skip) const {
  return odd_crossings({1, 0, count(edges_)}, point, skip);
}

/// A later edge that meets this one, other than where one follows the other.
std::optional<Index> Edges::met_by(Run run, Index edge) const {
  const Edge& a = edges_[edge];
  if (run.end <= edge + 1 || apart(boxes_[run.number], a.from, a.to)) return std::nullopt;
  if (run.end - run.begin > kLeafSize) {
    const std::optional<Index> found = met_by(run.left(), edge);
    return found ? found : met_by(run.right(), edge);
  }
  for (Index i = std::max(run.begin, edge + 1); i < run.end; ++i) {
    const Edge& b = edges_[i];
    const bool closes = a.from == starts_[a.outline] && b.to == a.from;
    if (a.outline == b.outline && (i == edge + 1 || closes)) {
      const bool parallel = cross(a.to - a.from, b.to - b.from)[2] == 0;
      if (parallel && dot(a.to - a.from, b.to - b.from) < 0) return i;
      continue;
    }
    Bounds box;
    box.include(b.from);
    box.include(b.to);
    if (!apart(box, a.from, a.to) && !on_one_side(a.from, a.to, b.from, b.to) &&
        !on_one_side(b.from, b.to, a.from, a.to)) {
      return i;
    }
  }
  return std::nullopt;
}

std::optional<Edges::Meeting> Edges::meeting() const {
  for (Index i = 0; i < count(edges_); ++i) {
    if (i % 1024 == 0) poll();
    const std::optional<Index> other = met_by({1, 0, count(edges_)}, i);
    if (!other) continue;
    const Edge& a = edges_[i];
    const Edge& b = edges_[*other];
    const double slant = cross(a.to - a.from, b.to - b.from)[2];
    const double fraction = slant == 0 ? 1 : cross(b.from - a.from, b.to - b.from)[2] / slant;
    return Meeting{std::min(a.outline, b.outline), std::max(a.outline, b.outline),
                   a.from + fraction * (a.to - a.from)};
  }
  return std::nullopt;
}

}  // namespace rbfkit::internal::nodes
