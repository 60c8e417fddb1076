#include "model/local/cover.hpp"

#include <numeric>

#include "core/progress.hpp"
#include "geometry/point_tree.hpp"
#include "model/local/blend.hpp"

namespace rbfkit::internal {
namespace {

constexpr Index kThinning = 8;

/// The weight that every point must have. On Franke's function, a third of it took a fifth fewer
/// patches and had a fifth more error.
constexpr double kCovered = 0.15;

}  // namespace

Cover::Cover(const View<double>& points, Index neighbors) : size(std::min(neighbors, points.rows)) {
  const Index dimension = points.cols;
  const int power = blend_power(dimension);
  std::vector<Index> level(points.rows);
  std::iota(level.begin(), level.end(), 0);
  std::vector<Neighbor> near;
  Stage stage("choosing patches");
  double depth = 0;
  for (; count(level) > size; ++depth) {
    const PointTree tree(Array<double>::gather(points, level));
    std::vector<double> weights(level.size());
    for (Index seen = 0; seen < count(level); ++seen) {
      const Index point = tree.order()[seen];
      if (weights[point] >= kCovered) continue;
      if (depth == 0) stage.reached(seen, count(level));
      tree.nearest(tree[point], size + 1, near);
      const double square = near.back().squared_distance;
      balls.insert(balls.end(), tree[point], tree[point] + dimension);
      balls.insert(balls.end(), {std::sqrt(square), depth});
      for (Index i = 0; i < size; ++i) {
        members.push_back(level[near[i].index]);
        const double rest = 1 - integer_power(near[i].squared_distance / square, power);
        weights[near[i].index] += rest * rest * rest * rest;
      }
    }
    // Even steps through the leaves of the tree follow the density of the points.
    std::vector<Index> coarser(std::max(size, count(level) / kThinning));
    for (Index i = 0; i < count(coarser); ++i)
      coarser[i] = level[tree.order()[(2 * i + 1) * count(level) / (2 * count(coarser))]];
    level = std::move(coarser);
  }

  const PointTree last(Array<double>::gather(points, level));
  const Box<double> box(Array<double>::gather(points, level));
  std::vector<double> middle(dimension);
  for (Index k = 0; k < dimension; ++k) middle[k] = box.low[k] + box.extent(k) / 2;
  const double* centre = last[last.nearest(middle.data()).index];
  balls.insert(balls.end(), centre, centre + dimension);
  balls.insert(balls.end(), {box.diagonal() > 0 ? box.diagonal() / 2 : 1, depth});
  members.insert(members.end(), level.begin(), level.end());
}

}  // namespace rbfkit::internal
