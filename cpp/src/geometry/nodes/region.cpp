/// Regions of the plane, bounded by closed curves of any kind.
#include "geometry/nodes/region.hpp"

#include "core/text.hpp"
#include "geometry/nodes/edges.hpp"

namespace rbfkit::internal::nodes {
namespace {

/// A boundary that is pinched to a point has a corner there more than once.
void drop_repeated_corners(std::vector<Spot>& nodes) {
  const KdTree tree = tree_of(positions(nodes), 2);
  std::vector<Index> found;
  Index kept = 0;
  for (Index i = 0; i < count(nodes); ++i) {
    found = {i};
    if (nodes[i].corner) tree.within(i, nodes[i].reach, found);
    if (std::ranges::min(found) == i) nodes[kept++] = nodes[i];
  }
  nodes.resize(kept);
}

class Planar final : public Region {
 public:
  explicit Planar(std::vector<std::unique_ptr<Curve>> curves) : curves_(std::move(curves)) {
    std::vector<Outline> outlines;
    for (const auto& curve : curves_) {
      outlines.push_back(curve->outline);
      for (const Spot& spot : curve->outline) {
        bounds.include(spot.at);
        samples.push_back(spot.at);
      }
    }
    edges_ = Edges(outlines);
  }

  /// There is one curve for each shape.
  void check_nesting(const std::vector<Shape>& shapes) const {
    if (const auto met = edges_.meeting()) {
      const std::string where = point_text(met->near, 2);
      throw InputError(
          met->first == met->second
              ? text("Boundary ", met->first, " of domain meets itself at ", where,
                     ". It must go once round an area, with any vertices in order.")
              : text("Boundaries ", met->first, " and ", met->second, " of domain meet at ", where,
                     ". Keep them apart, or describe the domain by an implicit function."));
    }
    for (Index k = 0; k < count(curves_); ++k) {
      if (edges_.surround(curves_[k]->outline[0].at, k) == shapes[k].hole) continue;
      throw InputError(text("Boundary ", k, " of domain ",
                            shapes[k].hole ? "is a hole, but is not inside it. Move or remove it."
                                           : "lies inside another part. Pass it as a hole."));
    }
  }

  [[nodiscard]] std::vector<bool> contains(const std::vector<Point>& points) const override {
    std::vector<bool> inside(points.size());
    for (Index i = 0; i < count(points); ++i) inside[i] = edges_.surround(points[i]);
    return inside;
  }

  [[nodiscard]] std::vector<Spot> boundary(const Spacing& spacing, Random& /*random*/) override {
    std::vector<Outline> outlines;
    std::vector<Spot> nodes;
    for (Index k = 0; k < count(curves_); ++k) {
      outlines.push_back(refined(*curves_[k], spacing));
      const std::vector<Spot> loop = distribute(*curves_[k], outlines.back());
      for (Index i = 0; i < count(loop); ++i) {
        // Toward the apex of the equilateral triangle on this node and the next.
        const Point along = unit(loop[(i + 1) % count(loop)].at - loop[i].at);
        nodes.push_back(loop[i]);
        nodes.back().heading = 0.5 * along - std::sqrt(0.75) * right_of(along);
        nodes.back().label = k;
      }
    }
    edges_ = Edges(outlines);
    drop_repeated_corners(nodes);
    spacing.apply(nodes);
    return nodes;
  }

  [[nodiscard]] Placed place(const std::vector<Spot>& spots, Precision precision) const override {
    Placed all;
    for (auto first = spots.begin(), last = first; first != spots.end(); first = last) {
      while (last != spots.end() && last->label == first->label) ++last;
      const Placed loop = curves_[first->label]->place({first, last}, precision);
      all.at.insert(all.at.end(), loop.at.begin(), loop.at.end());
      all.normals.insert(all.normals.end(), loop.normals.begin(), loop.normals.end());
    }
    return all;
  }

 private:
  std::vector<std::unique_ptr<Curve>> curves_;
  Edges edges_;
};

}  // namespace

std::unique_ptr<Region> make_region(const std::vector<Shape>& shapes) {
  if (shapes.empty()) throw InputError("domain is empty. Give it at least one part.");
  std::vector<std::unique_ptr<Curve>> curves;
  for (const Shape& shape : shapes) {
    if (shape.kind == Shape::Kind::Polygon) {
      const std::string name =
          curves.empty() ? "vertices" : text("vertices of boundary ", curves.size());
      curves.push_back(make_polygon(shape, name));
    } else if (shape.kind == Shape::Kind::Polar) {
      curves.push_back(make_polar(shape));
    } else if (count(shapes) > 1) {
      throw InputError(
          "An implicit domain cannot be a hole or one of several parts. Combine the functions: "
          "min(f, g) is a union, and max(f, -g) cuts a hole.");
    } else if (shape.numbers.rows() == 3) {
      return make_solid(shape);
    } else {
      return std::make_unique<Planar>(make_contours(shape));
    }
  }
  auto region = std::make_unique<Planar>(std::move(curves));
  region->check_nesting(shapes);
  return region;
}

}  // namespace rbfkit::internal::nodes
