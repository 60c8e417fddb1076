/// The loops that bound an implicit domain in the plane, traced through the cells of a grid.
#include "geometry/nodes/curve.hpp"
#include "geometry/nodes/level_set.hpp"

namespace rbfkit::internal::nodes {
namespace {

class Contour final : public Curve {
 public:
  Contour(LevelSet level_set, Outline samples) : level_set_(std::move(level_set)) {
    outline = std::move(samples);
    resolve_bends(*this);
  }

  void settle(std::vector<Spot>& spots) const override { level_set_.slide(spots); }

  [[nodiscard]] Placed place(const std::vector<Spot>& spots, Precision precision) const override {
    return level_set_.place(spots, precision);
  }

 private:
  LevelSet level_set_;
};

/// Edge 2i + k runs from point i along axis k. Returns the next edge that the boundary crosses.
Index next_edge(const Survey& grid, Index edge) {
  // With the domain on its left, the boundary enters a cell by a side that runs, anticlockwise,
  // from inside to outside. It leaves by the next side that is crossed, which joins the inside
  // corners of a saddle.
  const Index point = edge / 2;
  const Index entry = edge % 2 == 0 ? (grid.inside(point) ? 0 : 2) : (grid.inside(point) ? 1 : 3);
  const Index cell = point - (entry == 2 ? grid.side : entry == 1 ? 1 : 0);
  const Index sides[] = {2 * cell, 2 * (cell + 1) + 1, 2 * (cell + grid.side), 2 * cell + 1};
  for (Index k = entry + 1;; ++k) {
    if (grid.crosses(sides[k % 4] / 2, sides[k % 4] % 2)) return sides[k % 4];
  }
}

std::vector<Outline> trace(const LevelSet& level_set, const Survey& grid) {
  std::vector<Spot> crossings;
  std::vector<bool> seen(2 * grid.values.size());
  Index loops = 0;
  for (Index start = 0; start < count(seen); ++start) {
    if (seen[start] || !grid.crosses(start / 2, start % 2)) continue;
    for (Index edge = start; !seen[edge]; edge = next_edge(grid, edge)) {
      seen[edge] = true;
      crossings.push_back(grid.crossing(edge / 2, edge % 2));
      crossings.back().label = loops;
    }
    ++loops;
  }
  level_set.slide(crossings);
  // Where the boundary passes by a point of the grid, two crossings are all but the same.
  const double gap = 1e-3 * std::min(grid.cell[0], grid.cell[1]);
  std::vector<Outline> outlines(loops);
  for (const Spot& spot : crossings) {
    Outline& outline = outlines[spot.label];
    const auto near = [&](const Spot& other) { return norm(spot.at - other.at) < gap; };
    if (outline.empty() || !(near(outline.back()) || near(outline[0]))) outline.push_back(spot);
  }
  std::erase_if(outlines, [](const Outline& outline) { return count(outline) < 3; });
  return outlines;
}

}  // namespace

std::vector<std::unique_ptr<Curve>> make_contours(const Shape& shape) {
  const LevelSet level_set(shape);
  const Survey grid = level_set.survey();
  const std::vector<Outline> outlines = trace(level_set, grid);
  std::vector<std::pair<double, Index>> by_size;
  by_size.reserve(outlines.size());
  for (Index k = 0; k < count(outlines); ++k) {
    by_size.emplace_back(-std::abs(signed_area(outlines[k])), k);
  }
  std::ranges::sort(by_size);

  // The grid sees the tip of a sharp corner as a row of specks. Resolving the corner takes the
  // outline past them, so a speck that touches a larger outline is part of it.
  const double cell = norm(grid.cell);
  std::vector<std::unique_ptr<Curve>> curves;
  const auto touches = [&](const Point& point, const std::unique_ptr<Curve>& curve) {
    const Outline& outline = curve->outline;
    for (Index i = 0; i < count(outline); ++i) {
      const Point along = outline[(i + 1) % count(outline)].at - outline[i].at;
      const Point offset = point - outline[i].at;
      const double fraction = std::clamp(dot(offset, along) / dot(along, along), 0.0, 1.0);
      if (norm(offset - fraction * along) < cell / 2) return true;
    }
    return false;
  };
  for (const auto& [size, k] : by_size) {
    const Outline& outline = outlines[k];
    const bool speck = -size < cell * bounds_of(outline).diagonal();
    const auto owns = [&](const auto& curve) { return touches(outline[0].at, curve); };
    if (speck && std::ranges::any_of(curves, owns)) continue;
    curves.push_back(std::make_unique<Contour>(level_set, outline));
  }
  if (curves.empty()) throw InputError("The domain is a speck within bounds. Tighten bounds.");
  return curves;
}

}  // namespace rbfkit::internal::nodes
