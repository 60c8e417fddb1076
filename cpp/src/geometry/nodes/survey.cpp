/// Finds where an implicit domain is, on a grid.
#include <rbfkit/runtime.hpp>

#include "core/text.hpp"
#include "geometry/nodes/level_set.hpp"

namespace rbfkit::internal::nodes {

Point Survey::at(Index i) const {
  Point point = origin;
  for (Index k = 0; k < dimension; ++k, i /= side) {
    point[k] += static_cast<double>(i % side) * cell[k];
  }
  return point;
}

Spot Survey::crossing(Index i, Index axis) const {
  Point along;
  along[axis] = 1;
  return {.at = at(i) + cell[axis] / 2 * along,
          .normal = inside(i) ? along : -1 * along,
          .reach = cell[axis] / 2};
}

LevelSet::LevelSet(const Shape& shape)
    : function{shape.function, "function", shape.numbers.rows()},
      gradient_{shape.derivative, "gradient", function.inputs, function.inputs},
      resolution_(shape.resolution.value_or(function.inputs == 2 ? 512 : 80)) {
  if (shape.numbers.cols() != 2 || (function.inputs != 2 && function.inputs != 3)) {
    throw InputError(text("bounds has shape (", shape.numbers.rows(), ", ", shape.numbers.cols(),
                          "). Give a pair (low, high) for each of 2 or 3 axes."));
  }
  require_at_least(resolution_, 8, "resolution");
  const std::vector<Interval> intervals = read_bounds(shape.numbers, function.inputs, 0);
  bounds_ = {{}, {}};
  for (Index k = 0; k < function.inputs; ++k) {
    bounds_.low[k] = leading(intervals[k].low);
    bounds_.high[k] = leading(intervals[k].high);
  }
}

Survey LevelSet::survey() const {
  // The grid is off centre, so that round numbers and diagonals do not fall on its points.
  constexpr double kOverhang[] = {0.4142, 0.5773, 0.3819};
  const Index dimension = function.inputs;
  const auto cells = static_cast<double>(resolution_);
  const double points = std::pow(cells + 2, static_cast<double>(dimension));
  detail::require_memory(48 * points, "The grid that finds the boundary",
                         "Pass a smaller resolution.");
  Survey grid{dimension, resolution_ + 2, {}, 1 / cells * (bounds_.high - bounds_.low), {}};
  for (Index k = 0; k < dimension; ++k) {
    grid.origin[k] = bounds_.low[k] - kOverhang[k] * grid.cell[k];
  }
  std::vector<Point> all(static_cast<std::size_t>(std::llround(points)));
  for (Index i = 0; i < count(all); ++i) all[i] = grid.at(i);
  grid.values = function(all);

  bool found = false;
  for (Index i = 0; i < count(all); ++i) {
    if (!grid.inside(i)) continue;
    found = true;
    for (Index k = 0; k < dimension; ++k) {
      if (all[i][k] >= bounds_.low[k] && all[i][k] <= bounds_.high[k]) continue;
      throw InputError(text("function is negative at ", point_text(all[i], dimension),
                            ", outside bounds. It must be negative only inside the domain. Widen "
                            "bounds, or cut the domain by taking the maximum with a half-space."));
    }
  }
  if (found) return grid;
  throw InputError(
      "function is nowhere negative, so the domain is empty. It must be negative inside. If the "
      "domain is small or thin, tighten bounds or raise resolution.");
}

}  // namespace rbfkit::internal::nodes
