/// The off-surface points of Carr et al., without which a fit to a surface would be 0 everywhere.
#include <rbfkit/detail/surface.hpp>

#include "core/progress.hpp"
#include "core/tally.hpp"
#include "evaluation/point_sets.hpp"
#include "geometry/point_tree.hpp"

namespace rbfkit {
namespace {

using namespace internal;
using Normal = std::array<double, 3>;

/// Of length 1, or else 0.
Normal unit_normal(const Input& normals, Index row) {
  Normal normal;
  for (int k = 0; k < 3; ++k) normal[k] = read<double>(normals, row, k);
  const double length = std::hypot(normal[0], normal[1], normal[2]);
  for (double& entry : normal) entry = length > 0 ? entry / length : 0;
  return normal;
}

/// The normal at one point is about that at another, reflected in the plane halfway between them.
/// That is exact on a sphere, and holds across a thin wall too, where the normals are opposite.
/// Normals that are alike never count, since noise may put one point of a scan above another.
bool contradicts_neighbors(const PointTree& tree, const Input& normals, Index row,
                           const std::vector<Neighbor>& near) {
  const Normal own = unit_normal(normals, row);
  int against = 0;
  for (const auto& [other, square] : near) {
    const Normal theirs = unit_normal(normals, other);
    double agreement = 0;
    double own_along = 0;
    double theirs_along = 0;
    for (int k = 0; k < 3; ++k) {
      agreement += own[k] * theirs[k];
      own_along += own[k] * (tree[other][k] - tree[row][k]);
      theirs_along += theirs[k] * (tree[other][k] - tree[row][k]);
    }
    if (agreement < 0 && square > 0 && agreement - 2 * own_along * theirs_along / square < -0.9)
      ++against;
  }
  return against >= 3;
}

}  // namespace

std::tuple<Numbers, Numbers, Warnings> detail::signed_samples(const Input& points,
                                                              const Input& normals,
                                                              std::optional<double> offset) {
  check_points(points, "points");
  check_points(normals, "normals");
  if (points.cols != 3 || normals.cols != 3 || normals.rows != points.rows) {
    throw InputError(text("points has shape (", points.rows, ", ", points.cols, ") and normals (",
                          normals.rows, ", ", normals.cols, "). Give both as (N, 3)."));
  }
  if (offset && !(*offset > 0 && *offset < kInfinity))
    throw InputError(text("offset is ", *offset, ", but must be a distance above 0."));
  const PointTree tree(Array<double>::from(points));
  std::vector<double> samples(tree[0], tree[0] + 3 * points.rows);
  std::vector<double> values(points.rows);
  std::vector<Neighbor> near;
  Tally flipped;
  Stage stage("offsetting");
  for (Index i = 0; i < points.rows; ++i) {
    if (i % 1024 == 0) stage.reached(i, points.rows);
    const Normal normal = unit_normal(normals, i);
    tree.nearest(tree[i], 7, near);
    if (contradicts_neighbors(tree, normals, i, near)) flipped.add(i);
    const double usual =
        offset.value_or(std::sqrt(near[std::min<Index>(3, count(near) - 1)].squared_distance));
    for (const double side : {1.0, -1.0}) {
      for (int halvings = 0; normal != Normal{} && usual > 0 && halvings < 5; ++halvings) {
        const double distance = shifted(side * usual, -halvings);
        double at[3];
        for (int k = 0; k < 3; ++k) at[k] = tree[i][k] + distance * normal[k];
        if (tree.nearest(at).squared_distance < 0.9 * distance * distance) continue;
        samples.insert(samples.end(), at, at + 3);
        values.push_back(distance);
        break;
      }
    }
  }
  if (count(values) == points.rows) {
    throw InputError(
        "No point has a normal that leads away from the others. Give outward normals that are not "
        "0, and points that are distinct.");
  }
  Warnings warnings;
  if (flipped.rows > 0) {
    warnings.push_back(
        {Warning::Kind::Accuracy,
         text(flipped.in("normals"),
              " points against its neighbours, so the surface may have holes ",
              "or extra sheets there. Turn every normal outward, or set a doubtful one to 0. If a ",
              "wall there is far thinner than the spacing, add points.")});
  }
  return {Numbers(Input{samples.data(), count(values), 3, 3, 1}), values, warnings};
}

}  // namespace rbfkit
