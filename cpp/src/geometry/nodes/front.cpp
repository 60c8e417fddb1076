#include "geometry/nodes/front.hpp"

#include <numbers>
#include <numeric>

#include "core/progress.hpp"

namespace rbfkit::internal::nodes {
namespace {

constexpr Index kCellSize = 12;

/// How near, in spacings, a proposal may be to a node. With these values the mean distance to the
/// nearest node, after relaxation, is within 10% of the spacing.
double exclusion(Index dimension) { return dimension == 2 ? 0.83 : 0.9; }

}  // namespace

Front::Front(Medium medium, Random& random)
    : medium_(std::move(medium)), random_(random), cells_{{medium_.spacing.domain}} {}

bool Front::clear(Index cell, const Point& at, double radius) const {
  while (cells_[cell].children != 0) {
    const Cell& parent = cells_[cell];
    const double offset = at[parent.axis] - parent.cut;
    cell = parent.children + (offset < 0 ? 0 : 1);
    if (std::abs(offset) >= radius) continue;
    if (!clear(cell, at, radius)) return false;
    cell = parent.children + (offset < 0 ? 1 : 0);
  }
  return std::ranges::none_of(cells_[cell].points, [&](const Point& point) {
    return dot(point - at, point - at) < radius * radius;
  });
}

void Front::split(Index cell) {
  Cell& parent = cells_[cell];
  const Point extent = parent.box.high - parent.box.low;
  const auto axis = static_cast<int>(std::ranges::max_element(extent) - extent.begin());
  Cell halves[] = {{parent.box}, {parent.box}};
  const double cut = parent.box.low[axis] + extent[axis] / 2;
  halves[0].box.high[axis] = halves[1].box.low[axis] = cut;
  for (const Point& point : parent.points)
    halves[point[axis] < cut ? 0 : 1].points.push_back(point);
  parent = {parent.box, {}, count(cells_), axis, cut};
  for (Cell& half : halves) cells_.push_back(std::move(half));
}

void Front::add(const Spot& node) {
  if (nodes.size() == nodes.capacity()) require_room(static_cast<double>(nodes.size()));
  nodes.push_back(node);
  Index cell = 0;
  while (cells_[cell].children != 0) {
    cell = cells_[cell].children + (node.at[cells_[cell].axis] < cells_[cell].cut ? 0 : 1);
  }
  cells_[cell].points.push_back(node.at);
  if (count(cells_[cell].points) > kCellSize) split(cell);
}

/// Every parent's first choice comes before any second choice.
std::vector<Spot> Front::propose(const std::vector<Index>& parents, double tightness) {
  const bool solid = medium_.dimension == 3;
  const bool surface = !solid && medium_.spacing.shape.inputs == 3;
  std::vector<Spot> proposals;
  for (int choice = 0; choice < (solid ? 40 : 12); ++choice) {
    poll();
    const double angle = std::numbers::pi / 3 * (choice < 6 ? choice : choice + random_());
    const double cosine = std::cos(angle);
    const double sine = std::sin(angle);
    for (const Index i : parents) {
      const Spot& parent = nodes[i];
      const Point up = surface ? parent.normal : Point(0, 0, 1);
      Point direction = parent.heading;
      if (!solid) {
        const Point left = unit(cross(up, parent.heading));
        direction = cosine * cross(left, up) + sine * left;
      } else if (choice > 0) {
        direction = random_direction(random_);
      }
      const double step = tightness * parent.spacing;
      const Point at = parent.at + step * direction;
      if (!has_room(at, exclusion(medium_.dimension) * step)) continue;
      proposals.push_back({.at = at, .heading = direction, .spacing = step});
    }
  }
  return proposals;
}

void Front::advance(Index first, Index limit, double tightness) {
  constexpr Index kLargestWave = 1 << 16;
  std::vector<Index> queue(count(nodes) - first);
  std::iota(queue.begin(), queue.end(), first);
  for (Index i = count(queue) - 1; tightness < 1 && i > 0; --i) {
    std::swap(queue[i], queue[static_cast<Index>(random_() * static_cast<double>(i + 1))]);
  }
  for (Index done = 0; done < count(queue) && count(nodes) < limit;) {
    const Index end = std::min(count(queue), done + kLargestWave);
    std::vector<Spot> proposals = propose({queue.begin() + done, queue.begin() + end}, tightness);
    done = end;
    const std::vector<bool> admitted = medium_.admit(proposals);
    const Index before = count(nodes);
    for (Index i = 0; i < count(proposals) && count(nodes) < limit; ++i) {
      const Spot& spot = proposals[i];
      if (!admitted[i] || !has_room(spot.at, exclusion(medium_.dimension) * spot.spacing)) continue;
      queue.push_back(count(nodes));
      add(spot);
    }
    medium_.spacing.apply(nodes, before);
  }
}

}  // namespace rbfkit::internal::nodes
