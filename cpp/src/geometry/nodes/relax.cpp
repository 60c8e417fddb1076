/// Evens out nodes by a fixed number of steps of repulsion between near neighbours.
///
/// Every node moves at once, from the old positions, so the result does not depend on the threads.
#include "core/parallel.hpp"
#include "core/progress.hpp"
#include "geometry/nodes/front.hpp"

namespace rbfkit::internal::nodes {
namespace {

// Each round finds the neighbours anew, and ends by consulting the domain and the spacing.
constexpr int kRounds = 6;
constexpr int kStepsPerRound = 6;

// In spacings: how far a node's push is felt, the longest step, and the depth that the boundary
// keeps clear. The range is short of the second neighbours in a close packing.
constexpr double kRange = 1.35;
constexpr double kLongestStep = 0.1;
constexpr double kClearance = 0.7;

/// What the inner loop reads, packed for the cache.
struct Body {
  Point at;
  double spacing;
};

/// The push of the boundary, which would otherwise let nodes slip between its own.
Point push_from_wall(const Body& body, const Spot& wall) {
  const Point offset = 1 / body.spacing * (body.at - wall.at);
  const double depth = -dot(offset, wall.normal);
  const bool beside = norm(offset + depth * wall.normal) > 1.1;
  return wall.corner || beside || depth > kClearance ? Point() : (depth - kClearance) * wall.normal;
}

Point push_between(const Body& body, const Body& other, Index dimension) {
  const Point offset = body.at - other.at;
  const double spacing = (body.spacing + other.spacing) / 2;
  const double square = dot(offset, offset);
  if (square >= kRange * kRange * spacing * spacing || square == 0) return {};
  const double distance = std::sqrt(square);
  const double overlap = kRange - distance / spacing;
  // Weighted by the area of contact, or fine regions would swell into coarse ones.
  const double area = integer_power(std::min(spacing / body.spacing, 1.5), dimension == 2 ? 1 : 2);
  return area * overlap * overlap / distance * offset;
}

}  // namespace

void relax(std::vector<Spot>& nodes, Index fixed, const Medium& medium) {
  constexpr Index kBlock = 512;
  const Index n = count(nodes);
  if (n == fixed) return;
  Stage stage("spacing nodes");
  const Index width = std::min<Index>(medium.dimension == 2 ? 10 : 20, n);
  const double rate = medium.dimension == 2 ? 0.4 : 0.3;
  const int threads = threads_for(2e3 * static_cast<double>(n));
  std::vector<Index> neighbors(n * width);
  for (int round = 0; round < kRounds; ++round) {
    stage.reached(round, kRounds);
    // Bodies and their neighbours are numbered in the order of the tree.
    const KdTree tree = tree_of(positions(nodes), medium.spacing.shape.inputs);
    const std::vector<Index>& order = tree.order();
    std::vector<Index> place(n);
    std::vector<Body> bodies(n);
    for (Index i = 0; i < n; ++i) {
      place[order[i]] = i;
      bodies[i] = {nodes[order[i]].at, nodes[order[i]].spacing};
    }
    std::vector<Index> walls(n, -1);
    parallel_for(ceil_div(n, kBlock), threads, [&](Index task, int /*worker*/) {
      std::vector<Neighbor> found;
      for (Index i = task * kBlock; i < std::min(n, (task + 1) * kBlock); ++i) {
        if (order[i] < fixed) continue;
        tree.nearest(bodies[i].at.data(), width, found);
        for (Index j = width - 1; j >= 0; --j) {
          neighbors[i * width + j] = place[found[j].index];
          if (found[j].index < fixed) walls[i] = found[j].index;
        }
      }
    });
    std::vector<Body> moved = bodies;
    for (int step = 0; step < kStepsPerRound; ++step, std::swap(bodies, moved)) {
      parallel_for(ceil_div(n, kBlock), threads, [&](Index task, int /*worker*/) {
        for (Index i = task * kBlock; i < std::min(n, (task + 1) * kBlock); ++i) {
          if (order[i] < fixed) continue;
          Point push = walls[i] < 0 ? Point() : push_from_wall(bodies[i], nodes[walls[i]]);
          for (Index j = i * width; j < (i + 1) * width; ++j) {
            push = push + push_between(bodies[i], bodies[neighbors[j]], medium.dimension);
          }
          if (fixed == 0) push = push - dot(push, nodes[order[i]].normal) * nodes[order[i]].normal;
          const double factor = std::min(rate, kLongestStep / norm(push)) * bodies[i].spacing;
          moved[i].at = bodies[i].at + factor * push;
        }
      });
    }
    std::vector<Spot> proposals(nodes.begin() + fixed, nodes.end());
    for (Index i = fixed; i < n; ++i) proposals[i - fixed].at = bodies[place[i]].at;
    const std::vector<bool> admitted = medium.admit(proposals);
    for (Index i = fixed; i < n; ++i) {
      if (admitted[i - fixed]) nodes[i] = proposals[i - fixed];
    }
    medium.spacing.apply(nodes, fixed);
  }
}

}  // namespace rbfkit::internal::nodes
