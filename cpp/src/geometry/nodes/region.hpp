/// What `fill` needs to know of a domain.
#pragma once

#include <memory>

#include "geometry/nodes/function.hpp"

namespace rbfkit::internal::nodes {

using detail::nodes::Shape;

/// Boundary nodes to the working precision, one after another, with normals of any length and
/// either sign. Where a normal is zero, that of the spot serves.
struct Placed {
  std::vector<Wide> at;
  std::vector<Wide> normals;
};

class Region {
 public:
  virtual ~Region() = default;

  [[nodiscard]] virtual std::vector<bool> contains(const std::vector<Point>& points) const = 0;
  /// Nodes along the boundary, by label. `contains` is then accurate to a small part of `spacing`.
  [[nodiscard]] virtual std::vector<Spot> boundary(const Spacing& spacing, Random& random) = 0;
  /// Takes what `boundary` returned.
  [[nodiscard]] virtual Placed place(const std::vector<Spot>& spots, Precision precision) const = 0;

  Index dimension = 2;
  Bounds bounds;
  std::vector<Point> samples;  ///< of the boundary
};

/// Throws InputError unless the shapes bound a domain.
std::unique_ptr<Region> make_region(const std::vector<Shape>& shapes);

/// The region inside an implicit surface in three dimensions.
std::unique_ptr<Region> make_solid(const Shape& shape);

}  // namespace rbfkit::internal::nodes
