/// The off-surface points of Carr et al., without which a fit to a surface would be 0 everywhere.
#include <rbfkit/detail/surface.hpp>

#include "core/progress.hpp"
#include "core/text.hpp"
#include "evaluation/point_sets.hpp"
#include "geometry/point_tree.hpp"

namespace rbfkit {

std::pair<Numbers, Numbers> detail::signed_samples(const Input& points, const Input& normals,
                                                   std::optional<double> offset) {
  using namespace internal;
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
  Stage stage("offsetting");
  for (Index i = 0; i < points.rows; ++i) {
    if (i % 1024 == 0) stage.reached(i, points.rows);
    const double normal[] = {read<double>(normals, i, 0), read<double>(normals, i, 1),
                             read<double>(normals, i, 2)};
    const double length = std::hypot(normal[0], normal[1], normal[2]);
    tree.nearest(tree[i], 4, near);
    const double usual = offset.value_or(std::sqrt(near.back().squared_distance));
    for (const double side : {1.0, -1.0}) {
      for (int halvings = 0; length > 0 && usual > 0 && halvings < 5; ++halvings) {
        const double distance = shifted(side * usual, -halvings);
        double at[3];
        for (int k = 0; k < 3; ++k) at[k] = tree[i][k] + distance * normal[k] / length;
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
  return {Numbers(Input{samples.data(), count(values), 3, 3, 1}), values};
}

}  // namespace rbfkit
